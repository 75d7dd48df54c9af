import { show, suggest } from "../../text/suggest.ts";
import { FieldError, within } from "./errors.ts";
import type { Fields, FieldType, NumberKind } from "./field.ts";
import { isRecord, sealData, wellFormed } from "./plain-data.ts";

export type NumberType = Extract<FieldType, { min: number }>;

const MAX_F32 = 3.4028234663852886e38;

export const NUMBER_RANGES: Record<NumberKind, readonly [number, number]> = {
  f32: [-MAX_F32, MAX_F32],
  f64: [-Number.MAX_VALUE, Number.MAX_VALUE],
  i8: [-0x80, 0x7f],
  u8: [0, 0xff],
  i16: [-0x8000, 0x7fff],
  u16: [0, 0xffff],
  i32: [-0x80000000, 0x7fffffff],
  u32: [0, 0xffffffff],
  int: [-Number.MAX_SAFE_INTEGER, Number.MAX_SAFE_INTEGER],
};

export function isWhole(type: NumberType): boolean {
  return type.kind !== "f32" && type.kind !== "f64" && type.kind !== "fixed";
}

/** Rounds as a write to the field's column does. Adding 0 turns -0, which a patch cannot carry, into 0. */
export function roundNumber(type: NumberType, value: number): number {
  if (type.kind === "f32") return Math.fround(value) + 0;
  if (type.kind === "f64") return value + 0;
  if (type.kind !== "fixed") return Math.trunc(value) + 0;
  const scale = 1 / type.step;
  return Math.round(value * scale) / scale + 0;
}

function describeRange({ kind, min, max }: NumberType): string {
  const open = kind === "f32" || kind === "f64" || kind === "int";
  if (open && max === NUMBER_RANGES[kind][1] && min !== NUMBER_RANGES[kind][0]) return `of at least ${min}`;
  return `from ${min} to ${max}`;
}

function acceptNumber(type: NumberType, value: unknown, strict: boolean): number {
  if (typeof value !== "number" || !Number.isFinite(value)) {
    throw new FieldError(`expected a finite number, got ${show(value)}`);
  }
  const rounded = roundNumber(type, value);
  if (strict && rounded !== value && isWhole(type))
    throw new FieldError(`expected a whole number, got ${value}`);
  // A bound such as 0.1 is not a float32, so the bounds are rounded as the value is.
  if (rounded >= type.min && rounded <= type.max) return rounded;
  if (type.kind === "f32" && rounded >= Math.fround(type.min) && rounded <= Math.fround(type.max))
    return rounded;
  throw new FieldError(`expected a number ${describeRange(type)}, got ${value}`);
}

function acceptList(type: Extract<FieldType, { kind: "list" }>, value: unknown, strict: boolean): unknown {
  if (!Array.isArray(value)) throw new FieldError(`expected a list, got ${show(value)}`);
  if (value.length > type.max)
    throw new FieldError(`expected at most ${type.max} items, got ${value.length}`);
  const items: unknown[] = [];
  try {
    while (items.length < value.length) items.push(acceptValue(type.of.type, value[items.length], strict));
  } catch (error) {
    throw within(error, items.length);
  }
  return Object.freeze(items);
}

export function unknownField(key: string, fields: Fields): FieldError {
  return new FieldError(`unknown field ${show(key)}${suggest(key, Object.keys(fields))}`);
}

/** A frozen object with every field, in declared order. When `strict`, one without a default is required. */
export function acceptRecord(fields: Fields, value: unknown, strict: boolean): Record<string, unknown> {
  if (!isRecord(value)) throw new FieldError(`expected an object, got ${show(value)}`);
  for (const key in value) if (!Object.hasOwn(fields, key)) throw unknownField(key, fields);
  const record: Record<string, unknown> = {};
  for (const key in fields) {
    const { type, initial, hasDefault } = fields[key];
    if (value[key] === undefined && strict && !hasDefault) throw new FieldError("is missing", [key]);
    try {
      record[key] = value[key] === undefined ? initial : acceptValue(type, value[key], strict);
    } catch (error) {
      throw within(error, key);
    }
  }
  return Object.freeze(record);
}

/**
 * Returns `value` as the world would store it: rounded and frozen. Throws a `FieldError` if it does not fit
 * the type. Use `strict` for data from outside: a missing field, or a fraction for an integer, is then an
 * error too.
 */
export function acceptValue(type: FieldType, value: unknown, strict: boolean): unknown {
  switch (type.kind) {
    case "bool":
      if (typeof value === "boolean") return value;
      throw new FieldError(`expected true or false, got ${show(value)}`);
    case "entity":
      if (Number.isSafeInteger(value) && (value as number) >= 0) return (value as number) + 0;
      throw new FieldError(`expected an entity, got ${show(value)}`);
    case "string":
      if (typeof value !== "string") throw new FieldError(`expected a string, got ${show(value)}`);
      if (value.length <= type.max) return wellFormed(value);
      throw new FieldError(`expected at most ${type.max} characters, got ${value.length}`);
    case "enum":
      if (type.values.includes(value as string)) return value;
      throw new FieldError(
        `unknown value ${show(value)}${suggest(typeof value === "string" ? value : "", type.values)}`,
      );
    case "list":
      return acceptList(type, value, strict);
    case "struct":
      return acceptRecord(type.fields, value, strict);
    case "optional":
      return value === null ? null : acceptValue(type.of.type, value, strict);
    case "data":
      return sealData(value);
    default:
      return acceptNumber(type, value, strict);
  }
}
