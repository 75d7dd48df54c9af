import { hypot, lerp as lerpNumber } from "./scalar.ts";
import { atan2, cos, sin } from "./trigonometry.ts";

/** A 2D vector: any object with `x` and `y`. The `vec2` functions never change their arguments. */
export interface Vec2 {
  readonly x: number;
  readonly y: number;
}

/** Returns `a + b`. */
export const add = (a: Vec2, b: Vec2): Vec2 => ({ x: a.x + b.x, y: a.y + b.y });
/** Returns `a - b`. */
export const sub = (a: Vec2, b: Vec2): Vec2 => ({ x: a.x - b.x, y: a.y - b.y });
/** Multiplies a vector by a number. */
export const scale = (v: Vec2, factor: number): Vec2 => ({ x: v.x * factor, y: v.y * factor });
/** The dot product. */
export const dot = (a: Vec2, b: Vec2): number => a.x * b.x + a.y * b.y;
/** The length of a vector. */
export const length = (v: Vec2): number => hypot(v.x, v.y);
/** The squared length, which is cheaper to compute than the length. */
export const lengthSquared = (v: Vec2): number => dot(v, v);
/** The distance between two points. */
export const distance = (a: Vec2, b: Vec2): number => hypot(a.x - b.x, a.y - b.y);

/** Interpolates linearly. The result is exactly `from` at 0 and `to` at 1. `t` is not clamped. */
export function lerp(from: Vec2, to: Vec2, t: number): Vec2 {
  return { x: lerpNumber(from.x, to.x, t), y: lerpNumber(from.y, to.y, t) };
}

/**
 * Returns the unit vector along `v` and the length of `v`. Returns undefined if the length is zero, infinite
 * or NaN.
 */
export function tryDirection(v: Vec2): { direction: Vec2; length: number } | undefined {
  const size = length(v);
  if (!(size > 0 && size < Infinity)) return undefined;
  // A subnormal length has too few digits to divide by.
  if (size < 1e-300) return { direction: normalizeOrZero(scale(v, 1e100)), length: size };
  return { direction: { x: v.x / size, y: v.y / size }, length: size };
}

/** Like `tryDirection`, but throws a RangeError instead of returning undefined. */
export function direction(v: Vec2): { direction: Vec2; length: number } {
  const found = tryDirection(v);
  if (!found)
    throw new RangeError(`(${v.x}, ${v.y}) has no direction: its length must be finite and above 0`);
  return found;
}

/** The unit vector along `v`, or zero if `v` is zero, infinite or NaN. */
export function normalizeOrZero(v: Vec2): Vec2 {
  return tryDirection(v)?.direction ?? { x: 0, y: 0 };
}

/** Shortens `v` to `max` if it is longer. For an infinite or NaN vector, it returns zero. */
export function clampLength(v: Vec2, max: number): Vec2 {
  return length(v) <= max ? { x: v.x, y: v.y } : scale(normalizeOrZero(v), Math.max(max, 0));
}

/** The 2D cross product. It is positive when `b` points anticlockwise of `a`, with y up. */
export const cross = (a: Vec2, b: Vec2): number => a.x * b.y - a.y * b.x;

/** Rotates `v` by a quarter turn, from +x towards +y. */
export const perp = (v: Vec2): Vec2 => ({ x: 0 - v.y, y: v.x });

/** The angle of `v` in radians, measured from +x towards +y. It is between -π and π. */
export const angle = (v: Vec2): number => atan2(v.y, v.x);

/** The unit vector at this angle. */
export const fromAngle = (radians: number): Vec2 => ({ x: cos(radians), y: sin(radians) });

/** Rotates `v` by an angle, from +x towards +y. */
export function rotate(v: Vec2, radians: number): Vec2 {
  const { x, y } = fromAngle(radians);
  return { x: v.x * x - v.y * y, y: v.x * y + v.y * x };
}
