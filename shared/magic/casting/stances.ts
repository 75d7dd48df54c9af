// A stance is a toggle that is on, or a later stage of a spell that can be cast for a time.

import type { Entity, World } from "../../ecs/index.ts";
import { enchantmentsOf } from "../enchanting/applied.ts";
import { endEnchantment } from "../enchanting/endings.ts";
import type { CompiledSpell } from "../library/compile.ts";
import { withValues } from "../library/formula/slots.ts";
import { MAX_RUNNING } from "../library/limits.ts";
import { libraryOf } from "../library/loaded-spells.ts";
import { perWorld } from "../library/setup.ts";
import { runningOf } from "./activation.ts";
import { isLiving } from "./bodies.ts";
import { Stance } from "./components.ts";
import { restartCooldown } from "./cooldowns.ts";
import { WorldFacts } from "./facts.ts";
import { Ledger, type Row } from "./ledger.ts";
import { atLevel, knows, levelOf, spellOf } from "./levels.ts";
import { keepsPaying } from "./resources.ts";
import { descend, type Scope } from "./scope.ts";

export type Held = Row<typeof Stance.fields>;

/** Apart from the steps of a spell's runes and of its `on_cast` triggers. */
const STANCE_STEP = -1000;

export const stancesOf = perWorld((world) => new Ledger(world, Stance, "caster", MAX_RUNNING));

export function stanceIn(world: World, caster: Entity, id: string): Held | undefined {
  const library = libraryOf(world);
  if (!library.features.has("stance")) return undefined;
  return stancesOf(world)
    .of(caster)
    .find(({ ref }) => library.has(ref) && library.spell(ref).spell.id === id);
}

/** A stage's `within` and `after`, in ticks. */
export function windowOf(world: World, caster: Entity, { window, spell }: CompiledSpell): [number, number] {
  if (!window) return [-1, 0];
  const facts = new WorldFacts(world, { caster, numbers: atLevel(levelOf(world, caster, spell.id)) });
  const { within, after } = withValues(window.values, window.slots, facts);
  return [world.time.ticks(within), world.time.ticks(after)];
}

/** Turns a toggle on, or opens the next stage, as the runes of `compiled` start. */
export function openStance(world: World, compiled: CompiledSpell, scope: Scope): Held | undefined {
  const held = compiled.spell.toggle ? compiled : compiled.next;
  if (!held) return undefined;
  const { caster } = scope;
  const { cause, seed } = descend(scope, STANCE_STEP);
  const [ticks] = windowOf(world, caster, held);
  return stancesOf(world).spawn(cause, { ref: held.ref, start: world.tick, seed, caster, ticks });
}

/** A toggle takes with it the repeats of its own runes, and their enchantments that have no duration. */
export function closeStance(world: World, { entity, ref, caster, start }: Held): void {
  stancesOf(world).despawn(entity);
  const library = libraryOf(world);
  if (!library.has(ref)) return;
  const compiled = library.spell(ref);
  if (compiled.spell.cooldown_after)
    restartCooldown(world, caster, compiled, spellOf(world, caster, compiled));
  if (!compiled.spell.toggle) return;
  const isOwn = (row: { ref: number }): boolean => compiled.runes.some((node) => node.ref === row.ref);
  for (const row of runningOf(world).of(caster).filter(isOwn))
    if (row.start === start) runningOf(world).despawn(row.entity);
  for (const applied of enchantmentsOf(world).where(
    (row) => row.applier === caster && row.ticks < 0 && isOwn(row),
  ))
    endEnchantment(world, applied, "removed");
}

function advanceStance(world: World, held: Held): void {
  const { ref, caster, start, ticks } = held;
  const compiled = libraryOf(world).has(ref) ? libraryOf(world).spell(ref) : undefined;
  const lasts =
    compiled &&
    isLiving(world, caster) &&
    knows(world, caster, compiled.spell.id) &&
    (ticks < 0
      ? keepsPaying(world, caster, spellOf(world, caster, compiled), start)
      : world.tick < start + ticks);
  if (!lasts) closeStance(world, held);
}

export function advanceStances(world: World): void {
  if (libraryOf(world).features.has("stance")) stancesOf(world).due(() => world.tick, advanceStance);
}
