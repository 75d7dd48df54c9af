import fc from "fast-check";
import { field } from "../../../shared/index.ts";

const integer = (min, max) => fc.integer({ min, max });
const f32 = fc.float({ noNaN: true, noDefaultInfinity: true });
const f64 = fc.double({ noNaN: true, noDefaultInfinity: true });
const text = fc.oneof(
  fc.string({ unit: "binary" }),
  fc.constantFrom("\ud800", "a\udc00", "\ufeffx", "\u0000", "é".repeat(300)),
);
const between = (min, max) => fc.double({ min, max, noNaN: true });

const KINDS = {
  f32: [field.f32, f32],
  f64: [field.f64, f64],
  i8: [field.i8, integer(-128, 127)],
  u8: [field.u8, integer(0, 255)],
  i16: [field.i16, integer(-32768, 32767)],
  u16: [field.u16, integer(0, 65535)],
  i32: [field.i32, integer(-(2 ** 31), 2 ** 31 - 1)],
  u32: [field.u32, integer(0, 2 ** 32 - 1)],
  int: [field.int, fc.maxSafeInteger()],
  entity: [field.entity, fc.maxSafeNat()],
  bool: [field.bool, fc.boolean()],
  text: [field.string, text],
  choice: [field.enum("a", "b", "c"), fc.constantFrom("a", "b", "c")],
  fixed8: [field.fixed({ min: -1, max: 1, step: 1 / 127 }), between(-1, 1)],
  fixed16: [field.fixed({ min: -300, max: 300, step: 0.01 }), between(-300, 300)],
  even16: [field.fixed({ min: -32767.5, max: 32767.5, step: 1 }), between(-32767, 32767)],
  fixed32: [field.fixed({ min: -2e6, max: 2e6, step: 0.001 }), between(-2e6, 2e6)],
  list: [
    field.list(field.struct({ n: field.f32, s: field.string })),
    fc.array(fc.record({ n: f32, s: text }), { maxLength: 3 }),
  ],
  numbers: [field.list(field.u8), fc.array(integer(0, 3), { maxLength: 40 })],
  prose: [field.string, fc.string({ unit: fc.constantFrom("abcd", "efgh ", "й", "語"), maxLength: 30 })],
  nested: [
    field.list(
      field.list(field.optional(field.struct({ on: field.bool, at: field.int, of: field.enum("x", "y") }))),
    ),
    fc.array(
      fc.array(
        fc.option(fc.record({ on: fc.boolean(), at: fc.maxSafeInteger(), of: fc.constantFrom("x", "y") })),
        { maxLength: 2 },
      ),
      { maxLength: 3 },
    ),
  ],
  decimal: [field.f32, integer(-5000, 5000).map((n) => n / 100)],
  far: [field.fixed({ min: 1e12, max: 1e12 + 500, step: 0.5 }), between(1e12, 1e12 + 500)],
  maybe: [field.optional(field.f64), fc.option(f64)],
  data: [field.data(null), fc.jsonValue({ maxDepth: 2 })],
};
export const fields = Object.fromEntries(Object.entries(KINDS).map(([key, [type]]) => [key, type]));
export const values = fc.record(
  Object.fromEntries(Object.entries(KINDS).map(([key, [, any]]) => [key, any])),
  {
    requiredKeys: [],
  },
);
