import type { Entity, World } from "../../ecs/index.ts";
import { clamp } from "../../math/math.ts";
import { modified } from "../enchanting/attributes.ts";
import type { SPELL_CHANGES } from "../enchanting/definition.ts";
import type { CompiledSpell } from "../library/compile.ts";
import { withValues } from "../library/formula/slots.ts";
import { libraryOf } from "../library/loaded-spells.ts";
import { LARGEST } from "../library/rune-type.ts";
import { setupOf } from "../library/setup.ts";
import type { Spell } from "../library/spell-format.ts";
import { type Numbers, Spellbook, SpellLevels } from "./components.ts";
import { WorldFacts } from "./facts.ts";

export function knows(world: World, caster: Entity, id: string): boolean {
  return world.get(caster, Spellbook)?.spells.includes(id) ?? true;
}

export function levelOf(world: World, caster: Entity, id: string): number {
  return world.get(caster, SpellLevels)?.levels.find(({ spell }) => spell === id)?.level ?? 1;
}

export function setLevel(world: World, caster: Entity, id: string, level: number): void {
  if (!Number.isInteger(level) || level < 0 || level > 255)
    throw new Error(`a spell's level is a whole number from 0 to 255, got ${level}`);
  const book = world.get(caster, Spellbook)?.spells;
  if (!book && level === 0) throw new Error("an entity with no Spellbook knows every spell; give it one");
  if (book && book.includes(id) !== level > 0)
    world.set(caster, Spellbook, { spells: level > 0 ? [...book, id] : book.filter((each) => each !== id) });
  const others = world.get(caster, SpellLevels)?.levels.filter(({ spell }) => spell !== id);
  if (level > 1 || others)
    world.insert(
      caster,
      SpellLevels({ levels: [...(others ?? []), ...(level > 1 ? [{ spell: id, level }] : [])] }),
    );
}

/** The numbers of a scope at this level. */
export const atLevel = (level: number): Numbers | undefined => (level === 1 ? undefined : { level });

/** A spell as one caster has it now. */
export interface Tuned {
  readonly spell: Spell;
  /** With the fields of the game's own rules. */
  readonly values: CompiledSpell["values"];
}

/** Works out a spell's formulas, and applies the caster's modifiers. */
export function tuned(
  world: World,
  caster: Entity,
  compiled: CompiledSpell,
  level: number,
  target?: Entity,
): Tuned {
  const { slots, tags } = compiled;
  const changes = libraryOf(world).features.has("spell changes");
  if (slots.length === 0 && !changes) return compiled;
  const { gamesFields, attributes } = setupOf(world);
  const facts = new WorldFacts(world, { caster, numbers: atLevel(level) }, target);
  const ours = slots.filter(({ path }) => !gamesFields.includes(String(path[0])));
  const spell = { ...withValues(compiled.spell, ours, facts) };
  const change = (name: (typeof SPELL_CHANGES)[number], base: number): number =>
    attributes.includes(name) ? base : clamp(modified(world, caster, name, base, tags), 0, LARGEST);
  if (changes) {
    const cost = (base: number): number => (base === 0 ? 0 : change("spell_cost", base));
    spell.cost = cost(spell.cost);
    spell.costs = spell.costs.map((each) => ({
      ...each,
      amount: cost(each.amount),
      per_second: cost(each.per_second),
    }));
    spell.cooldown = change("spell_cooldown", spell.cooldown);
    spell.charges = Math.max(1, Math.round(change("spell_charges", spell.charges)));
    if (spell.charge_time === 0) spell.cast_time = change("spell_cast_time", spell.cast_time);
    if (spell.range !== null) spell.range = change("spell_range", spell.range);
  }
  return { spell, values: withValues(compiled.values, slots, facts) };
}

/** At the caster's own level. */
export function spellOf(world: World, caster: Entity, compiled: CompiledSpell): Spell {
  return tuned(world, caster, compiled, levelOf(world, caster, compiled.spell.id)).spell;
}
