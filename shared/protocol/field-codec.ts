import { acceptValue, type NumberType, roundNumber } from "../ecs/fields/accept.ts";
import type { Fields, FieldType } from "../ecs/fields/field.ts";
import { type FieldBuilder, t } from "@colyseus/schema";

/** How one field's cells travel in a Colyseus schema. */
export interface FieldCodec {
  readonly builder: () => FieldBuilder<unknown>;
  readonly encode: (cell: unknown) => unknown;
  readonly decode: (sent: unknown) => unknown;
}

const EXACT = {
  f32: t.float32,
  f64: t.float64,
  i8: t.int8,
  u8: t.uint8,
  i16: t.int16,
  u16: t.uint16,
  i32: t.int32,
  u32: t.uint32,
  // `number` loses only fractions: a whole number that float32 cannot hold goes as float64.
  int: t.number,
  entity: t.number,
  string: t.string,
};

const same = (value: unknown): unknown => value;
/** A large value, such as the spells, is shared by every room, and so is its text. */
const texts = new WeakMap<object, string>();

/** The shortest decimal that rounds to the same value, since its text is what is sent. */
function shorten(type: NumberType, value: number): number {
  for (let digits = 1; digits < 10 && !Number.isInteger(value); digits++) {
    const short = Number(value.toPrecision(digits));
    if (roundNumber(type, short) === value) return short;
  }
  return value;
}

/** A value with each struct as a list of its fields, in declared order. */
function pack(type: FieldType, value: unknown): unknown {
  if (value === null) return null;
  if (type.kind === "optional") return pack(type.of.type, value);
  if (type.kind === "list") return (value as unknown[]).map((item) => pack(type.of.type, item));
  if (type.kind === "struct") return packRecord(type.fields, value as object);
  return type.kind === "f32" || type.kind === "fixed" ? shorten(type, value as number) : value;
}

function unpack(type: FieldType, packed: unknown): unknown {
  if (type.kind === "optional" && packed !== null) return unpack(type.of.type, packed);
  if (!Array.isArray(packed)) return packed;
  if (type.kind === "list") return packed.map((item) => unpack(type.of.type, item));
  return type.kind === "struct" ? unpackRecord(type.fields, packed) : packed;
}

export function packRecord(fields: Fields, record: object): unknown[] {
  return Object.keys(fields).map((key) => pack(fields[key].type, record[key as keyof object]));
}

/** Names the values again. It checks and rounds nothing. */
export function unpackRecord(fields: Fields, packed: readonly unknown[]): Record<string, unknown> {
  const record: Record<string, unknown> = {};
  Object.keys(fields).forEach((key, i) => (record[key] = unpack(fields[key].type, packed[i])));
  return record;
}

function fixedCodec(type: Extract<FieldType, { kind: "fixed" }>): FieldCodec {
  const steps = Math.round((type.max - type.min) / type.step);
  const bits = steps <= 0xff ? 8 : steps <= 0xffff ? 16 : 32;
  // Colyseus spreads its codes evenly from min to max, so max is raised until they fall on the steps.
  const max = type.min + (bits === 8 ? 0xff : bits === 16 ? 0xffff : 0xffffffff) * type.step;
  return {
    builder: () => t.quantized({ min: type.min, max, bits }) as FieldBuilder<unknown>,
    encode: same,
    decode: (sent) => roundNumber(type, sent as number),
  };
}

/** Lists go wrong in filtered maps, so whatever is not a scalar travels whole, as JSON text. */
function textCodec(type: FieldType): FieldCodec {
  const write = (cell: unknown): string => JSON.stringify(pack(type, cell));
  return {
    builder: t.string as FieldCodec["builder"],
    encode(cell) {
      if (type.kind !== "data" || typeof cell !== "object" || cell === null) return write(cell);
      if (!texts.has(cell)) texts.set(cell, write(cell));
      return texts.get(cell);
    },
    decode: (sent) => acceptValue(type, unpack(type, JSON.parse(sent as string)), false),
  };
}

export function codecOf(type: FieldType): FieldCodec {
  switch (type.kind) {
    case "bool":
      return { builder: t.boolean as FieldCodec["builder"], encode: (cell) => cell === 1, decode: Number };
    case "enum":
      return {
        builder: t.string as FieldCodec["builder"],
        encode: (cell) => type.values[cell as number],
        decode: (sent) => type.values.indexOf(sent as string),
      };
    case "fixed":
      return fixedCodec(type);
    case "list":
    case "struct":
    case "optional":
    case "data":
      return textCodec(type);
    default:
      return { builder: EXACT[type.kind] as FieldCodec["builder"], encode: same, decode: same };
  }
}
