import { show, suggest } from "../../../game/plugin-tools.ts";
import { BOUND, OPERATIONS } from "./evaluate.ts";
import { fold } from "./fold.ts";
import { type Formula, FormulaError, KEYWORDS, type Member, parseFormula, partsOf } from "./parse.ts";

/** The names that every formula has, and what each means. */
export const VALUES = {
  level: "The spell's level for its caster, from 1.",
  charge: "How far the spell was charged, from 0 to 1.",
  distance: "From the caster to the target.",
  from_origin: "From the origin, such as an area's center, to the target.",
  aim_distance: "From the caster to the aimed point, or 0 if there is none.",
  travelled: "How far the projectile or the moving body has come.",
  returning: "Whether the projectile is on its way back.",
  jump: "How many others this chain, beam, projectile, dash or `select` reached before.",
  repeat: "The number of this run, from 0, of the nearest rune that repeats.",
  targets: "How many targets the rune has.",
  dealt:
    "The health taken by the last rune before this one that dealt damage, with all that it started at once.",
  drained: "The same for what `drain` took.",
  amount:
    "In a trigger: the damage or the healing. In `on_cast`, the spell's cost in mana. In `on_enchanted`, the size of a shield. In `on_end` of a shield, what is left of it.",
  absorbed: "In `on_hit` and `on_damaged`: the damage that shields took.",
  stacks: "In an enchantment: how many of its name the host has.",
  age: "In an enchantment: the seconds since it began.",
} as const;

export const PARTIES = ["caster", "target", "host", "owner"];

/** What a formula can ask of a party, beside resources and attributes: what goes in its brackets, and its meaning. */
export const QUESTIONS = {
  has: ["word", "Whether it has an enchantment with this name, tag or state."],
  stacks: ["word", "How many stacks with this name or tag it has."],
  cooldown: ["spell", "The seconds until it can cast this spell."],
  level: ["spell", "Its level in this spell, or 0 if it does not know the spell."],
  enemies: ["number", "How many of the caster's enemies are within this distance of it."],
  allies: ["number", "The same for the caster's allies. It does not count itself."],
  near_wall: ["number", "Whether a wall is within this distance of it."],
  alive: ["", "Whether it lives."],
  is_ally: ["", "Whether it is the caster or on the caster's team."],
  is_enemy: ["", "Whether it is on another team."],
  is_caster: ["", "Whether it is the caster."],
  is_host: ["", "Whether it is the host."],
  is_mine: ["", "Whether it has the caster's owner, as the caster's summons do."],
  is_casting: ["", "Whether it is in a cast time, a charge or a channel."],
  facing: ["", "The degrees between the way it faces and the other party: 0 in front, 180 behind."],
  x: ["", "Its position."],
  y: ["", "Its position."],
} as const;

/** The names that one game, and one spell, add. */
export interface Vocabulary {
  /** Resources and attributes. They win over `QUESTIONS`. */
  readonly members: ReadonlySet<string>;
  /** What the spell's `let` runes name. */
  readonly own: readonly string[];
  /** Undefined if the spells are not all known yet. */
  readonly spells: ReadonlySet<string> | undefined;
}

const FUNCTIONS = [...OPERATIONS.keys()].filter((name) => /^\w/.test(name) && !KEYWORDS.includes(name));

function checkMember({ who, name, word, args, at, nameAt }: Member, { members, spells }: Vocabulary): void {
  if (who === "event") {
    if (name === "has" && word !== undefined) return;
    throw new FormulaError("an event has only tags; write event.has('fire')", nameAt);
  }
  if (!PARTIES.includes(who))
    throw new FormulaError(`unknown party ${show(who)}${suggest(who, [...PARTIES, "event"])}`, at);
  const given = word !== undefined ? "word" : ["", "number"][args.length];
  if (members.has(name) && given === "") return;
  if (!Object.hasOwn(QUESTIONS, name)) {
    if (members.has(name)) throw new FormulaError(`${name} takes no brackets; drop them`, nameAt);
    const hint = suggest(name, [...members, ...Object.keys(QUESTIONS)]);
    throw new FormulaError(`unknown attribute or resource ${show(name)}${hint}`, nameAt);
  }
  const [takes] = QUESTIONS[name as keyof typeof QUESTIONS];
  if (given !== (takes === "spell" ? "word" : takes)) {
    const brackets = { "": "", number: "(5)", word: "('burn')", spell: "('fireball')" }[takes];
    throw new FormulaError(`write it as ${who}.${name}${brackets}`, nameAt);
  }
  if (takes === "spell" && word !== undefined && spells?.has(word) === false)
    throw new FormulaError(`unknown spell ${show(word)}${suggest(word, spells)}`, nameAt);
}

function checkPart(part: Formula, vocabulary: Vocabulary): void {
  if (part.kind === "member") return checkMember(part, vocabulary);
  if (part.kind === "number" && part.value > BOUND) throw new FormulaError("a number is too large", 0);
  if (part.kind === "name") {
    const known = [...Object.keys(VALUES), ...vocabulary.own];
    if (known.includes(part.name)) return;
    const hint = vocabulary.members.has(part.name)
      ? `; say whose, as in caster.${part.name}`
      : suggest(part.name, known);
    throw new FormulaError(`unknown name ${show(part.name)}${hint}`, part.at);
  }
  if (part.kind !== "call") return;
  const { name, args, at } = part;
  const [least, most] = OPERATIONS.get(name)?.takes ?? [];
  if (least === undefined || most === undefined)
    throw new FormulaError(`unknown function ${show(name)}${suggest(name, FUNCTIONS)}`, at);
  if (args.length < least || args.length > most)
    throw new FormulaError(`${name} takes ${least}${most > least ? " or more" : ""}, got ${args.length}`, at);
}

/** Throws a `FormulaError` for a wrong formula. Gives the values that it has by level, where nothing else decides. */
export function checkFormula(text: string, vocabulary: Vocabulary): number[] {
  const formula = parseFormula(text);
  const parts = partsOf(formula);
  for (const part of parts) checkPart(part, vocabulary);
  const levels = Math.max(...parts.map((part) => (part.kind === "levels" ? part.args.length : 1)));
  return Array.from({ length: levels }, (_, i) => fold(formula, { level: i + 1, strict: true })).flatMap(
    (folded) => (folded.kind === "number" ? folded.value : []),
  );
}
