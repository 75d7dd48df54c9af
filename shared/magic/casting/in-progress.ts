import type { Entity, ValueOf, World } from "../../ecs/index.ts";
import { raise } from "../../game/index.ts";
import type { CompiledSpell } from "../library/compile.ts";
import { libraryOf } from "../library/loaded-spells.ts";
import type { Spell } from "../library/spell-format.ts";
import { runningOf } from "./activation.ts";
import { Casting, Memory, type RunningRune } from "./components.ts";
import { spellEffects } from "./effects.ts";
import type { Row } from "./ledger.ts";
import { tuned } from "./levels.ts";
import { closeStance, stancesOf } from "./stances.ts";

/** A cast time, a charge or a channel in progress. */
export interface InProgress extends Readonly<ValueOf<typeof Casting>> {
  readonly compiled: CompiledSpell;
  /** With its cost, its times and its range as they were when the cast began. */
  readonly spell: Spell;
  readonly level: number;
  /** The tick at which the runes start, unless a charge is released before. */
  readonly releasesAt: number;
  readonly endsAt: number;
}

const FIXED = ["cost", "cast_time", "channel", "charge_time", "hold_time", "range"] as const;

/** Keeps what this caster's `spell` has that `compiled` does not say. */
export function noteCasting(
  world: World,
  caster: Entity,
  compiled: CompiledSpell,
  spell: Spell,
  level: number,
): void {
  const changed = FIXED.filter((key) => spell[key] !== compiled.spell[key]).map((key) => [key, spell[key]]);
  if (changed.length > 0 || level !== 1)
    world.insert(caster, Memory({ numbers: { ...Object.fromEntries(changed), level } }));
}

export function inProgress(world: World, caster: Entity): InProgress | undefined {
  const casting = world.get(caster, Casting);
  if (!casting || !libraryOf(world).has(casting.ref)) return undefined;
  const compiled = libraryOf(world).spell(casting.ref);
  const noted = world.get(caster, Memory)?.numbers;
  const level = noted?.level ?? 1;
  const costs =
    noted || compiled.spell.costs.length > 0 ? tuned(world, caster, compiled, level).spell.costs : [];
  const spell = noted || costs.length > 0 ? { ...compiled.spell, ...noted, costs } : compiled.spell;
  const releasesAt = casting.start + world.time.ticks(spell.cast_time + spell.charge_time + spell.hold_time);
  const endsAt = releasesAt + world.time.ticks(spell.channel);
  return Object.assign(casting, { compiled, spell, level, releasesAt, endsAt });
}

/** The running runes of a channel that began at `start`. What they have delivered is not among them. */
export function channelledBy(
  world: World,
  caster: Entity,
  { runes }: CompiledSpell,
  start: number,
): Row<typeof RunningRune.fields>[] {
  return runningOf(world)
    .of(caster)
    .filter((row) => row.start === start && runes.some((node) => node.ref === row.ref));
}

/** Frees the caster. A channel takes its own runes with it. */
export function finishCasting(world: World, caster: Entity): void {
  const cast = inProgress(world, caster);
  if (world.has(caster, Casting)) world.remove(caster, Casting);
  if (world.has(caster, Memory)) world.remove(caster, Memory);
  if (!cast || cast.endsAt === cast.releasesAt) return;
  for (const { entity } of channelledBy(world, caster, cast.compiled, cast.releasesAt))
    runningOf(world).despawn(entity);
}

/** Ends a cast time or a channel early, and tells whether there was one. Nothing is paid back. */
export function interrupt(world: World, caster: Entity, by?: "damage" | "move"): boolean {
  const cast = inProgress(world, caster);
  if (!cast || (by && !cast.compiled.spell.interrupted_by.includes(by))) return false;
  finishCasting(world, caster);
  raise(world, spellEffects.Interrupted({ spell: cast.compiled.spell.number }), {
    entity: caster,
    cause: cast.cause,
  });
  return true;
}

/** Ends the cast in progress, the toggles, the open stages and the running runes of those spells that pass `test`. */
export function cancelWhere(world: World, caster: Entity, test: (spell: CompiledSpell) => boolean): void {
  const cast = inProgress(world, caster);
  if (cast && test(cast.compiled)) interrupt(world, caster);
  for (const held of [...stancesOf(world).of(caster)])
    if (test(libraryOf(world).spell(held.ref))) closeStance(world, held);
  const running = runningOf(world);
  for (const { entity, ref } of [...running.of(caster)])
    if (test(libraryOf(world).spell(ref))) running.despawn(entity);
}
