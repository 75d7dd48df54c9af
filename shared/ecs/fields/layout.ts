import { show } from "../../text/suggest.ts";
import { FieldError, within } from "./errors.ts";
import { acceptValue, unknownField } from "./accept.ts";
import { checkFields, type Fields, type FieldType } from "./field.ts";
import { isRecord } from "./plain-data.ts";

export type NumberArray =
  Float32Array | Float64Array | Int8Array | Uint8Array | Int16Array | Uint16Array | Int32Array | Uint32Array;

interface ArrayClass {
  new (buffer: ArrayBuffer, offset: number, length: number): NumberArray;
  readonly BYTES_PER_ELEMENT: number;
}

/** Kinds that are not listed are immutable values in a plain array. */
const ARRAYS: Partial<Record<FieldType["kind"], ArrayClass>> = {
  f32: Float32Array,
  f64: Float64Array,
  i8: Int8Array,
  u8: Uint8Array,
  i16: Int16Array,
  u16: Uint16Array,
  i32: Int32Array,
  u32: Uint32Array,
  int: Float64Array,
  fixed: Float64Array,
  entity: Float64Array,
  bool: Uint8Array,
  enum: Uint8Array,
};

const BOOLEANS = [false, true];

/** Throws if `name` is not a valid name. `role` says what is being named, for the error message. */
export function checkName(role: string, name: string): void {
  if (typeof name !== "string" || !/^[A-Za-z]\w*$/.test(name) || name in Object.prototype) {
    throw new Error(`a ${role} cannot be named ${show(name)}; use letters, digits and "_", from a letter on`);
  }
}

/** How the fields of one component or resource become cells, which are what columns hold. */
export class Layout {
  readonly name: string;
  readonly fields: Fields;
  readonly keys: readonly string[];
  readonly types: readonly FieldType[];
  readonly arrays: readonly (ArrayClass | undefined)[];
  /** For a boolean or an enum, the values that its cells are indices into. */
  readonly choices: readonly (readonly unknown[] | undefined)[];
  readonly defaults: readonly unknown[];
  /** The default value. */
  readonly template: Readonly<Record<string, unknown>>;
  /** The code that reads and writes its columns. The storage sets it, once. */
  declare accessors: object | undefined;
  readonly #indices: Map<string, number>;

  constructor(name: string, fields: Fields) {
    checkFields(name, fields);
    this.name = name;
    this.fields = fields;
    this.keys = Object.keys(fields);
    this.types = this.keys.map((key) => fields[key].type);
    this.arrays = this.types.map((type) => ARRAYS[type.kind]);
    this.choices = this.types.map((type) =>
      type.kind === "enum" ? type.values : type.kind === "bool" ? BOOLEANS : undefined,
    );
    this.#indices = new Map(this.keys.map((key, k) => [key, k]));
    this.defaults = this.keys.map((key, k) => this.toCell(k, fields[key].initial));
    this.template = Object.fromEntries(this.keys.map((key) => [key, fields[key].initial]));
  }

  toCell(k: number, value: unknown): unknown {
    try {
      const accepted = acceptValue(this.types[k], value, false);
      const choices = this.choices[k];
      return choices === undefined ? accepted : choices.indexOf(accepted);
    } catch (error) {
      throw within(error, this.name, this.keys[k]);
    }
  }

  fromCell(k: number, cell: unknown): unknown {
    const choices = this.choices[k];
    return choices === undefined ? cell : choices[cell as number];
  }

  /** Checks `values` and writes them over `cells`. */
  fill(cells: unknown[], values: unknown): unknown[] {
    if (!isRecord(values)) throw new FieldError(`expected an object, got ${show(values)}`, [this.name]);
    for (const key in values) {
      const k = this.#indices.get(key);
      if (k === undefined) throw within(unknownField(key, this.fields), this.name);
      cells[k] = this.toCell(k, values[key]);
    }
    return cells;
  }
}
