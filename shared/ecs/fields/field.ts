import { acceptValue, NUMBER_RANGES } from "./accept.ts";

/**
 * An entity's id: `generation × 2^20 + slot`. It is never 0. The id of a despawned entity never refers to a
 * newer entity.
 */
export type Entity = number;

export type NumberKind = "f32" | "f64" | "i8" | "u8" | "i16" | "u16" | "i32" | "u32" | "int";

/** Describes a field's type at run time, for tools such as editors. */
export type FieldType =
  | { readonly kind: NumberKind; readonly min: number; readonly max: number }
  | { readonly kind: "fixed"; readonly min: number; readonly max: number; readonly step: number }
  | { readonly kind: "bool" | "entity" | "data" }
  | { readonly kind: "string"; readonly max: number }
  | { readonly kind: "enum"; readonly values: readonly string[] }
  | { readonly kind: "list"; readonly of: Field; readonly max: number }
  | { readonly kind: "optional"; readonly of: Field }
  | { readonly kind: "struct"; readonly fields: Fields };

/** Field types by name, such as `{ x: field.f32, y: field.f32 }`. */
export type Fields = Readonly<Record<string, Field>>;

/** The type of the values of some fields. For `{ x: field.f32 }` it is `{ x: number }`. */
export type Values<F extends Fields> = { -readonly [K in keyof F]: F[K]["initial"] };

type DefaultedKeys<F extends Fields> = {
  [K in keyof F]: F[K]["hasDefault"] extends true ? K : never;
}[keyof F];

/** Like `Values`, but fields that have a default are optional. */
export type Given<F extends Fields> = Omit<Values<F>, DefaultedKeys<F>> & Partial<Values<F>>;

/**
 * The type of one value in a component, a resource, a message, a command or a rune. Get one from `field`. A
 * `Field` is immutable: each method returns a new one.
 */
export class Field<T = unknown, Defaulted extends boolean = boolean> {
  readonly type: FieldType;
  /** The default value, or the type's zero if there is no default. */
  readonly initial: T;
  readonly hasDefault: Defaulted;
  readonly description: string;

  /** @internal */
  constructor(type: FieldType, initial: unknown, hasDefault: Defaulted, description = "") {
    this.type = type;
    this.initial = acceptValue(type, initial, false) as T;
    this.hasDefault = hasDefault;
    this.description = description;
  }

  /** Sets the default value. In a command or a rune, a field without a default is required. */
  default(value: T): Field<T, true> {
    return new Field(this.type, value, true, this.description);
  }

  /** Adds a description, which editors and the inspector show. */
  describe(description: string): Field<T, Defaulted> {
    return new Field(this.type, this.initial, this.hasDefault, description);
  }

  /** Limits a number to the range from `min` to `max`, inclusive. */
  range(this: Field<number, Defaulted>, min: number, max = Infinity): Field<number, Defaulted> {
    if (!("min" in this.type)) throw new Error(`a ${this.type.kind} field has no range`);
    const type = { ...this.type, min: Math.max(min, this.type.min), max: Math.min(max, this.type.max) };
    if (!(type.min <= type.max)) throw new Error(`the range ${min} to ${max} holds no ${type.kind}`);
    const initial = this.hasDefault ? this.initial : Math.min(Math.max(0, type.min), type.max);
    return new Field(type, initial, this.hasDefault, this.description);
  }

  /** Limits the length of a string or a list. */
  maxLength(max: number): Field<T, Defaulted> {
    const { type } = this;
    if (type.kind !== "string" && type.kind !== "list") throw new Error(`a ${type.kind} field has no length`);
    return new Field({ ...type, max }, this.initial, this.hasDefault, this.description);
  }
}

/**
 * A timer's start and length. Make one with `time.timer`. It does not change as it runs, so it is sent only
 * once.
 */
export interface Timer {
  readonly start: number;
  readonly seconds: number;
  readonly repeating: boolean;
}

const bool = new Field<boolean, false>({ kind: "bool" }, false, false);

function number(kind: NumberKind): Field<number, false> {
  const [min, max] = NUMBER_RANGES[kind];
  return new Field({ kind, min, max }, 0, false);
}

