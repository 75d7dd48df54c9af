import { demand, finite } from "./checks.ts";
import { hypot } from "./scalar.ts";
import type { Vec2 } from "./vec2.ts";
import type { Vec3 } from "./vec3.ts";

/** The types of value that a curve can have. */
export type CurveValue = number | Vec2 | Vec3;

/** A value's own type without its literals and its other fields. */
export type Widened<V> = V extends number ? number : V extends Vec3 ? Vec3 : Vec2;

/** Applies `formula` to each coordinate. `pick` gives that coordinate of any value. */
export function perAxis<V extends CurveValue>(like: V, formula: (pick: (value: V) => number) => number): V {
  if (typeof like === "number") return formula((value) => value as number) as V;
  const x = formula((value) => (value as Vec2).x);
  const y = formula((value) => (value as Vec2).y);
  return ("z" in (like as Vec2) ? { x, y, z: formula((value) => (value as Vec3).z) } : { x, y }) as V;
}

export function sizeOf(value: CurveValue): number {
  return typeof value === "number" ? Math.abs(value) : hypot(value.x, value.y, "z" in value ? value.z : 0);
}

const axesOf = (value: CurveValue): number => (typeof value === "number" ? 1 : "z" in Object(value) ? 3 : 2);

/** Frozen copies. Throws unless all are finite, and of the kind of the first. */
export function copies<V extends CurveValue>(values: readonly V[]): Widened<V>[] {
  const axes = axesOf(values[0]);
  return values.map((value, i) => {
    const name = `Value ${i} of a curve`;
    const kind = ["a number", "an { x, y }", "an { x, y, z }"][axes - 1];
    demand(
      value !== null && value !== undefined && axesOf(value) === axes,
      name,
      kind,
      JSON.stringify(value),
    );
    return Object.freeze(perAxis(value, (pick) => finite(name, pick(value)))) as unknown as Widened<V>;
  });
}
