import {
  type Bundle,
  type Entity,
  type Field,
  field,
  type Fields,
  type Given,
  type RecordValue,
  type Roll,
  type Values,
  type World,
} from "../../ecs/index.ts";
import type { EffectType } from "../../game/index.ts";
import { checkFields, checkName } from "../../game/plugin-tools.ts";
import type { SpatialIndex, Vec2 } from "../../math/index.ts";
import type { Computed } from "./formula/slots.ts";

/** The bound on times, distances and amounts, which keeps their sums and products finite. */
export const LARGEST = 1e6;
export const quantity = field.f64.range(0, LARGEST);
export const signed = field.f64.range(-LARGEST, LARGEST);
export const share = field.f64.range(0, 1);
export const names = field.list(field.string).default([]);
export const flag = (description: string): Field<boolean, true> =>
  field.bool.default(false).describe(description);

/** A formula that is kept as one, such as a condition. It works in a rune's fields and their structs, and at the top level of a spell's. */
export const formula = field.optional(field.string);
/** The name of one of the game's resources. */
export const resourceName = field.string.maxLength(256);

export const where = formula.describe("What a body must meet to be reached. `target` is that body.");

export const affects = field
  .enum("enemies", "allies", "all")
  .default("enemies")
  .describe("Whom it can reach. The caster is its own ally.");
export type Affects = typeof affects.initial;

// Public types are built from these, so each field here keeps the type with which it was released.
const RUNE_FIELDS = {
  delay: quantity.default(0).describe("Seconds before the first run."),
  interval: quantity.default(0).describe("Seconds between runs. 0 runs once."),
  count: field.optional(field.u32.range(1).describe("The most runs.")),
  duration: field.optional(quantity.describe("Seconds from the first run until the repeats stop.")),
  on: field.enum("targets", "caster", "either").default("targets"),
};

/** The fields that every rune has, in addition to its own. */
export const ALL_RUNE_FIELDS = {
  ...RUNE_FIELDS,
  on: field
    .enum("targets", "caster", "either", "host", "owner")
    .default("targets")
    .describe(
      "Whom it acts on. `either` is the targets, or the caster if the cast named none. `host` is the enchantment's host or the summon that the rune stands in, and `owner` is the caster's owner.",
    ),
};

/** Every rune has this too, unless it has a field of that name itself. */
export const WHEN = { when: formula.describe("It acts only on the targets for which this holds.") };

/** All that may be written in a rune of this type. */
export const fieldsOf = ({ fields }: RuneType): Fields => ({
  ...fields,
  ...ALL_RUNE_FIELDS,
  when: fields.when ?? WHEN.when,
});

/** The options that every rune takes: when it runs, how it repeats, and whom it acts on. */
export type RuneOptions = Partial<Values<typeof RUNE_FIELDS>>;
export type AllRuneOptions = Partial<Values<typeof ALL_RUNE_FIELDS>>;

/** One item in a spell's `runes`: a rune's type, and its values. */
export interface RuneData {
  readonly type: string;
  readonly [field: string]: unknown;
}

/** Special field types for runes. They work only at the top level of a rune's fields. */
export const runeField: {
  /** A list of inner runes. Start them with `context.run`. */
  readonly runes: Field<readonly RuneData[], true>;
  /** The id of a spell. Start its runes with `context.run`. */
  readonly spell: Field<string | null, true>;
  /** Whether `context.bodies` uses the positions that the caster saw. Name the field `lag_compensated`. */
  readonly lagCompensated: Field<boolean | null, true>;
} = {
  runes: field.data<readonly RuneData[]>([]),
  spell: field.optional(field.string),
  lagCompensated: field.optional(
    field.bool.describe(
      "Whether it is judged against where the caster saw others. By default, as what holds it.",
    ),
  ),
};

/**
 * The bodies that a rune can hit. With lag compensation they are where the caster saw them, and otherwise
 * where they are now.
 */
export interface SeenBodies {
  /** Returns an entity's position, or that of its nearest ancestor that has one. */
  positionOf(entity: Entity): Vec2 | undefined;
  /**
   * Returns an index to search. It has at least the bodies within `reach` of `from`, or of the path along
   * `motion`. Some of them may be dead. Call it again after anything moves.
   */
  near(from: Vec2, reach: number, motion?: Vec2): SpatialIndex;
}

export const holdsRunes = ({ type }: Field): boolean => type === runeField.runes.type;
export const holdsFormula = ({ type }: Field): boolean => type === formula.type;
export const namesResource = ({ type }: Field): boolean => type === resourceName.type;
export const namesSpell = ({ type }: Field): boolean => type === runeField.spell.type;

