import type { Field, Fields, FieldType, Values } from "../../ecs/index.ts";
import { acceptValue, isRecord } from "../../game/plugin-tools.ts";
import { type Formula, parseFormula } from "./formula/parse.ts";
import { readsOf, type Slot, takeFormulas, withValue } from "./formula/slots.ts";
import { type RuneTraits, traitsOf } from "./rune-traits.ts";
import {
  holdsFormula,
  holdsRunes,
  namesSpell,
  rune,
  ALL_RUNE_FIELDS,
  type RuneData,
  runeField,
  type AllRuneOptions,
  type RuneType,
} from "./rune-type.ts";
import type { Setup } from "./setup.ts";
import { INHERITED_BY_STAGES, type Spell, ALL_SPELL_FIELDS, STAGE_FIELDS } from "./spell-format.ts";
import { type Timing, timingFrom } from "./timing.ts";
import type { Version } from "./versions.ts";

type Data = Readonly<Record<string, unknown>>;

/** A rune of one version of a spell, ready to run. */
export interface RuneNode extends Timing {
  readonly ref: number;
  readonly type: RuneType;
  readonly traits: RuneTraits;
  readonly data: Data;
  readonly on: NonNullable<AllRuneOptions["on"]>;
  readonly when: Formula | undefined;
  readonly owner: CompiledSpell;
  /** Whether it is judged against where the caster saw others. */
  readonly compensated: boolean;
  /** Whether it, or a rune inside it, still needs the caster's lag after the cast's tick. */
  readonly keepsLag: boolean;
  /** By the lists in `data`. */
  readonly lists: ReadonlyMap<unknown, readonly RuneNode[]>;
  /** The numbers of `data` that are worked out as it runs, and those that are worked out at each read. */
  readonly slots: readonly Slot[];
  readonly liveSlots: readonly Slot[];
  /** Set if its timing has a formula. */
  readonly timing:
    | { readonly options: Required<AllRuneOptions>; readonly slots: readonly Slot[]; readonly lasts: number }
    | undefined;
  /** Its fields of the type `formula`, by their text. */
  readonly formulas: ReadonlyMap<string, Formula>;
  /** Whether its numbers differ from one target to the next. */
  readonly perTarget: boolean;
  /** All that it and the runes inside it read of their scope. State keeps no more than this. */
  readonly reads: ReadonlySet<string>;
  /** Whether it is one of a spell's passives. */
  readonly passive: boolean;
}

/** A spell, or one of its later stages. */
export interface CompiledSpell {
  readonly version: Version;
  readonly ref: number;
  readonly spell: Spell;
  /** The values of all its fields, with those of the game's own rules. */
  readonly values: Data;
  readonly slots: readonly Slot[];
  readonly requires: Formula | undefined;
  /** Its id and its tags. */
  readonly tags: readonly string[];
  readonly runes: readonly RuneNode[];
  readonly passives: readonly RuneNode[];
  /** The stage that a cast of this one opens. */
  readonly next: CompiledSpell | undefined;
  /** For a stage: when it can be cast. */
  readonly window:
    { readonly values: Values<typeof STAGE_FIELDS>; readonly slots: readonly Slot[] } | undefined;
  /** Of all its stages, at any depth, in the order of their references. */
  readonly nodes: readonly RuneNode[];
  /** The ids of the spells that it names. */
  readonly named: readonly string[];
  /** Whether one of its runes has a formula. */
  readonly computes: boolean;
}

/** In `reads`: it runs another spell's runes, which may read anything. */
export const ANYTHING = "*";
/** In `reads`: it needs the way that the spell was going. */
export const DIRECTION = "the direction";

/** Holds a stage's place among the runes, so that state can refer to the stage. */
const STAGE = rune("stage", { fields: {}, run() {} });

/** In a file, `None` asks for the default. */
function withoutNulls(type: FieldType, value: unknown): unknown {
  if (type.kind === "optional") return withoutNulls(type.of.type, value);
  if (type.kind === "struct" && isRecord(value)) return fillPlain(type.fields, value);
  return type.kind === "list" && Array.isArray(value)
    ? value.map((item) => withoutNulls(type.of.type, item))
    : value;
}

