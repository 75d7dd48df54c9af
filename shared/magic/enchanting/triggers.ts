import { type Entity, observer, type World } from "../../ecs/index.ts";
import { ownerOf, type Refusal, refuse } from "../../game/index.ts";
import { conceal, isConcealed, isHiddenFrom, NOBODY, show } from "../../game/plugin-tools.ts";
import { circle } from "../../math/geometry.ts";
import {
  activateOrEnd,
  activateOrRefuse,
  descend,
  nextLineage,
  runningOf,
  type Scope,
  startRunes,
} from "../casting/activation.ts";
import { inSight, isAffected, isLiving, positionOf } from "../casting/bodies.ts";
import { bodiesOf } from "../casting/body-index.ts";
import { Caster, Enchantable, HostGone, packPoint, Recharging, unpackPoint } from "../casting/components.ts";
import { checkTarget } from "../casting/targeting.ts";
import { libraryOf } from "../library/loaded-spells.ts";
import {
  type Applied,
  definitionOf,
  enchantmentsOf,
  endOf,
  nextTimedRun,
  runesOf,
  runTimed,
  silenced,
} from "./applied.ts";
import { noteInside } from "./area-members.ts";

export function readyAtOf(world: World, { entity }: Applied): number {
  return world.get(entity, Recharging)?.readyAt ?? 0;
}

function fire(world: World, applied: Applied, scope: Scope): void {
  if (!world.isAlive(applied.entity) || readyAtOf(world, applied) > world.tick) return;
  const ticks = world.time.ticks(definitionOf(world, applied).cooldown);
  if (ticks > 0) world.insert(applied.entity, Recharging({ readyAt: world.tick + ticks }));
  startRunes(world, runesOf(world, applied), scope);
}

export function fireOnCast(world: World, scope: Scope): void {
  enchantmentsOf(world)
    .of(scope.caster)
    .filter((applied) => definitionOf(world, applied).trigger === "on_cast")
    // Negative steps keep these apart from the spell's own runes.
    .forEach((applied, i) => fire(world, applied, { ...scope, ...descend(scope, -1 - i) }));
}

/** Who asked for a trigger, if a player did. */
export interface Sender {
  readonly player: Entity;
  readonly cause: string;
  readonly seen: number;
}

/** The enchantments that would fire, or why none would. It changes nothing. */
export function checkTrigger(
  world: World,
  source: Entity,
  name: string,
  targets: readonly Entity[],
  player = 0,
): Applied[] | Refusal {
  if (!world.isAlive(source)) return refuse("invalid_target", "That source is gone.");
  if (player !== 0 && ownerOf(world, source) !== player) return refuse("not_owner", "That is not yours.");
  const named = enchantmentsOf(world)
    .of(source)
    .filter((applied) => {
      const { name: own, trigger } = definitionOf(world, applied);
      return own === name && (trigger === "on_demand" || trigger === "on_area");
    });
  if (named.length === 0) return refuse("unknown_enchantment", `That has no ${show(name)} to trigger.`);
  // The applier is the caster, and nobody casts in another's name.
  const own = named.filter(({ applier }) => player === 0 || ownerOf(world, applier) === player);
  if (own.length === 0) return refuse("not_owner", `Someone else applied ${name}.`);
  if (player !== 0 && !isLiving(world, player)) return refuse("dead", "You are dead.");
  for (const applied of own) {
    const { range, trigger, radius } = definitionOf(world, applied);
    const reach = { name, range: range ?? (trigger === "on_area" && player !== 0 ? radius : null) };
    for (const target of targets) {
      const refusal = checkTarget(world, source, target, reach);
      if (refusal) return refusal;
    }
  }
  const readyAt = Math.min(...own.map((applied) => readyAtOf(world, applied)));
  if (readyAt > world.tick) return refuse("cooldown", `${name} is not ready.`, readyAt);
  return silenced(world, player) ?? own;
}

