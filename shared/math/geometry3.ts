/**
 * Spheres and axis-aligned boxes. Each is a box with rounded edges, and so is the set of places where one touches
 * another, which makes every query one about a point and a rounded box.
 */
import { earlier, type Hit } from "./casts.ts";
import { checkMove, finite, finite3, notNegative, positive } from "./checks.ts";
import { clamp } from "./scalar.ts";
import { skinAt, slideWith, wayOut } from "./sliding.ts";
import { add, distance, dot, length, scale, sub, tryDirection, type Vec3 } from "./vec3.ts";

/** A 3D shape, from `geometry3.sphere`. */
export type Sphere = Readonly<{ kind: "sphere"; center: Vec3; radius: number }>;
/** An axis-aligned 3D shape, from `geometry3.box`. */
export type Box = Readonly<{ kind: "box"; center: Vec3; size: Vec3 }>;

/** A solid 3D shape with a position. It includes its surface. It is plain data, so you can store it as JSON. */
export type Shape3 = Sphere | Box;

const ZERO: Vec3 = { x: 0, y: 0, z: 0 };

const halfOf = (shape: Shape3): Vec3 => (shape.kind === "box" ? scale(shape.size, 0.5) : ZERO);
const radiusOf = (shape: Shape3): number => (shape.kind === "box" ? 0 : shape.radius);
const ball = (center: Vec3, radius: number): Sphere => ({ kind: "sphere", center, radius });

/** Makes a sphere. */
export function sphere(center: Vec3, radius: number): Sphere {
  return ball(finite3("A sphere's center", center), notNegative("A sphere's radius", radius));
}

/** Makes an axis-aligned box. `size` is its full size along each axis. */
export function box(center: Vec3, size: Vec3): Box {
  const copy = finite3("A box's size", size);
  positive("A box's size", Math.min(size.x, size.y, size.z));
  return { kind: "box", center: finite3("A box's center", center), size: copy };
}

/** A copy of `shape`, moved by `offset`. */
export function translate<S extends Shape3>(shape: S, offset: Vec3): S {
  return { ...shape, center: add(shape.center, finite3("An offset", offset)) };
}

/** The smallest axis-aligned box around `shape`. */
export function bounds(shape: Shape3): { min: Vec3; max: Vec3 } {
  const radius = radiusOf(shape);
  const half = add(halfOf(shape), { x: radius, y: radius, z: radius });
  return { min: sub(shape.center, half), max: add(shape.center, half) };
}

/** The smallest sphere around `shape`. */
export function boundingSphere(shape: Shape3): Sphere {
  return sphere(shape.center, length(halfOf(shape)) + radiusOf(shape));
}

function clampTo(half: Vec3, v: Vec3): Vec3 {
  return { x: clamp(v.x, -half.x, half.x), y: clamp(v.y, -half.y, half.y), z: clamp(v.z, -half.z, half.z) };
}

/** The shortest way out of a box about the origin, or away from it. */
function outward(half: Vec3, v: Vec3): Vec3 {
  const outside = tryDirection(sub(v, clampTo(half, v)));
  if (outside) return outside.direction;
  const depth = (axis: keyof Vec3): number => half[axis] - Math.abs(v[axis]);
  const axis = depth("x") <= Math.min(depth("y"), depth("z")) ? "x" : depth("y") <= depth("z") ? "y" : "z";
  return { ...ZERO, [axis]: v[axis] < 0 ? -1 : 1 };
}

/** The point of `shape` that is furthest along `normal`, and among those the nearest to `near`. */
function surfacePoint(shape: Shape3, normal: Vec3, near: Vec3): Vec3 {
  const offset = sub(near, shape.center);
  const along = (axis: keyof Vec3): number => (normal[axis] ? normal[axis] * Infinity : offset[axis]);
  const core = clampTo(halfOf(shape), { x: along("x"), y: along("y"), z: along("z") });
  return add(add(shape.center, core), scale(normal, radiusOf(shape)));
}

/** Whether the shapes share a point. Touching counts. */
export function overlaps(a: Shape3, b: Shape3): boolean {
  const offset = sub(a.center, b.center);
  return distance(offset, clampTo(add(halfOf(a), halfOf(b)), offset)) <= radiusOf(a) + radiusOf(b);
}