function fillPlain(fields: Fields, given: Data): Data {
  // Not key by key: V8 would make a slow dictionary of a record as large as an enchantment's.
  return Object.fromEntries(
    Object.entries(fields).map(([key, { type, initial }]) => {
      const value = given[key] ?? null;
      return [key, value === null ? initial : acceptValue(type, withoutNulls(type, value), false)];
    }),
  );
}

/** The values of `fields` in checked data, with defaults for those left out. Its formulas go into `slots`. */
export function fillIn<F extends Fields>(fields: F, given: Data, slots: Slot[] = []): Values<F> {
  return fillPlain(fields, takeFormulas(fields, given, slots)) as Values<F>;
}

function formulasIn(declared: Field, value: unknown): string[] {
  if (typeof value === "string") return holdsFormula(declared) ? [value] : [];
  const { type } = declared.type.kind === "optional" ? declared.type.of : declared;
  if (type.kind !== "struct" || !isRecord(value)) return [];
  return Object.entries(type.fields).flatMap(([key, inner]) => formulasIn(inner, value[key]));
}

function typeOf(setup: Setup, { type }: RuneData): RuneType {
  const found = setup.runes.get(type);
  if (!found) throw new Error(`a spell uses the rune "${type}", which this build of the game lacks`);
  return found;
}

/** What a rune comes to, once each that is short for another has been replaced. */
export function expanded(setup: Setup, given: RuneData): { type: RuneType; data: Data; slots: Slot[] } {
  const type = typeOf(setup, given);
  const slots: Slot[] = [];
  const data: Data = fillIn(type.fields, given, slots);
  if (!type.expand) return { type, data, slots };
  const writtenAt = ({ path }: Slot): unknown =>
    path.reduce((at: unknown, step) => (at as Data)[step], given);
  return expanded(
    setup,
    type.expand(slots.reduce((all, slot) => withValue(all, slot.path, writtenAt(slot)), data)),
  );
}

type Draft<T> = { -readonly [K in keyof T]: T[K] };

interface Place {
  readonly owner: Draft<CompiledSpell>;
  /** The seconds after which its repeats stop. */
  readonly lasts: number;
  readonly compensated: boolean;
  readonly passive?: boolean;
}

class Compiler {
  readonly #setup: Setup;
  readonly #version: Version;
  readonly #nodes: RuneNode[] = [];
  readonly #named: string[] = [];

  constructor(setup: Setup, version: Version) {
    this.#setup = setup;
    this.#version = version;
  }

