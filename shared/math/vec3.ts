import { hypot, lerp as lerpNumber } from "./scalar.ts";

/** A 3D vector: any object with `x`, `y` and `z`. The `vec3` functions never change their arguments. */
export interface Vec3 {
  readonly x: number;
  readonly y: number;
  readonly z: number;
}

/** Returns `a + b`. */
export const add = (a: Vec3, b: Vec3): Vec3 => ({ x: a.x + b.x, y: a.y + b.y, z: a.z + b.z });
/** Returns `a - b`. */
export const sub = (a: Vec3, b: Vec3): Vec3 => ({ x: a.x - b.x, y: a.y - b.y, z: a.z - b.z });
/** Multiplies a vector by a number. */
export const scale = (v: Vec3, factor: number): Vec3 => ({
  x: v.x * factor,
  y: v.y * factor,
  z: v.z * factor,
});
/** The dot product. */
export const dot = (a: Vec3, b: Vec3): number => a.x * b.x + a.y * b.y + a.z * b.z;
/** The length of a vector. */
export const length = (v: Vec3): number => hypot(v.x, v.y, v.z);
/** The squared length, which is cheaper to compute than the length. */
export const lengthSquared = (v: Vec3): number => dot(v, v);
/** The distance between two points. */
export const distance = (a: Vec3, b: Vec3): number => hypot(a.x - b.x, a.y - b.y, a.z - b.z);

/** Interpolates linearly. The result is exactly `from` at 0 and `to` at 1. `t` is not clamped. */
export function lerp(from: Vec3, to: Vec3, t: number): Vec3 {
  return { x: lerpNumber(from.x, to.x, t), y: lerpNumber(from.y, to.y, t), z: lerpNumber(from.z, to.z, t) };
}

/**
 * Returns the unit vector along `v` and the length of `v`. Returns undefined if the length is zero, infinite
 * or NaN.
 */
export function tryDirection(v: Vec3): { direction: Vec3; length: number } | undefined {
  const size = length(v);
  if (!(size > 0 && size < Infinity)) return undefined;
  // A subnormal length has too few digits to divide by.
  if (size < 1e-300) return { direction: normalizeOrZero(scale(v, 1e100)), length: size };
  return { direction: { x: v.x / size, y: v.y / size, z: v.z / size }, length: size };
}

/** Like `tryDirection`, but throws a RangeError instead of returning undefined. */
export function direction(v: Vec3): { direction: Vec3; length: number } {
  const found = tryDirection(v);
  if (!found)
    throw new RangeError(`(${v.x}, ${v.y}, ${v.z}) has no direction: its length must be finite and above 0`);
  return found;
}

/** The unit vector along `v`, or zero if `v` is zero, infinite or NaN. */
export function normalizeOrZero(v: Vec3): Vec3 {
  return tryDirection(v)?.direction ?? { x: 0, y: 0, z: 0 };
}

/** Shortens `v` to `max` if it is longer. For an infinite or NaN vector, it returns zero. */
export function clampLength(v: Vec3, max: number): Vec3 {
  return length(v) <= max ? { x: v.x, y: v.y, z: v.z } : scale(normalizeOrZero(v), Math.max(max, 0));
}

/** The right-handed cross product: x cross y is z. */
export function cross(a: Vec3, b: Vec3): Vec3 {
  return { x: a.y * b.z - a.z * b.y, y: a.z * b.x - a.x * b.z, z: a.x * b.y - a.y * b.x };
}
