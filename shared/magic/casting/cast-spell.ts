import { type Entity, query, type World } from "../../ecs/index.ts";
import {
  type CastOptions,
  causes,
  lagCompensated,
  raise,
  type Refusal,
  refuse,
  seenBy,
} from "../../game/index.ts";
import { isHiddenFrom, Lag, show } from "../../game/plugin-tools.ts";
import { silenced } from "../enchanting/applied.ts";
import { fireOnCast } from "../enchanting/triggers.ts";
import type { CompiledSpell } from "../library/compile.ts";
import { libraryOf } from "../library/loaded-spells.ts";
import { setupOf } from "../library/setup.ts";
import type { CastAttempt } from "../library/spell-format.ts";
import { activateOrEnd, activateOrRefuse, nextLineage, type Scope, startRunes } from "./activation.ts";
import { isLiving, positionOf } from "./bodies.ts";
import { Casting, packPoint, Spellbook, SpellCast, unpackPoint } from "./components.ts";
import { cooldownOf, spendCharge } from "./cooldowns.ts";
import { spellEffects } from "./effects.ts";
import { finishCasting, inProgress, interrupt } from "./in-progress.ts";
import { checkTarget, takeAim } from "./targeting.ts";

/** What a command knows that other code does not. */
export interface Commanded {
  readonly cause?: string;
  readonly seen?: number;
}

type Allowed = CastAttempt & { readonly compiled: CompiledSpell };

export function knows(world: World, caster: Entity, id: string): boolean {
  return world.get(caster, Spellbook)?.spells.includes(id) ?? true;
}

function checkBusy(world: World, caster: Entity): Refusal | undefined {
  const cast = inProgress(world, caster);
  // Commands come first in a tick, so the caster is free only in the one after the end.
  return cast
    ? refuse("busy", `You are casting ${cast.compiled.spell.name}.`, cast.endsAt + 1)
    : silenced(world, caster);
}

/** Goes through every rule, and changes nothing. */
export function checkCast(
  world: World,
  caster: Entity,
  id: string,
  options: CastOptions,
  seen?: number,
): Allowed | Refusal {
  const compiled = libraryOf(world).castable(id);
  if (!compiled) return refuse("unknown_spell", `There is no spell ${show(id)}.`);
  const { spell } = compiled;
  if (!knows(world, caster, id)) return refuse("not_learned", `You have not learned ${spell.name}.`);
  if (!isLiving(world, caster)) return refuse("dead", "You are dead.");
  const aimed = takeAim(world, caster, spell, { targets: options.targets ?? [], aim: options.aim }, seen);
  if ("reason" in aimed) return aimed;
  const { readyAt } = cooldownOf(world, caster, compiled);
  if (readyAt > world.tick) return refuse("cooldown", `${spell.name} is not ready.`, readyAt);
  const { mana, rules } = setupOf(world);
  if (mana && spell.cost > Math.max(0, world.get(caster, mana)?.current ?? 0)) {
    return refuse("no_mana", `${spell.name} needs ${spell.cost} mana.`);
  }
  const cast = { world, caster, spell, compiled, ...aimed };
  let refusal = checkBusy(world, caster);
  for (const rule of rules) refusal ??= rule.check(cast, compiled.values) ?? undefined;
  return refusal ?? cast;
}

function release(world: World, { spell, runes }: CompiledSpell, scope: Scope): void {
  const { caster, targets, cause } = scope;
  world.writeMessage(SpellCast({ caster, spell: spell.id, targets }));
  raise(world, spellEffects.Cast({ spell: spell.number }), { entity: caster, cause });
  fireOnCast(world, scope);
  startRunes(world, runes, scope);
}

function pay(cast: Allowed): void {
  const { world, caster, spell, compiled } = cast;
  const { mana, rules } = setupOf(world);
  const pool = mana && spell.cost > 0 && world.get(caster, mana);
  if (pool) world.set(caster, mana, { current: pool.current - spell.cost });
  spendCharge(world, caster, compiled);
  for (const rule of rules) rule.pay?.(cast, compiled.values);
}

export function castSpell(
  world: World,
  caster: Entity,
  id: string,
  options: CastOptions = {},
  { cause, seen }: Commanded = {},
): Refusal | undefined {
  const cast = checkCast(world, caster, id, options, seen);
  if ("reason" in cast) return cast;
  const { spell, compiled, targets, aim } = cast;
  return activateOrRefuse(world, spell.name, () => {
    const lineage = nextLineage(world, caster, cause);
    pay(cast);
    const waits = world.time.ticks(spell.cast_time) > 0;
    if (waits || world.time.ticks(spell.channel) > 0) {
      const from = packPoint(spell.interrupted_by.includes("move") ? positionOf(world, caster) : undefined);
      const { ref } = compiled.version;
      world.insert(
        caster,
        Casting({ ...lineage, ref, start: world.tick, targets, aim: packPoint(aim), from }),
      );
      if (world.has(caster, Lag)) world.remove(caster, Lag);
      if (
        seen !== undefined &&
        seen < world.tick &&
        (spell.lag_compensated || compiled.runes.some((node) => node.keepsLag))
      )
        world.insert(caster, lagCompensated(world, seen));
    }
    if (!waits) release(world, compiled, { ...lineage, caster, targets, aim, seen });
  });
}

function advanceCast(world: World, caster: Entity): void {
  const cast = inProgress(world, caster);
  if (!cast) return finishCasting(world, caster);
  const { compiled, cause, seed, from } = cast;
  const moved = from.length > 0 && packPoint(positionOf(world, caster)).some((step, i) => step !== from[i]);
  if (moved || !isLiving(world, caster)) return void interrupt(world, caster);
  const seen = seenBy(world, caster);
  const targets = cast.targets.filter(
    (target) =>
      !isHiddenFrom(world, caster, target) && !checkTarget(world, caster, target, compiled.spell, seen),
  );
  const releases = world.tick === cast.releasesAt && cast.releasesAt > cast.start;
  const channels = world.tick > cast.releasesAt && world.tick < cast.endsAt;
  if ((releases || channels) && targets.length === 0 && cast.targets.length > 0)
    return void interrupt(world, caster);
  if (world.tick >= cast.endsAt) finishCasting(world, caster);
  if (!releases) return;
  const scope = { cause, seed, caster, targets, aim: unpackPoint(cast.aim), seen };
  activateOrEnd(
    world,
    { ref: cast.ref, caster },
    () => release(world, compiled, scope),
    () => finishCasting(world, caster),
  );
}

const CASTERS = query({}, { with: [Casting] });

export function advanceCasts(world: World): void {
  const casters = world.select(CASTERS).entities();
  casters.sort((a, b) => (causes.of(world, a) < causes.of(world, b) ? -1 : 1));
  for (const caster of casters) advanceCast(world, caster);
}
