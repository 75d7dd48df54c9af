// What ends when. What an entity keeps going ends with it, and so does what is on it. What it has let go of goes on.

import { type Entity, observer, type World } from "../../ecs/index.ts";
import { conceal, isHiddenFrom } from "../../game/plugin-tools.ts";
import { activateWithin, runningOf, startRunes } from "../casting/activation.ts";
import { positionOf } from "../casting/bodies.ts";
import { Caster, Enchantable, HostGone, packPoint, Remainders } from "../casting/components.ts";
import { endRunesAtDeath } from "../casting/delayed-runes.ts";
import { descend, scopeWith } from "../casting/scope.ts";
import { noteDeparture } from "../casting/sides.ts";
import { closeStance, stancesOf } from "../casting/stances.ts";
import { libraryOf } from "../library/loaded-spells.ts";
import {
  type Applied,
  definitionOf,
  enchantmentsOf,
  enchantmentsWhere,
  endOf,
  nodeOf,
  runesOf,
  scopeOf,
} from "./applied.ts";
import { withdrawAura } from "./auras.ts";
import type { Definition } from "./definition.ts";
import { apart } from "./firing.ts";
import { shieldLeft } from "./shields.ts";

/** The last two fire no runes. */
export type Ending = "expired" | "broken" | "removed" | "replaced" | "gone";

/** Apart from the steps of its timed runes, and of the ticks at which it fires. */
const END_STEP = -1;

export function endEnchantment(world: World, applied: Applied, how: Ending): void {
  const { entity, host, ref, applier } = applied;
  if (!world.isAlive(entity)) return;
  const despawn = (): void => enchantmentsOf(world).despawn(entity);
  if (!libraryOf(world).has(ref)) return despawn();
  const { aura, on_end, on_expire, on_break } = nodeOf(world, applied).data as Definition;
  const fires =
    how !== "replaced" && how !== "gone" && on_end.length + on_expire.length + on_break.length > 0;
  const scope = fires ? scopeOf(world, applied) : undefined;
  const amount = fires ? shieldLeft(world, applied) : 0;
  const withdraw = aura.length > 0 ? withdrawAura(world, applied) : undefined;
  despawn();
  withdraw?.();
  if (!scope) return;
  const first =
    how === "removed" ? [] : runesOf(world, applied, how === "expired" ? "on_expire" : "on_break");
  const numbers = amount > 0 || definesShield(applied, world) ? { ...scope.numbers, amount } : scope.numbers;
  const inner = scopeWith(scope, descend(scope, END_STEP), {
    origin: positionOf(world, host),
    anchor: host,
    missed: true,
    numbers,
  });
  const runes = [...first, ...runesOf(world, applied, "on_end")];
  activateWithin(world, { ref, caster: applier }, () => apart(world, () => startRunes(world, runes, inner)));
}

function definesShield(applied: Applied, world: World): boolean {
  return (nodeOf(world, applied).data as Definition).modifiers.some(
    ({ attribute }) => attribute === "shield",
  );
}

/** Gives how many it removed. A passive stays for as long as its spell is known. */
export function removeWhere(
  world: World,
  host: Entity,
  test: (definition: Definition) => boolean,
  most = Infinity,
): number {
  const found = enchantmentsWhere(world, host, test).filter((applied) => !nodeOf(world, applied).passive);
  for (const applied of found.slice(0, most)) endEnchantment(world, applied, "removed");
  return Math.min(most, found.length);
}

/** Whether it ends with its host's life: it has an end, or it is another's repeating runes. */
export function isMortal(world: World, applied: Applied): boolean {
  const { trigger, survives_death } = definitionOf(world, applied);
  if (survives_death || trigger === "on_despawn" || nodeOf(world, applied).passive) return false;
  const repeats = trigger === "timed" && runesOf(world, applied).length > 0;
  return endOf(world, applied) < Infinity || (repeats && applied.applier !== applied.host);
}

export function endAtDeath(world: World, dead: Entity): void {
  for (const held of [...stancesOf(world).of(dead)]) closeStance(world, held);
  for (const applied of enchantmentsOf(world)
    .of(dead)
    .filter((each) => isMortal(world, each)))
    endEnchantment(world, applied, "removed");
  endRunesAtDeath(world, dead);
  if (world.has(dead, Remainders)) world.remove(dead, Remainders);
}

/** Observers, and not a check at each tick: to a client, an entity that is only hidden looks despawned. */
export const DESPAWN_OBSERVERS = [
  observer("endWithHost", { despawn: Enchantable }, ({ entity: host }, world) => {
    const origin = packPoint(positionOf(world, host));
    for (const applied of [...enchantmentsOf(world).of(host)]) {
      if (!world.isAlive(applied.entity)) continue;
      if (definitionOf(world, applied).trigger === "on_despawn")
        world.insert(applied.entity, HostGone({ origin }));
      else endEnchantment(world, applied, "gone");
      if (isHiddenFrom(world, applied.applier, host)) conceal(world, applied.entity);
    }
  }),
  observer("endWithCaster", { despawn: Caster }, ({ entity: caster }, world) => {
    for (const held of [...stancesOf(world).of(caster)]) closeStance(world, held);
    for (const { entity } of [...runningOf(world).of(caster)]) runningOf(world).despawn(entity);
    noteDeparture(world, caster);
  }),
];