/** Whether `point` is in `shape` or on its surface. */
export function contains(shape: Shape3, point: Vec3): boolean {
  return overlaps(ball(point, 0), shape);
}

/** Returns the point of `shape` that is nearest to `point`. That is `point` itself if it is inside. */
export function closestPoint(shape: Shape3, point: Vec3): Vec3 {
  if (contains(shape, point)) return { x: point.x, y: point.y, z: point.z };
  return surfacePoint(shape, outward(halfOf(shape), sub(point, shape.center)), point);
}

function cast(shape: Shape3, motion: Vec3, target: Shape3): Hit<Vec3> | undefined {
  const half = add(halfOf(shape), halfOf(target));
  const radius = radiusOf(shape) + radiusOf(target);
  const start = sub(shape.center, target.center);
  const touching = 1e-14 * (length(start) + length(half) + radius);
  // The gap is a convex function of time, so Newton's steps never pass the contact. A graze is the slowest
  // case: each step then halves what is left.
  for (let fraction = 0, steps = 0; fraction <= 1; steps++) {
    const offset = add(start, scale(motion, fraction));
    const normal = outward(half, offset);
    const gap = distance(offset, clampTo(half, offset)) - radius;
    if (gap <= touching || steps === 64) {
      return { fraction, point: surfacePoint(target, normal, add(target.center, offset)), normal };
    }
    const closing = -dot(normal, motion);
    if (!(closing > 0)) break;
    // Stopping a hair short keeps rounding from landing on the far side of a thin box.
    fraction += (gap - touching / 2) / closing;
  }
  return undefined;
}

/** Returns where `shape` first touches `target` as it moves by `motion`, or undefined if it misses. */
export function shapeCast(shape: Shape3, motion: Vec3, target: Shape3): Hit<Vec3> | undefined {
  return cast(shape, finite3("A motion", motion), target);
}

/** Returns where the segment from `from` to `from + motion` first hits `target`, or undefined if it misses. */
export function rayCast(target: Shape3, from: Vec3, motion: Vec3): Hit<Vec3> | undefined {
  return sweep([target], from, motion, 0);
}

function checkMove3(from: Vec3, motion: Vec3, radius: number): void {
  checkMove(from, motion, radius);
  finite("The z of a move", from.z + motion.z);
}

/**
 * Returns the first wall hit of a sphere that moves from `from` by `motion`, at any speed. If it starts in
 * contact, the hit's `fraction` is 0.
 */
export function sweep(
  walls: readonly Shape3[],
  from: Vec3,
  motion: Vec3,
  radius: number,
): Hit<Vec3> | undefined {
  checkMove3(from, motion, radius);
  const mover = ball(from, radius);
  let first: Hit<Vec3> | undefined;
  for (const wall of walls) first = earlier(first, cast(mover, motion, wall));
  return first;
}

/** Whether the segment from `a` to `b` touches no wall. */
export function lineOfSight(walls: readonly Shape3[], a: Vec3, b: Vec3): boolean {
  return !sweep(walls, a, sub(b, a), 0);
}

/**
 * Moves a sphere by `motion`, sliding along walls, and returns its new position. It works like
 * `geometry.slide`.
 */
export function slide(walls: readonly Shape3[], from: Vec3, motion: Vec3, radius: number): Vec3 {
  checkMove3(from, motion, radius);
  const unmet = [...walls];
  const next = (at: Vec3, step: Vec3, size: number): Hit<Vec3> | undefined => {
    const hits = unmet.map((wall) => cast(ball(at, size), step, wall));
    const first = hits.reduce(earlier, undefined);
    if (first) unmet.splice(hits.indexOf(first), 1);
    return first;
  };
  const skin = skinAt(length(from) + length(motion));
  const end = slideWith(next, from, add(from, motion), radius, skin);
  const isFree = (at: Vec3, size = radius + skin): boolean => !sweep(walls, at, ZERO, size);
  return unmet.length === walls.length || isFree(end, 0)
    ? end
    : (wayOut(from, radius + skin, 3, isFree) ?? end);
}
