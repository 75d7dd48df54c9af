import type { Vec2 } from "./vec2.ts";
import type { Vec3 } from "./vec3.ts";

/** Throws a RangeError that says what `name` must be, unless `ok`. */
export function demand(ok: boolean, name: string, rule: string, value: unknown): void {
  if (!ok) throw new RangeError(`${name} must be ${rule}, not ${String(value)}`);
}

export function finite(name: string, value: number): number {
  demand(Number.isFinite(value), name, "a finite number", value);
  return value;
}

export function notNegative(name: string, value: number): number {
  demand(finite(name, value) >= 0, name, "0 or more", value);
  return value;
}

export function positive(name: string, value: number): number {
  demand(finite(name, value) > 0, name, "above 0", value);
  return value;
}

/** A copy, so that a shape holds plain data that its maker cannot change afterwards. */
export function finite2(name: string, v: Vec2): Vec2 {
  return { x: finite(name, v.x), y: finite(name, v.y) };
}

export function finite3(name: string, v: Vec3): Vec3 {
  return { x: finite(name, v.x), y: finite(name, v.y), z: finite(name, v.z) };
}

/** A NaN fails every comparison, so unchecked it would pass through every wall. */
export function checkMove(from: Vec2, motion: Vec2, radius: number): void {
  finite("The start of a move", from.x + from.y);
  finite("A motion", motion.x + motion.y);
  notNegative("A mover's radius", radius);
}
