import { powerOfTwo } from "./precision.ts";

/** The length of (x, y, z), with no overflow or underflow on the way. */
export function hypot(x: number, y: number, z = 0): number {
  const squared = x * x + y * y + z * z;
  if (squared > 1e-280 && squared < Infinity) return Math.sqrt(squared);
  if (x === 0 && y === 0 && z === 0) return 0;
  if (Math.abs(x) === Infinity || Math.abs(y) === Infinity || Math.abs(z) === Infinity) return Infinity;
  const scale = powerOfTwo(squared > 1 ? -600 : 600);
  x *= scale;
  y *= scale;
  z *= scale;
  return Math.sqrt(x * x + y * y + z * z) / scale;
}

/** The number from `min` to `max` that is nearest to `value`. NaN stays NaN. */
export function clamp(value: number, min: number, max: number): number {
  return value < min ? min : value > max ? max : value;
}

/** Exactly `from` at 0 and `to` at 1. `t` is not clamped. */
export function lerp(from: number, to: number, t: number): number {
  return t === 1 ? to : from + (to - from) * t;
}
