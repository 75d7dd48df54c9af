import { type Field, FieldError, type Fields } from "../../ecs/index.ts";
import { acceptValue, isRecord, show, suggest } from "../../game/plugin-tools.ts";
import { checkFormula, type Vocabulary } from "./formula/names.ts";
import { FormulaError } from "./formula/parse.ts";
import type { NumberType, Path } from "./formula/slots.ts";
import { MAX_DEPTH } from "./limits.ts";
import { fieldsOf, holdsFormula, holdsRunes, namesResource, namesSpell, type RuneData } from "./rune-type.ts";
import type { Setup } from "./setup.ts";
import { runeFault, spellFault, timingFault } from "./mixed-fields.ts";
import { FORMAT, ALL_SPELL_FIELDS, stageFieldsOf } from "./spell-format.ts";

export type { Path };

export interface SpellProblem {
  readonly path: Path;
  readonly message: string;
  /** Whether the last step of the path is at fault, and not the value there. */
  readonly inKey?: boolean;
  /** For a formula: the characters of its text before the fault. */
  readonly offset?: number;
}

const MAX_LEVELS = 255;
const MAX_STAGES = 32;

/** The names that the `let` runes in a spell's data give. */
function letNames(value: unknown, depth = 0): string[] {
  if (typeof value !== "object" || value === null || depth > 4 * MAX_DEPTH) return [];
  const inner = Object.values(value).flatMap((item) => letNames(item, depth + 1));
  return isRecord(value) && value.type === "let" && typeof value.name === "string"
    ? [value.name, ...inner]
    : inner;
}

/** Walks a spell's data, and notes all that is wrong with it. */
class Checker {
  readonly problems: SpellProblem[] = [];
  readonly #setup: Setup;
  readonly #ids: ReadonlySet<string> | undefined;
  readonly #vocabulary: Vocabulary;
  /** The runes that the walk is inside, the innermost last. */
  readonly #outer: RuneData[] = [];

  constructor(setup: Setup, ids: ReadonlySet<string> | undefined, spell: unknown) {
    this.#setup = setup;
    this.#ids = ids;
    this.#vocabulary = { members: setup.members, own: letNames(spell), spells: ids };
  }

  report(path: Path, message: string, inKey?: boolean): void {
    this.problems.push({ path, message, inKey });
  }

  /** Tells whether it is sound. */
  record(fields: Fields, value: unknown, path: Path, what: string, ignored?: string): boolean {
    const before = this.problems.length;
    if (!isRecord(value)) {
      this.#wrong(path, `expected the fields of ${what}, got ${show(value)}`);
      return false;
    }
    let hints = "";
    for (const key of Object.keys(value)) {
      if (key === ignored || Object.hasOwn(fields, key)) continue;
      const hint = suggest(key, Object.keys(fields));
      if (hint.endsWith("?")) hints += hint;
      this.report([...path, key], `unknown field ${show(key)} in ${what}${hint}`, true);
    }
    for (const [key, type] of Object.entries(fields)) {
      const given = value[key];
      if (given !== undefined && (given !== null || !type.hasDefault))
        this.#value(type, given, [...path, key]);
      // A misspelt field is one fault, not two.
      else if (!type.hasDefault && !hints.includes(`"${key}"`))
        this.report(path, `${what} needs "${key}"; add it`);
    }
    return this.problems.length === before;
  }