export function trigger(
  world: World,
  source: Entity,
  name: string,
  named: readonly Entity[],
  sender?: Sender,
): Refusal | undefined {
  const targets = [...new Set(named)];
  const found = checkTrigger(world, source, name, targets, sender?.player);
  if ("reason" in found) return found;
  return activateOrRefuse(world, name, () => {
    const lineage = nextLineage(world, sender?.player || source, sender?.cause);
    found.forEach((applied, i) => {
      fire(world, applied, { ...descend(lineage, i), caster: applied.applier, targets, seen: sender?.seen });
    });
  });
}

function watchArea(world: World, applied: Applied): void {
  const { host, applier } = applied;
  const { radius, affects } = definitionOf(world, applied);
  const origin = positionOf(world, host);
  if (!origin) return;
  const inside = bodiesOf(world)
    .overlapping(circle(origin, radius))
    .filter(
      (body) => body !== host && isAffected(world, applier, affects, body) && inSight(world, origin, body),
    );
  const targets = noteInside(world, applied, inside);
  if (targets.length === 0) return;
  const lineage = descend(applied, world.tick - applied.start);
  fire(world, applied, { ...lineage, caster: applier, targets, origin, anchor: host });
}

function wakesAt(world: World, applied: Applied): number {
  if (!libraryOf(world).has(applied.ref)) return world.tick;
  const { trigger } = definitionOf(world, applied);
  if (trigger === "on_area" || trigger === "on_despawn") return world.tick;
  return Math.min(endOf(world, applied), trigger === "timed" ? nextTimedRun(world, applied) : Infinity);
}

function advance(world: World, applied: Applied): void {
  const { entity, ref, applier } = applied;
  const end = (): void => enchantmentsOf(world).despawn(entity);
  if (!libraryOf(world).has(ref)) return end();
  const { trigger } = definitionOf(world, applied);
  const source = { ref, caster: applier };
  const gone = world.get(entity, HostGone);
  if (gone) {
    const [origin, anchor] = [unpackPoint(gone.origin), isConcealed(world, entity) ? NOBODY : applied.host];
    const scope = { ...descend(applied, 0), caster: applier, targets: [], origin, anchor };
    activateOrEnd(world, source, () => fire(world, applied, scope), end);
    return end();
  }
  if (trigger === "on_area") activateOrEnd(world, source, () => watchArea(world, applied), end);
  if (trigger === "timed" && world.tick > applied.start)
    activateOrEnd(world, source, () => runTimed(world, applied), end);
  // Its own runes may have refreshed it.
  const now = enchantmentsOf(world).get(entity);
  if (now && endOf(world, now) <= world.tick) end();
}

export function advanceEnchantments(world: World): void {
  enchantmentsOf(world).due(wakesAt, advance);
}

/** Observers, and not a check at each tick: to a client, an entity that is only hidden looks despawned. */
export const DESPAWN_OBSERVERS = [
  observer("endWithHost", { despawn: Enchantable }, ({ entity: host }, world) => {
    const origin = packPoint(positionOf(world, host));
    for (const applied of [...enchantmentsOf(world).of(host)]) {
      if (definitionOf(world, applied).trigger === "on_despawn")
        world.insert(applied.entity, HostGone({ origin }));
      else enchantmentsOf(world).despawn(applied.entity);
      if (isHiddenFrom(world, applied.applier, host)) conceal(world, applied.entity);
    }
  }),
  observer("endWithCaster", { despawn: Caster }, ({ entity: caster }, world) => {
    for (const { entity } of [...runningOf(world).of(caster)]) runningOf(world).despawn(entity);
    const ledger = enchantmentsOf(world);
    for (const applied of ledger.where(({ applier }) => applier === caster)) {
      const repeats = definitionOf(world, applied).trigger === "timed" && runesOf(world, applied).length > 0;
      if (repeats) ledger.despawn(applied.entity);
    }
  }),
];
