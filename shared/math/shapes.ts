import { demand, finite, finite2, notNegative, positive } from "./checks.ts";
import { hypot } from "./scalar.ts";
import { add, cross, direction, distance, fromAngle, lerp, normalizeOrZero, sub, type Vec2 } from "./vec2.ts";

/** A 2D shape, from `geometry.circle`. */
export type Circle = Readonly<{ kind: "circle"; center: Vec2; radius: number }>;
/** A 2D shape, from `geometry.rectangle`. `axis` is the unit vector along its width. */
export type Rectangle = Readonly<{
  kind: "rectangle";
  center: Vec2;
  width: number;
  height: number;
  axis: Vec2;
}>;
/** A 2D shape, from `geometry.capsule`: a segment with a radius. */
export type Capsule = Readonly<{ kind: "capsule"; a: Vec2; b: Vec2; radius: number }>;
/**
 * A slice of a circle, from `geometry.sector`. `facing` is a unit vector. `spread` holds the cosine and sine
 * of half its angle.
 */
export type Sector = Readonly<{ kind: "sector"; center: Vec2; radius: number; facing: Vec2; spread: Vec2 }>;
/** A convex 2D shape, from `geometry.polygon`. Its points go anticlockwise. */
export type Polygon = Readonly<{ kind: "polygon"; points: readonly Vec2[] }>;

/** A solid 2D shape with a position. It includes its edge. It is plain data, so you can store it as JSON. */
export type Shape = Circle | Rectangle | Capsule | Sector | Polygon;

/** An axis-aligned box, from `geometry.bounds`. */
export interface Bounds {
  readonly min: Vec2;
  readonly max: Vec2;
}

/** Makes a circle. */
export function circle(center: Vec2, radius: number): Circle {
  return {
    kind: "circle",
    center: finite2("A circle's center", center),
    radius: notNegative("A circle's radius", radius),
  };
}

/** Makes a rectangle. `angle` rotates it about its center, in radians. */
export function rectangle(center: Vec2, width: number, height: number, angle = 0): Rectangle {
  return {
    kind: "rectangle",
    center: finite2("A rectangle's center", center),
    width: positive("A rectangle's width", width),
    height: positive("A rectangle's height", height),
    axis: fromAngle(finite("A rectangle's angle", angle)),
  };
}

/** Makes a capsule: every point within `radius` of the segment from `a` to `b`. */
export function capsule(a: Vec2, b: Vec2, radius: number): Capsule {
  return {
    kind: "capsule",
    a: finite2("A capsule's end", a),
    b: finite2("A capsule's end", b),
    radius: notNegative("A capsule's radius", radius),
  };
}

/** Makes a slice of a circle. It is `angle` radians wide, with half on each side of `facing`. */
export function sector(center: Vec2, radius: number, facing: Vec2, angle: number): Sector {
  demand(angle > 0 && angle <= 2 * Math.PI, "A sector's angle", "above 0 and at most 2π radians", angle);
  return {
    kind: "sector",
    center: finite2("A sector's center", center),
    radius: positive("A sector's radius", radius),
    facing: direction(facing).direction,
    spread: fromAngle(angle / 2),
  };
}

/** Makes a convex polygon from its corners, in clockwise or anticlockwise order. */
export function polygon(corners: readonly Vec2[]): Polygon {
  demand(corners.length >= 3, "A polygon's number of corners", "3 or more", corners.length);
  const points = corners.map((corner) => finite2("A polygon's corner", corner));
  const next = (i: number): Vec2 => points[(i + 1) % points.length];
  const area = points.reduce((sum, a, i) => sum + cross(sub(a, points[0]), sub(next(i), points[0])), 0);
  if (area < 0) points.reverse();
  const convex = points.every((a, i) => {
    const along = normalizeOrZero(sub(next(i), a));
    // The allowance is for corners that were meant to lie on a straight side.
    return points.every((p, j) => i === j || cross(along, sub(p, a)) > -1e-12 * distance(p, a));
  });
  if (area === 0 || !convex) {
    throw new RangeError("A polygon must be convex, with some area and no corner given twice");
  }
  return { kind: "polygon", points };
}

/** A copy of `shape`, moved by `offset`. */
export function translate<S extends Shape>(shape: S, offset: Vec2): S {
  finite2("An offset", offset);
  if (shape.kind === "polygon") return { ...shape, points: shape.points.map((p) => add(p, offset)) };
  if (shape.kind === "capsule") return { ...shape, a: add(shape.a, offset), b: add(shape.b, offset) };
  return { ...shape, center: add(shape.center, offset) };
}

/** The largest `x * p.x + y * p.y` over the points p of `shape`, for a unit (x, y). Allocates nothing. */
export function reach(shape: Shape, x: number, y: number): number {
  if (shape.kind === "polygon") {
    let most = -Infinity;
    for (const p of shape.points) most = Math.max(most, p.x * x + p.y * y);
    return most;
  }
  if (shape.kind === "capsule") {
    return Math.max(shape.a.x * x + shape.a.y * y, shape.b.x * x + shape.b.y * y) + shape.radius;
  }
  const middle = shape.center.x * x + shape.center.y * y;
  if (shape.kind === "circle") return middle + shape.radius;
  const axis = shape.kind === "sector" ? shape.facing : shape.axis;
  const along = axis.x * x + axis.y * y;
  const across = Math.abs(axis.x * y - axis.y * x);
  if (shape.kind === "rectangle") return middle + (Math.abs(along) * shape.width + across * shape.height) / 2;
  const { spread } = shape;
  return middle + shape.radius * (along >= spread.x ? 1 : Math.max(0, along * spread.x + across * spread.y));
}

/** The smallest axis-aligned box around `shape`. */
export function bounds(shape: Shape): Bounds {
  return {
    min: { x: 0 - reach(shape, -1, 0), y: 0 - reach(shape, 0, -1) },
    max: { x: reach(shape, 1, 0), y: reach(shape, 0, 1) },
  };
}

/**
 * Returns a circle that contains `shape`. For a sector it is the sector's own circle. For a polygon it is
 * centered on the polygon's bounds.
 */
export function boundingCircle(shape: Shape): Circle {
  switch (shape.kind) {
    case "rectangle":
      return circle(shape.center, hypot(shape.width, shape.height) / 2);
    case "capsule":
      return circle(lerp(shape.a, shape.b, 0.5), distance(shape.a, shape.b) / 2 + shape.radius);
    case "polygon": {
      const { min, max } = bounds(shape);
      const center = lerp(min, max, 0.5);
      return circle(center, Math.max(...shape.points.map((p) => distance(p, center))));
    }
    default:
      return circle(shape.center, shape.radius);
  }
}
