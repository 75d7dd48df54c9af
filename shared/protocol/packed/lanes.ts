import { bitLength } from "./bits.ts";
import type { FieldType } from "../../ecs/fields/field.ts";
import { SLOT_MASK } from "../../ecs/storage/entities.ts";

const WORD = 0x100000000;
const SLOTS = SLOT_MASK + 1;
const floats = new DataView(new ArrayBuffer(8));

const SMALL = 0;
const F32 = 1;
const F64 = 2;
const INT = 3;
const ENTITY = 4;

/** The least value and the number of values, for the kinds that fit one lane as they are. */
const SPANS: Partial<Record<FieldType["kind"], readonly [number, number]>> = {
  bool: [0, 2],
  i8: [-0x80, 0x100],
  u8: [0, 0x100],
  i16: [-0x8000, 0x10000],
  u16: [0, 0x10000],
  i32: [-0x80000000, WORD],
  u32: [0, WORD],
};
const WIDE: Partial<Record<FieldType["kind"], number>> = { f32: F32, f64: F64, int: INT, entity: ENTITY };

/** Puts a float's bit patterns in the order of their values. It is its own inverse. */
const ordered = (bits: number): number => (bits < 0 ? bits ^ 0x7fffffff : bits);

/**
 * A field's cells as one or two 32-bit integers, exactly. Changes are differences of these, with wrap-around,
 * so no arithmetic on floats comes between what the server stores and what a client gets.
 */
export class Lanes {
  readonly count: number;
  /** The bits that a single lane uses. */
  readonly width: number;
  /** Whether a change may well come again. For a choice or a reference it does not. */
  readonly steady: boolean;
  readonly #kind: number;
  readonly #scale: number;
  readonly #least: number;
  readonly #values: number;

  constructor(type: FieldType) {
    let [least, values] = SPANS[type.kind] ?? [0, type.kind === "enum" ? type.values.length : WORD];
    this.#scale = type.kind === "fixed" ? 1 / type.step : 1;
    if (type.kind === "fixed") {
      least = Math.round(type.min * this.#scale);
      values = Math.round(type.max * this.#scale) - least + 1;
    }
    this.#kind = WIDE[type.kind] ?? SMALL;
    this.#least = least;
    this.#values = values;
    this.count = this.#kind > F32 ? 2 : 1;
    this.width = bitLength(values - 1);
    this.steady = type.kind !== "bool" && type.kind !== "enum" && type.kind !== "entity";
  }

  low(cell: number): number {
    switch (this.#kind) {
      case SMALL:
        return (Math.round(cell * this.#scale) - this.#least) | 0;
      case F32:
        floats.setFloat32(0, cell);
        return ordered(floats.getInt32(0));
      case F64:
        floats.setFloat64(0, cell);
        return floats.getInt32(4);
      case INT:
        return cell | 0;
      default:
        return (cell & SLOT_MASK) + (cell >= WORD * SLOTS ? SLOTS : 0);
    }
  }

  high(cell: number): number {
    if (this.#kind === INT) return ((cell - (cell | 0)) / WORD) | 0;
    if (this.#kind === ENTITY) return Math.floor(cell / SLOTS) | 0;
    floats.setFloat64(0, cell);
    return floats.getInt32(0);
  }

  /** The cell of these lanes, or NaN if the field can hold no such value. */
  join(low: number, high: number): number {
    let cell: number;
    switch (this.#kind) {
      case SMALL:
        return low >>> 0 < this.#values ? ((low >>> 0) + this.#least) / this.#scale : NaN;
      case F32:
        floats.setInt32(0, ordered(low));
        cell = floats.getFloat32(0);
        break;
      case F64:
        floats.setInt32(0, high);
        floats.setInt32(4, low);
        cell = floats.getFloat64(0);
        break;
      case INT:
        cell = high * WORD + low;
        return Number.isSafeInteger(cell) ? cell : NaN;
      default:
        return low >>> 21 === 0 ? (low & SLOT_MASK) + ((high >>> 0) + (low >>> 20) * WORD) * SLOTS : NaN;
    }
    return Number.isFinite(cell) ? cell + 0 : NaN;
  }
}

const known = new WeakMap<FieldType, Lanes>();

/** For a type whose cells are numbers. */
export function lanesOf(type: FieldType): Lanes {
  let lanes = known.get(type);
  if (lanes === undefined) known.set(type, (lanes = new Lanes(type)));
  return lanes;
}
