import { powerOfTwo } from "./precision.ts";

/** The length of (x, y, z), without intermediate overflow or underflow. */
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

/** Limits `value` to the range from `min` to `max`. NaN stays NaN. */
export function clamp(value: number, min: number, max: number): number {
  return value < min ? min : value > max ? max : value;
}

/** Interpolates linearly. The result is exactly `from` at 0 and `to` at 1. `t` is not clamped. */
export function lerp(from: number, to: number, t: number): number {
  return t === 1 ? to : from + (to - from) * t;
}
