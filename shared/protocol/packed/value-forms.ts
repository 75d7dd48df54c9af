// A value is written against a base that the reader has too: its last value, its neighbour, or its type's zero.
//
//   any but a bool   1 if it is the base. Else 0, and:
//   enum             its index
//   fixed, 8 to 32   1 and the signed distance from the base, or 0 and all its bits
//   int              golomb of what it counts from (the base, the tick or 0), and the signed distance
//   f32, f64         1, up to 3 decimal places and a signed whole number, or 0 and its bit pattern
//   entity           its slot and its generation
//   optional         0 for null, or 1 and the value
//   struct           each field
//   list, string     edits: a count of new items, those items, and a run of the base's, until a run is empty
//   data             3 bits for its form, and then as above. An object is its list of keys, and each value
//
// Only what the game's fingerprint covers may decide the bits: no defaults, and no ranges but a fixed field's.

import { field, type FieldType } from "../../ecs/fields/field.ts";

/** Characters that take 6 bits, which is all that most causes and names need. Others follow an escape. */
export const LETTERS = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz#";
export const ESCAPE = 63;
/** The sizes of an escaped UTF-16 code unit. */
export const UNIT_BITS = [7, 11, 16];
export const DECIMAL_SCALES = [1, 10, 100, 1000];
/** A field of up to this many bits is written whole. */
export const NARROW_BITS = 6;

const data = field.data(null);
export const KEYS = field.list(field.string).type;
export const DATA = data.type;
/** The forms of `data`, by their number. Null and objects follow them. */
export const FORMS = [field.f64.type, field.string.type, field.bool.type, field.list(data).type];
export const NULL_FORM = 4;
export const OBJECT_FORM = 5;

export function formOf(value: unknown): number {
  if (typeof value === "number") return 0;
  if (typeof value === "string") return 1;
  if (typeof value === "boolean") return 2;
  return Array.isArray(value) ? 3 : value === null ? NULL_FORM : OBJECT_FORM;
}

export type Entries = Readonly<Record<string, unknown>>;

const NO_ITEMS = Object.freeze([]);
const structs = new WeakMap<FieldType, Entries>();

export function zeroOf(type: FieldType): unknown {
  switch (type.kind) {
    case "bool":
      return false;
    case "enum":
      return type.values[0];
    case "string":
      return "";
    case "list":
      return NO_ITEMS;
    case "optional":
    case "data":
      return null;
    case "struct":
      if (!structs.has(type)) {
        const entries = Object.entries(type.fields).map(([key, each]) => [key, zeroOf(each.type)]);
        structs.set(type, Object.freeze(Object.fromEntries(entries)));
      }
      return structs.get(type);
    default:
      return 0;
  }
}

/** Equal, with keys in the same order too, since a system may walk them. */
export function identical(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (typeof a !== "object" || typeof b !== "object" || a === null || b === null) return false;
  if (Array.isArray(a) || Array.isArray(b)) {
    return (
      Array.isArray(a) && Array.isArray(b) && a.length === b.length && a.every((x, i) => identical(x, b[i]))
    );
  }
  const [ours, theirs] = [Object.keys(a), Object.keys(b)];
  return (
    ours.length === theirs.length &&
    ours.every((key, i) => key === theirs[i] && identical((a as Entries)[key], (b as Entries)[key]))
  );
}
