import type { Entity, ValueOf, World } from "../../ecs/index.ts";
import { raise } from "../../game/index.ts";
import type { CompiledSpell } from "../library/compile.ts";
import { libraryOf } from "../library/loaded-spells.ts";
import { runningOf } from "./activation.ts";
import { Casting } from "./components.ts";
import { spellEffects } from "./effects.ts";

/** A cast time or a channel in progress. */
export interface InProgress extends Readonly<ValueOf<typeof Casting>> {
  readonly compiled: CompiledSpell;
  /** The tick at which the runes start. */
  readonly releasesAt: number;
  readonly endsAt: number;
}

export function inProgress(world: World, caster: Entity): InProgress | undefined {
  const casting = world.get(caster, Casting);
  if (!casting || !libraryOf(world).has(casting.ref)) return undefined;
  const compiled = libraryOf(world).spell(casting.ref);
  const releasesAt = casting.start + world.time.ticks(compiled.spell.cast_time);
  const endsAt = releasesAt + world.time.ticks(compiled.spell.channel);
  return Object.assign(casting, { compiled, releasesAt, endsAt });
}

/** Frees the caster. A channel takes its own runes with it, but not what they have delivered. */
export function finishCasting(world: World, caster: Entity): void {
  const cast = inProgress(world, caster);
  if (world.has(caster, Casting)) world.remove(caster, Casting);
  if (!cast || cast.endsAt === cast.releasesAt) return;
  const running = runningOf(world);
  for (const { entity, ref, start } of [...running.of(caster)]) {
    if (start === cast.releasesAt && cast.compiled.runes.some((node) => node.ref === ref))
      running.despawn(entity);
  }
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

/** Ends the cast in progress and the running runes of those spells that pass `test`. */
export function cancelWhere(world: World, caster: Entity, test: (spell: CompiledSpell) => boolean): void {
  const cast = inProgress(world, caster);
  if (cast && test(cast.compiled)) interrupt(world, caster);
  const running = runningOf(world);
  for (const { entity, ref } of [...running.of(caster)])
    if (test(libraryOf(world).spell(ref))) running.despawn(entity);
}