  #wrong(path: Path, message: string): void {
    const key = lastKey(path);
    this.report(path, key === undefined ? message : `${key}: ${message}`);
  }

  #value(declared: Field, value: unknown, path: Path): void {
    const { type } = declared;
    if (holdsRunes(declared)) return this.#runes(value, path);
    if (type === ALL_SPELL_FIELDS.stages.type) return this.#stages(value, path);
    if (holdsFormula(declared) && typeof value === "string") return void this.#formula(value, path);
    if ("min" in type && (Array.isArray(value) || (typeof value === "string" && !isQuotedNumber(value))))
      return this.#computed(declared, type, value, path);
    const { resources } = this.#setup;
    if (namesResource(declared) && typeof value === "string" && !resources.has(value))
      return this.report(path, `unknown resource ${show(value)}${suggest(value, resources.keys())}`);
    if (namesSpell(declared) && typeof value === "string" && this.#ids && !this.#ids.has(value)) {
      return this.report(path, `unknown spell ${show(value)}${suggest(value, this.#ids)}`);
    }
    if (type.kind === "optional" && value !== null) return this.#value(type.of, value, path);
    if (type.kind === "struct") return void this.record(type.fields, value, path, show(lastKey(path)));
    if (type.kind === "list" && Array.isArray(value) && value.length <= type.max) {
      return value.forEach((item, i) => this.#value(type.of, item, [...path, i]));
    }
    try {
      acceptValue(type, value, true);
    } catch (error) {
      if (!(error instanceof FieldError)) throw error;
      this.#wrong(path, error.problem + hintFor(declared, value));
    }
  }

  /** Gives its values by level, where nothing else decides them. */
  #formula(text: string, path: Path): number[] {
    try {
      return checkFormula(text, this.#vocabulary);
    } catch (error) {
      if (!(error instanceof FormulaError)) throw error;
      this.problems.push({ path, message: `${lastKey(path)}: ${error.message}`, offset: error.at });
      return [];
    }
  }

  #computed(declared: Field, { min, max }: NumberType, value: string | unknown[], path: Path): void {
    if (typeof value === "string") {
      const outside = this.#formula(value, path).find((each) => each < min || each > max);
      if (outside !== undefined)
        this.#wrong(path, `expected a number from ${min} to ${max}, and this gives ${outside}`);
    } else if (value.length === 0 || value.length > MAX_LEVELS || value.some(Array.isArray)) {
      this.#wrong(path, `a list by level holds 1 to ${MAX_LEVELS} numbers or formulas`);
    } else {
      value.forEach((item, i) => this.#value(declared, item, [...path, i]));
    }
  }

  #stages(value: unknown, path: Path): void {
    if (!Array.isArray(value) || value.length > MAX_STAGES)
      return this.#wrong(path, `expected a list of at most ${MAX_STAGES} stages, got ${show(value)}`);
    value.forEach((stage, i) => {
      if (this.record(stageFieldsOf(this.#setup.gamesFields), stage, [...path, i], "a stage"))
        this.mixed(stage, [...path, i]);
    });
  }

  /** For a spell or a stage whose fields are each sound. */
  mixed(spell: Record<string, unknown>, path: Path): void {
    const ours = Object.entries(spell).filter(([key]) => !this.#setup.gamesFields.includes(key));
    const fault = spellFault(Object.fromEntries(ours), path.length > 0);
    if (fault) this.report([...path, fault[0]], `${fault[0]}: ${fault[1]}`);
  }

  #runes(value: unknown, path: Path): void {
    if (!Array.isArray(value))
      return this.#wrong(path, `expected a list, got ${show(value)}; put runes in [ ]`);
    if (this.#outer.length >= MAX_DEPTH) return this.report(path, `runes nest more than ${MAX_DEPTH} deep`);
    value.forEach((item, i) => this.#rune(item, [...path, i]));
  }

  #rune(value: unknown, path: Path): void {
    if (!isRecord(value)) return this.report(path, `expected a rune with a "type", got ${show(value)}`);
    const { runes } = this.#setup;
    const name = typeof value.type === "string" ? value.type : "";
    const type = runes.get(name);
    const hint = suggest(name, runes.keys());
    if (value.type === undefined) return this.report(path, `a rune needs "type"${hint}`);
    if (!type) return this.report([...path, "type"], `unknown rune ${show(value.type)}${hint}`);
    this.#outer.push(value as RuneData);
    const sound = this.record(fieldsOf(type), value, path, `the rune "${name}"`, "type");
    this.#outer.pop();
    if (!sound) return;
    const fault =
      timingFault(type, value) ?? runeFault(this.#setup, type, value as RuneData, path, this.#outer.at(-1));
    if (fault) this.report([...path, fault[0]], `${fault[0]}: ${fault[1]}`);
  }
}

const isQuotedNumber = (text: string): boolean => !Number.isNaN(Number(text));
const lastKey = (path: Path): string | undefined => path.filter((step) => typeof step === "string").at(-1);

function hintFor({ type }: Field, value: unknown): string {
  if (type.kind === "list" && !Array.isArray(value)) return "; put it in [ ]";
  if (type.kind === "string" && typeof value !== "string") return "; put it in quotes";
  if (!("min" in type)) return "";
  if (typeof value === "string") return "; write a number such as 1.5, with no quotes";
  return typeof value === "number" && value < 0 && type.min >= 0 ? "; it cannot be negative" : "";
}

/** Every fault in a spell, given without its id. With `ids`, the spells that it names must be among them. */
export function checkSpell(setup: Setup, spell: unknown, ids?: ReadonlySet<string>): SpellProblem[] {
  // Its other fields may be of that format too, so nothing is said of them.
  if (isRecord(spell) && Number.isInteger(spell.version) && (spell.version as number) > FORMAT) {
    const message = `version: this Rollcast reads format ${FORMAT}; format ${spell.version} needs a newer Rollcast`;
    return [{ path: ["version"], message }];
  }
  const checker = new Checker(setup, ids, spell);
  const sound = checker.record(setup.spellFields, spell, [], "a spell");
  if (!isRecord(spell)) return checker.problems;
  const isPassive = spell.passive && !setup.gamesFields.includes("passive");
  if (checker.problems.length === 0 && !spell.runes && !isPassive)
    checker.report([], 'a spell needs "runes"; add a list');
  if (sound) checker.mixed(spell, []);
  return checker.problems;
}

/** Throws the faults of spells that come from code, and so have no file to point into. */
export function assertSpells(setup: Setup, spells: readonly unknown[], ids?: ReadonlySet<string>): void {
  const seen = new Set<string>();
  const lines = spells.flatMap((spell) => {
    if (!isRecord(spell) || typeof spell.id !== "string") return ["a spell needs an id"];
    const { id, ...rest } = spell;
    if (seen.has(id)) return [`two spells have the id ${show(id)}`];
    seen.add(id);
    return checkSpell(setup, rest, ids).map(
      ({ path, message, offset }) =>
        new FieldError(message, [id, ...path]).message +
        (offset === undefined ? "" : ` (at column ${offset + 1} of the formula)`),
    );
  });
  if (lines.length > 0) throw new Error(lines.join("\n"));
}