/** The first argument of a rune's `run` function. */
export interface RuneContext {
  readonly world: World;
  /** The entity that cast the spell. It may be dead if its despawn is what triggered this run. */
  readonly caster: Entity;
  /** The targets. All of them are alive when the run starts. */
  readonly targets: readonly Entity[];
  /** The point at which an outer rune or an enchantment started this rune. */
  readonly origin: Vec2 | undefined;
  readonly aim: Vec2 | undefined;
  /**
   * The first of these that exists: the origin, the aim, the first target's position, the caster's position.
   */
  readonly place: Vec2;
  /** The spell's number, for `spells.numbered`. It is small enough to put in an effect. */
  readonly spell: number;
  /** Which run of a repeating rune this is, counting from 0. */
  readonly repeat: number;
  /**
   * The tick at which the caster saw other entities, for `rewind`. After the tick of the cast it is the
   * current tick, unless the rune is lag-compensated.
   */
  readonly seen: number;
  /** The bodies to hit. If the rune is lag-compensated, they are where the caster saw them. */
  readonly bodies: SeenBodies;
  /** Random numbers for this run. */
  readonly roll: Roll;
  /** Random numbers that no client can predict. */
  readonly secretRoll: Roll;
  /** Starts the runes or the spell from one of this rune's fields. */
  run(runes: readonly RuneData[] | string, at?: { targets?: readonly Entity[]; origin?: Vec2 }): void;
  /** Spawns an entity with a `Cause`, so that the client can match its predicted entity with the server's. */
  spawn(...bundles: Bundle[]): Entity;
  /** Raises an effect for the clients that can see `entity`. The default entity is the caster. */
  raise(effect: RecordValue<EffectType>, entity?: Entity): void;
}

interface RuneBasics<F extends Fields> {
  readonly description?: string;
  readonly fields: F;
  /** The timing and `on` to use when a spell does not set them. */
  readonly defaults?: RuneOptions;
  /** Extra validation of the values. Returns the name of a bad field, and what is wrong with it. */
  check?(data: Readonly<Values<F>>): readonly [field: string, problem: string] | undefined;
}

/** The second argument of `rune`. */
export interface RuneDefinition<F extends Fields = Fields> extends RuneBasics<F> {
  /** Does the rune's work. */
  run?(context: RuneContext, data: Readonly<Values<F>>): void;
  /** Use it instead of `run` if this rune is shorthand for another. It returns that other rune. */
  expand?(data: Readonly<Values<F>>): RuneData;
}

/** A rune's definition, as a parameter that takes any rune. */
export interface RuneType extends RuneDefinition {
  readonly type: string;
}

/** Like `T`, but a formula or a list by level may stand for each number. */
export type Written<T> = { readonly [K in keyof T]: number extends T[K] ? T[K] | Computed : T[K] };

/** What `rune` returns. Call it with values to make an item for the `runes` of a spell in code. */
export interface Rune<F extends Fields = Fields> extends RuneDefinition<F> {
  (data: Given<F> & RuneOptions): RuneData;
  (data: Written<Given<F> & AllRuneOptions> & Omit<{ readonly when?: string }, keyof F>): RuneData;
  readonly type: string;
}

/**
 * Defines a rune: one step that a spell can take. List it in magic's `runes`, and spell files can then use it
 * by its `type`.
 *
 * @example
 * ```ts
 * import { component, field, magic, rune } from "rollcast";
 *
 * const Marked = component("Marked", { level: field.u8 });
 *
 * const mark = rune("mark", {
 *   fields: { level: field.u8.default(1) },
 *   run({ world, targets }, { level }) {
 *     for (const target of targets) world.insert(target, Marked({ level }));
 *   },
 * });
 * const plugin = magic({ runes: [mark] });
 * ```
 */
export function rune<F extends Fields>(type: string, definition: RuneDefinition<F>): Rune<F> {
  checkName("rune", type);
  checkFields(type, definition.fields);
  const taken = Object.keys(definition.fields).find((key) => key === "type" || key in ALL_RUNE_FIELDS);
  if (taken) throw new Error(`the rune ${type} cannot have a field "${taken}", which every rune has`);
  if (!definition.run === !definition.expand) throw new Error(`the rune ${type} needs either run or expand`);
  return Object.assign((data: object) => ({ type, ...data }), definition, { type });
}
