import type { Fields, FieldType, Values } from "../../ecs/index.ts";
import { acceptValue, isRecord } from "../../game/plugin-tools.ts";
import {
  holdsRunes,
  namesSpell,
  RUNE_FIELDS,
  type RuneData,
  runeField,
  type RuneOptions,
  type RuneType,
} from "./rune-type.ts";
import type { Setup } from "./setup.ts";
import { type Spell, SPELL_FIELDS } from "./spell-format.ts";
import { runsWithin, type Timing } from "./timing.ts";
import type { Version } from "./versions.ts";

/** A rune of one version of a spell, ready to run. */
export interface RuneNode extends Timing {
  readonly ref: number;
  readonly type: RuneType;
  readonly data: Readonly<Record<string, unknown>>;
  readonly on: NonNullable<RuneOptions["on"]>;
  readonly owner: CompiledSpell;
  /** Whether it is judged against where the caster saw others. */
  readonly compensated: boolean;
  /** Whether it, or a rune inside it, still needs the caster's lag after the cast's tick. */
  readonly keepsLag: boolean;
  /** By the lists in `data`. */
  readonly lists: ReadonlyMap<unknown, readonly RuneNode[]>;
}

export interface CompiledSpell {
  readonly version: Version;
  readonly spell: Spell;
  /** The values of the game's own rules' fields. */
  readonly values: Readonly<Record<string, unknown>>;
  readonly runes: readonly RuneNode[];
  /** At any depth, in the order of their references. */
  readonly nodes: readonly RuneNode[];
  /** The ids of the spells that it names. */
  readonly named: readonly string[];
}

/** In a file, `None` asks for the default. */
function withoutNulls(type: FieldType, value: unknown): unknown {
  if (type.kind === "optional") return withoutNulls(type.of.type, value);
  if (type.kind === "struct" && isRecord(value)) return fillIn(type.fields, value);
  return type.kind === "list" && Array.isArray(value)
    ? value.map((item) => withoutNulls(type.of.type, item))
    : value;
}

/** The values of `fields` in checked data, with defaults for those left out. */
export function fillIn<F extends Fields>(fields: F, given: Readonly<Record<string, unknown>>): Values<F> {
  const values: Record<string, unknown> = {};
  for (const [key, { type, initial }] of Object.entries(fields)) {
    const value = given[key] ?? null;
    values[key] = value === null ? initial : acceptValue(type, withoutNulls(type, value), false);
  }
  return values as Values<F>;
}

function typeOf(setup: Setup, { type }: RuneData): RuneType {
  const found = setup.runes.get(type);
  if (!found) throw new Error(`a spell uses the rune "${type}", which this build of the game lacks`);
  return found;
}

export function compile(setup: Setup, version: Version): CompiledSpell {
  const { spell: source, number } = version;
  const isGames = setup.spellFields.lag_compensated !== SPELL_FIELDS.lag_compensated;
  const builtIn = fillIn(SPELL_FIELDS, isGames ? { ...source, lag_compensated: false } : source);
  const spell = Object.freeze({ ...builtIn, id: source.id, number });
  const [runes, nodes, named]: [RuneNode[], RuneNode[], string[]] = [[], [], []];
  const owner = { version, spell, values: fillIn(setup.spellFields, source), runes, nodes, named };

  const compileRune = (given: RuneData, lasts: number, inherited: boolean): RuneNode => {
    let type = typeOf(setup, given);
    const stated = Object.entries(given).filter(([, value]) => value !== null);
    const options = fillIn(RUNE_FIELDS, { ...type.defaults, ...Object.fromEntries(stated) });
    let data: Record<string, unknown> = fillIn(type.fields, given);
    while (type.expand) {
      const expanded = type.expand(data);
      type = typeOf(setup, expanded);
      data = fillIn(type.fields, expanded);
    }
    const { delay, interval, on } = options;
    const seconds = Math.min(options.duration ?? Infinity, lasts);
    const count = Math.min(options.count ?? Infinity, runsWithin(seconds, interval));
    const lists = new Map<unknown, RuneNode[]>();
    const flag = Object.keys(type.fields).find(
      (key) => type.fields[key].type === runeField.lagCompensated.type,
    );
    const compensated = (flag === undefined ? null : (data[flag] as boolean | null)) ?? inherited;
    const node = {
      ref: version.ref + nodes.length + 1,
      type,
      data,
      delay,
      interval,
      count,
      on,
      owner,
      lists,
      compensated,
      keepsLag: compensated && flag !== undefined,
    };
    nodes.push(node);
    for (const [key, declared] of Object.entries(type.fields)) {
      const value = data[key];
      if (namesSpell(declared) && typeof value === "string") named.push(value);
      if (holdsRunes(declared))
        lists.set(
          value,
          (value as RuneData[]).map((inner) => compileRune(inner, Infinity, compensated)),
        );
    }
    node.keepsLag ||= [...lists.values()].flat().some((inner) => inner.keepsLag);
    return node;
  };

  for (const given of spell.runes)
    runes.push(compileRune(given, spell.channel || Infinity, spell.lag_compensated));
  return owner;
}
