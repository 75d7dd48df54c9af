import { type Field, FieldError, type Fields } from "../../ecs/index.ts";
import { acceptValue, isRecord, show, suggest } from "../../game/plugin-tools.ts";
import { fillIn } from "./compile.ts";
import { MAX_DEPTH } from "./limits.ts";
import { holdsRunes, namesSpell, RUNE_FIELDS, type RuneOptions, type RuneType } from "./rune-type.ts";
import type { Setup } from "./setup.ts";
import { FORMAT, SPELL_FIELDS } from "./spell-format.ts";

export type Path = readonly (string | number)[];

export interface SpellProblem {
  readonly path: Path;
  readonly message: string;
  /** Whether the last step of the path is at fault, and not the value there. */
  readonly inKey?: boolean;
}

const SHORTEST_INTERVAL = 0.001;

/** Walks a spell's data, and notes all that is wrong with it. */
class Checker {
  readonly problems: SpellProblem[] = [];
  readonly #setup: Setup;
  readonly #ids: ReadonlySet<string> | undefined;
  #depth = 0;

  constructor(setup: Setup, ids: ReadonlySet<string> | undefined) {
    this.#setup = setup;
    this.#ids = ids;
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

  #runes(value: unknown, path: Path): void {
    if (!Array.isArray(value))
      return this.#wrong(path, `expected a list, got ${show(value)}; put runes in [ ]`);
    if (this.#depth >= MAX_DEPTH) return this.report(path, `runes nest more than ${MAX_DEPTH} deep`);
    this.#depth++;
    value.forEach((item, i) => this.#rune(item, [...path, i]));
    this.#depth--;
  }

  #rune(value: unknown, path: Path): void {
    if (!isRecord(value)) return this.report(path, `expected a rune with a "type", got ${show(value)}`);
    const { runes } = this.#setup;
    const name = typeof value.type === "string" ? value.type : "";
    const type = runes.get(name);
    const hint = suggest(name, runes.keys());
    if (value.type === undefined) return this.report(path, `a rune needs "type"${hint}`);
    if (!type) return this.report([...path, "type"], `unknown rune ${show(value.type)}${hint}`);
    if (!this.record({ ...type.fields, ...RUNE_FIELDS }, value, path, `the rune "${name}"`, "type")) return;
    const fault = timingFault(type, value) ?? type.check?.(fillIn(type.fields, value));
    if (fault) this.report([...path, fault[0]], `${fault[0]}: ${fault[1]}`);
  }
}

const lastKey = (path: Path): string | undefined => path.filter((step) => typeof step === "string").at(-1);

function hintFor({ type }: Field, value: unknown): string {
  if (type.kind === "list" && !Array.isArray(value)) return "; put it in [ ]";
  if (type.kind === "string" && typeof value !== "string") return "; put it in quotes";
  if (!("min" in type)) return "";
  if (typeof value === "string") return "; write a number such as 1.5, with no quotes";
  return typeof value === "number" && value < 0 && type.min >= 0 ? "; it cannot be negative" : "";
}

function timingFault(type: RuneType, given: RuneOptions): [string, string] | undefined {
  const interval = given.interval ?? type.defaults?.interval ?? 0;
  if (interval >= SHORTEST_INTERVAL) return undefined;
  if (interval > 0) return ["interval", `expected 0, or at least ${SHORTEST_INTERVAL} seconds`];
  if ((given.count ?? 1) > 1) return ["count", 'a rune repeats only with an "interval"; add one'];
  if (typeof given.duration !== "number") return undefined;
  const hint = "duration_secs" in type.fields ? 'did you mean "duration_secs"?' : 'add an "interval"';
  return ["duration", `this ends a rune's repeats, and there are none; ${hint}`];
}

/** Every fault in a spell, given without its id. With `ids`, the spells that it names must be among them. */
export function checkSpell(setup: Setup, spell: unknown, ids?: ReadonlySet<string>): SpellProblem[] {
  // Its other fields may be of that format too, so nothing is said of them.
  if (isRecord(spell) && Number.isInteger(spell.version) && (spell.version as number) > FORMAT) {
    const message = `version: this Rollcast reads format ${FORMAT}; format ${spell.version} needs a newer Rollcast`;
    return [{ path: ["version"], message }];
  }
  const checker = new Checker(setup, ids);
  const sound = checker.record(setup.spellFields, spell, [], "a spell");
  if (!isRecord(spell)) return checker.problems;
  if (checker.problems.length === 0 && !spell.runes) checker.report([], 'a spell needs "runes"; add a list');
  if (!sound) return checker.problems;
  const { min_targets, max_targets } = fillIn(SPELL_FIELDS, spell);
  if ((min_targets ?? 0) > (max_targets ?? Infinity)) {
    checker.report(["min_targets"], "min_targets: it is above max_targets; swap them");
  }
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
      ({ path, message }) => new FieldError(message, [id, ...path]).message,
    );
  });
  if (lines.length > 0) throw new Error(lines.join("\n"));
}
