// Physics is written once, for 3D. A 2D world is the plane z = 0, in which things turn about z.

import type { Vec3 } from "../../math/index.ts";
import { cos, sin } from "../../math/math.ts";
import { add, cross, scale, sub } from "../../math/vec3.ts";

/** A rotation in 3D. */
export interface Quaternion {
  readonly x: number;
  readonly y: number;
  readonly z: number;
  readonly w: number;
}

/** A rotation of length 1. In 2D, `angle` is the same rotation in radians. */
export interface Turn extends Quaternion {
  readonly angle: number;
}

export interface Pose {
  readonly at: Vec3;
  readonly turn: Turn;
}

/** A game's vector, in 2D or 3D. */
export type AnyVector = { readonly x: number; readonly y: number; readonly z?: number };
/** The value of a `Rotation`, in 2D or 3D. */
export type AnyRotation = Partial<Turn>;

export const ZERO: Vec3 = { x: 0, y: 0, z: 0 };
export const UP: Vec3 = { x: 0, y: 1, z: 0 };
export const UNTURNED: Turn = { x: 0, y: 0, z: 0, w: 1, angle: 0 };

export const lift = ({ x, y, z = 0 }: AnyVector): Vec3 => ({ x, y, z });
export const isZero = ({ x, y, z }: Vec3): boolean => x === 0 && y === 0 && z === 0;

/** A quaternion of zeros counts as no rotation. */
export function turnOf({ x = 0, y = 0, z = 0, w = 1, angle }: AnyRotation = UNTURNED): Turn {
  if (angle) return { x: 0, y: 0, z: sin(angle / 2), w: cos(angle / 2), angle };
  const length = Math.sqrt(x * x + y * y + z * z + w * w);
  if (length === 0) return UNTURNED;
  return { x: x / length, y: y / length, z: z / length, w: w / length, angle: 0 };
}

export function rotate(by: Quaternion, v: Vec3): Vec3 {
  const twice = scale(cross(by, v), 2);
  return add(add(v, scale(twice, by.w)), cross(by, twice));
}

export const inverse = ({ x, y, z, w, angle }: Turn): Turn => ({ x: -x, y: -y, z: -z, w, angle: -angle });

/** `first`, and then `second`. */
export function compose(second: Turn, first: Turn): Turn {
  const { x, y, z } = add(add(scale(first, second.w), scale(second, first.w)), cross(second, first));
  const w = second.w * first.w - second.x * first.x - second.y * first.y - second.z * first.z;
  return { x, y, z, w, angle: second.angle + first.angle };
}

export const toWorld = ({ at, turn }: Pose, local: Vec3): Vec3 => add(at, rotate(turn, local));
export const toLocal = ({ at, turn }: Pose, point: Vec3): Vec3 => rotate(inverse(turn), sub(point, at));

/** A box along the axes. */
export interface Bounds {
  readonly center: Vec3;
  readonly half: Vec3;
}

/** The box around `local` when that is at `pose`. */
export function boundsAt(local: Bounds, pose: Pose): Bounds {
  const { x, y, z, w } = pose.turn;
  const { half } = local;
  const reach = (a: number, b: number, c: number): number =>
    2 * (Math.abs(a) * half.x + Math.abs(b) * half.y + Math.abs(c) * half.z);
  return {
    center: isZero(local.center) ? pose.at : toWorld(pose, local.center),
    half: {
      x: reach(0.5 - y * y - z * z, x * y - z * w, x * z + y * w),
      y: reach(x * y + z * w, 0.5 - x * x - z * z, y * z - x * w),
      z: reach(x * z - y * w, y * z + x * w, 0.5 - x * x - y * y),
    },
  };
}

/** The box that holds `bounds` all the way along `motion`, and `margin` around it. */
export function swept({ center, half }: Bounds, motion: Vec3, margin: number): Bounds {
  return {
    center: { x: center.x + motion.x / 2, y: center.y + motion.y / 2, z: center.z + motion.z / 2 },
    half: {
      x: half.x + Math.abs(motion.x) / 2 + margin,
      y: half.y + Math.abs(motion.y) / 2 + margin,
      z: half.z + Math.abs(motion.z) / 2 + margin,
    },
  };
}

export function boundsMeet(a: Bounds, b: Bounds): boolean {
  return (
    Math.abs(a.center.x - b.center.x) <= a.half.x + b.half.x &&
    Math.abs(a.center.z - b.center.z) <= a.half.z + b.half.z &&
    Math.abs(a.center.y - b.center.y) <= a.half.y + b.half.y
  );
}

export function boundsAround(points: Iterable<Vec3>): Bounds {
  let min: Vec3 = { x: Infinity, y: Infinity, z: Infinity };
  let max = scale(min, -1);
  for (const { x, y, z } of points) {
    min = { x: Math.min(min.x, x), y: Math.min(min.y, y), z: Math.min(min.z, z) };
    max = { x: Math.max(max.x, x), y: Math.max(max.y, y), z: Math.max(max.z, z) };
  }
  return { center: scale(add(min, max), 0.5), half: scale(sub(max, min), 0.5) };
}
