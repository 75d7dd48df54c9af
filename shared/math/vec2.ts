import { hypot, lerp as lerpNumber } from "./scalar.ts";
import { atan2, cos, sin } from "./trigonometry.ts";

/** Any object with these fields will do. No function here changes its arguments. */
export interface Vec2 {
  readonly x: number;
  readonly y: number;
}

export const add = (a: Vec2, b: Vec2): Vec2 => ({ x: a.x + b.x, y: a.y + b.y });
export const sub = (a: Vec2, b: Vec2): Vec2 => ({ x: a.x - b.x, y: a.y - b.y });
export const scale = (v: Vec2, factor: number): Vec2 => ({ x: v.x * factor, y: v.y * factor });
export const dot = (a: Vec2, b: Vec2): number => a.x * b.x + a.y * b.y;
export const length = (v: Vec2): number => hypot(v.x, v.y);
export const lengthSquared = (v: Vec2): number => dot(v, v);
export const distance = (a: Vec2, b: Vec2): number => hypot(a.x - b.x, a.y - b.y);

/** Exactly `from` at 0 and `to` at 1. `t` is not clamped. */
export function lerp(from: Vec2, to: Vec2, t: number): Vec2 {
  return { x: lerpNumber(from.x, to.x, t), y: lerpNumber(from.y, to.y, t) };
}

/** The unit vector along `v` and the length of `v`, or undefined if that is zero, infinite or NaN. */
export function tryDirection(v: Vec2): { direction: Vec2; length: number } | undefined {
  const size = length(v);
  if (!(size > 0 && size < Infinity)) return undefined;
  // A subnormal length has too few digits to divide by.
  if (size < 1e-300) return { direction: normalizeOrZero(scale(v, 1e100)), length: size };
  return { direction: { x: v.x / size, y: v.y / size }, length: size };
}

/** As `tryDirection`, but throws a RangeError where that gives undefined. */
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

/** `v`, shortened to `max` if it is longer. An infinite or NaN vector gives zero. */
export function clampLength(v: Vec2, max: number): Vec2 {
  return length(v) <= max ? { x: v.x, y: v.y } : scale(normalizeOrZero(v), Math.max(max, 0));
}

/** Positive when `b` points anticlockwise of `a`, with y up. */
export const cross = (a: Vec2, b: Vec2): number => a.x * b.y - a.y * b.x;

/** `v` after a quarter turn from +x towards +y. */
export const perp = (v: Vec2): Vec2 => ({ x: 0 - v.y, y: v.x });

/** Radians from +x towards +y, from -π to π. */
export const angle = (v: Vec2): number => atan2(v.y, v.x);

/** The unit vector at this angle. */
export const fromAngle = (radians: number): Vec2 => ({ x: cos(radians), y: sin(radians) });

/** Turns `v` from +x towards +y. */
export function rotate(v: Vec2, radians: number): Vec2 {
  const { x, y } = fromAngle(radians);
  return { x: v.x * x - v.y * y, y: v.x * y + v.y * x };
}
