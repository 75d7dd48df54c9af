// Rapier stops with a panic on some bad numbers, and all rooms of a process share it. So nothing reaches it unchecked.

import { show } from "../../game/plugin-tools.ts";
import type { BodyValue, ColliderValue } from "./components.ts";
import type { AnyVector } from "./space.ts";

const SMALLEST = 1e-4;
const LARGEST = 1e6;

/** Throws unless `value` is from `min` to `max`. */
export function within(what: string, value: unknown, min: number, max = LARGEST): number {
  if (typeof value === "number" && value >= Math.fround(min) && value <= max) return value;
  throw new RangeError(`${what} must be a number from ${min} to ${max}, got ${show(value)}`);
}

export const size = (what: string, value: unknown): number => within(what, value, SMALLEST);
export const coordinate = (what: string, value: unknown): number => within(what, value, -LARGEST);

export function checkVector(what: string, vector: AnyVector, flat: boolean, max = LARGEST): void {
  for (const key of flat ? (["x", "y"] as const) : (["x", "y", "z"] as const))
    within(`${what}.${key}`, vector?.[key], -max, max);
}

export function checkCollider({ friction, bounce }: ColliderValue): void {
  within("its friction", friction, 0);
  within("its bounce", bounce, 0, 1);
}

export function checkBody({ mass, gravityScale, damping, spinDamping }: BodyValue): void {
  within("its mass", mass, 1e-6, 1e9);
  within("its gravityScale", gravityScale, -1000, 1000);
  within("its damping", damping, 0);
  within("its spinDamping", spinDamping, 0);
}