/**
 * Throws if `fields` is not a valid set of fields. Call it where they are declared, so that the error points
 * there.
 */
export function checkFields(owner: string, fields: Fields): void {
  for (const [key, value] of Object.entries(fields)) {
    if (!(value instanceof Field))
      throw new Error(`${owner}.${key} is not a field; use one such as field.f32`);
    if (!/^[A-Za-z]\w*$/.test(key) || key in Object.prototype) {
      throw new Error(`${owner} cannot have a field named "${key}"`);
    }
  }
}

/**
 * The field types, for components, resources, commands and effects. A value is rounded to its type when it is
 * written.
 *
 * @example
 * ```ts
 * import { component, field } from "rollcast";
 *
 * const Hero = component("Hero", {
 *   name: field.string.maxLength(20),
 *   level: field.u8.range(1, 99).default(1),
 *   role: field.enum("tank", "healer"),
 *   items: field.list(field.entity),
 * });
 * ```
 */
export const field = {
  /** A 32-bit float. */
  f32: number("f32"),
  /** A 64-bit float, like a JavaScript number. */
  f64: number("f64"),
  /** An integer from -128 to 127. */
  i8: number("i8"),
  /** An integer from 0 to 255. */
  u8: number("u8"),
  /** An integer from -32,768 to 32,767. */
  i16: number("i16"),
  /** An integer from 0 to 65,535. */
  u16: number("u16"),
  /** A signed 32-bit integer. */
  i32: number("i32"),
  /** An unsigned 32-bit integer. */
  u32: number("u32"),
  /** Any safe integer, such as a tick. Small values take fewer bytes to send. */
  int: number("int"),
  bool,
  string: new Field<string, false>({ kind: "string", max: Infinity }, "", false),
  /** A reference to an entity, or 0 for none. Cloning and loading a scene update it to the new id. */
  entity: new Field<Entity, false>({ kind: "entity" }, 0, false),
  /** A timer, as `time.timer` returns it. */
  timer: new Field<Timer, false>(
    { kind: "struct", fields: { start: number("int"), seconds: number("f64").range(0), repeating: bool } },
    {},
    false,
  ),

  /** A multiple of `step` from `min` to `max`. It is sent in 8, 16 or 32 bits, whichever holds the range. */
  fixed({ min, max, step }: { min: number; max: number; step: number }): Field<number, false> {
    if (!(step > 0 && min < max && (max - min) / step < 0xffffffff)) {
      throw new Error(`a fixed field needs min < max, and under 2^32 steps; got ${min} to ${max} by ${step}`);
    }
    const scale = 1 / step;
    const [low, high] = [Math.ceil(min * scale - 1e-6) / scale + 0, Math.floor(max * scale + 1e-6) / scale];
    return new Field({ kind: "fixed", min: low, max: high, step }, Math.min(Math.max(0, low), high), false);
  },

  /** One of the given strings. The first is the initial value. */
  enum<const V extends readonly [string, ...string[]]>(...values: V): Field<V[number], false> {
    if (new Set(values).size !== values.length || values.length > 256) {
      throw new Error("an enum takes up to 256 names, each once");
    }
    return new Field({ kind: "enum", values }, values[0], false);
  },

  /** An immutable list. To change it, write a new list. */
  list<T>(of: Field<T>): Field<readonly T[], false> {
    return new Field({ kind: "list", of, max: Infinity }, [], false);
  },

  /** An immutable group of fields. */
  struct<F extends Fields>(fields: F): Field<Readonly<Values<F>>, false> {
    checkFields("a struct", fields);
    return new Field({ kind: "struct", fields }, {}, false);
  },

  /** A value or `null`, which is the default. */
  optional<T>(of: Field<T>): Field<T | null, true> {
    return new Field({ kind: "optional", of }, null, true, of.description);
  },

  /**
   * Any JSON-like data, deeply frozen. Its shape is not checked. Clones and scenes do not update entity ids
   * in it.
   */
  data<T>(initial: T): Field<T, true> {
    return new Field({ kind: "data" }, initial, true);
  },
};