  /** For a stage, `later` holds what the stage itself says, and the stages after it. */
  spell(source: Data, ref: number, later?: { stage: Data; rest: readonly Data[] }): CompiledSpell {
    const version = this.#version;
    const { spellFields, gamesFields } = this.#setup;
    const [slots, windowSlots]: Slot[][] = [[], []];
    const values = fillIn(spellFields, source, slots);
    const window = later && fillIn(STAGE_FIELDS, later.stage, windowSlots);
    const ours = Object.entries(ALL_SPELL_FIELDS).map(([key, { initial }]) => [
      key,
      gamesFields.includes(key) ? initial : values[key],
    ]);
    const { id } = version.spell;
    const spell = Object.freeze({ ...Object.fromEntries(ours), id, number: version.number }) as Spell;
    const owner: Draft<CompiledSpell> = {
      ...{ version, ref, spell, values, slots, nodes: this.#nodes, named: this.#named },
      ...{ tags: [id, ...spell.tags], runes: [], passives: [], next: undefined, computes: false },
      window: window && { values: window, slots: windowSlots },
      requires: spell.requires === null ? undefined : parseFormula(spell.requires),
    };
    const place = { owner, lasts: Infinity, compensated: spell.lag_compensated };
    if (later) this.#node(STAGE, {}, [], fillIn(ALL_RUNE_FIELDS, {}), place);
    const lasts = slots.some(({ path }) => path[0] === "channel") ? Infinity : spell.channel || Infinity;
    owner.runes = spell.runes.map((given) => this.#rune(given, { ...place, lasts }));
    owner.passives = spell.passive.map((given) => this.#rune(given, { ...place, passive: true }));
    const [stage, ...rest] = later?.rest ?? spell.stages;
    if (!stage) return owner;
    const inherited = [...INHERITED_BY_STAGES, ...gamesFields].map((key) => [key, version.spell[key]]);
    const stated = Object.entries(stage).filter(
      ([key, value]) => value !== null && !gamesFields.includes(key),
    );
    owner.next = this.spell(Object.fromEntries([...inherited, ...stated]), this.#nextRef, { stage, rest });
    return owner;
  }

  get #nextRef(): number {
    return this.#version.ref + this.#nodes.length + 1;
  }

  #rune(given: RuneData, place: Place): RuneNode {
    const written = typeOf(this.#setup, given);
    const stated = Object.entries(given).filter(([, value]) => value !== null);
    const timingSlots: Slot[] = [];
    const options = fillIn(
      ALL_RUNE_FIELDS,
      { ...written.defaults, ...Object.fromEntries(stated) },
      timingSlots,
    );
    const { type, data, slots } = expanded(this.#setup, given);
    const node = this.#node(type, data, slots, options, place);
    if (typeof given.when === "string" && !("when" in written.fields)) node.when = parseFormula(given.when);
    if (timingSlots.length > 0) node.timing = { options, slots: timingSlots, lasts: place.lasts };

    const [lists, formulas] = [new Map<unknown, RuneNode[]>(), new Map<string, Formula>()];
    const inside = { owner: place.owner, lasts: Infinity, compensated: node.compensated };
    const reads = new Set<string>(node.on === "host" ? ["host"] : []);
    for (const [key, declared] of Object.entries(type.fields)) {
      const value = data[key];
      for (const text of formulasIn(declared, value)) formulas.set(text, parseFormula(text));
      if (typeof value === "string" && namesSpell(declared)) {
        this.#named.push(value);
        reads.add(ANYTHING);
      }
      if (holdsRunes(declared))
        lists.set(
          value,
          (value as RuneData[]).map((inner) => this.#rune(inner, inside)),
        );
    }
    const own = [...[...slots, ...timingSlots].map(({ formula }) => formula), ...formulas.values()];
    if (node.when) own.push(node.when);
    place.owner.computes ||= own.length > 0;
    for (const name of own.flatMap(readsOf)) reads.add(name);
    for (const name of node.traits.reads?.(data) ?? []) reads.add(name);
    if (node.traits.directed?.(data)) reads.add(DIRECTION);
    for (const inner of [...lists.values()].flat()) {
      node.keepsLag ||= inner.keepsLag;
      for (const name of inner.reads) reads.add(name);
    }
    return Object.assign(node, { lists, formulas, reads });
  }

  #node(
    type: RuneType,
    data: Data,
    all: Slot[],
    options: Required<AllRuneOptions>,
    place: Place,
  ): Draft<RuneNode> {
    const traits = traitsOf(type);
    const { fields } = type;
    const flag = Object.keys(fields).find((key) => fields[key].type === runeField.lagCompensated.type);
    const compensated = (flag === undefined ? null : (data[flag] as boolean | null)) ?? place.compensated;
    const slots = all.filter((slot) => !traits.isLive?.(slot, data));
    const node: Draft<RuneNode> = {
      ref: this.#nextRef,
      type,
      traits,
      data,
      ...timingFrom(options, place.lasts),
      on: options.on,
      when: undefined,
      owner: place.owner,
      compensated,
      keepsLag: compensated && flag !== undefined,
      lists: new Map(),
      slots,
      liveSlots: all.filter((slot) => !slots.includes(slot)),
      timing: undefined,
      formulas: new Map(),
      perTarget: !traits.once && slots.some(({ formula }) => readsOf(formula).includes("target")),
      reads: new Set(),
      passive: place.passive ?? false,
    };
    this.#nodes.push(node);
    return node;
  }
}

export function compile(setup: Setup, version: Version): CompiledSpell {
  return new Compiler(setup, version).spell(version.spell, version.ref);
}
