/** One form for every shape, so that each query is written once and not for each pair of kinds. */
import { clamp } from "./scalar.ts";
import type { Sector, Shape } from "./shapes.ts";
import { cross, dot, lerp, sub, type Vec2 } from "./vec2.ts";

/** The shape is every point within `padding` of the area inside the edges and the arc. */
export interface Outline {
  /** Anticlockwise. A circle has one, and a capsule two. */
  readonly corners: readonly Vec2[];
  /** Edge i runs from corner i to the next. */
  readonly edges: number;
  readonly padding: number;
  /** Stands in for the edge from the last corner to the first. */
  readonly arc?: Sector;
}

/** The point `along` and `across` a unit `axis` from `origin`. */
export function place(origin: Vec2, axis: Vec2, along: number, across = 0): Vec2 {
  return { x: origin.x + axis.x * along - axis.y * across, y: origin.y + axis.y * along + axis.x * across };
}

export function outlineOf(shape: Shape): Outline {
  switch (shape.kind) {
    case "circle":
      return { corners: [shape.center], edges: 1, padding: shape.radius, arc: undefined };
    case "capsule":
      return { corners: [shape.a, shape.b], edges: 2, padding: shape.radius, arc: undefined };
    case "polygon":
      return { corners: shape.points, edges: shape.points.length, padding: 0, arc: undefined };
    case "rectangle": {
      const corner = (x: number, y: number): Vec2 =>
        place(shape.center, shape.axis, (x * shape.width) / 2, (y * shape.height) / 2);
      const corners = [corner(1, 1), corner(-1, 1), corner(-1, -1), corner(1, -1)];
      return { corners, edges: 4, padding: 0, arc: undefined };
    }
    case "sector": {
      const { center, facing, radius, spread } = shape;
      const tip = (side: number): Vec2 => place(center, facing, radius * spread.x, side * radius * spread.y);
      return { corners: [tip(1), center, tip(-1)], edges: 2, padding: 0, arc: shape };
    }
  }
}

export function edgeEnd({ corners }: Outline, edge: number): Vec2 {
  return corners[edge + 1 < corners.length ? edge + 1 : 0];
}

/** Where the segment from `a` to `b` is nearest to `point`, from 0 to 1. */
export function nearestFraction(a: Vec2, b: Vec2, point: Vec2): number {
  const edge = sub(b, a);
  return clamp(dot(sub(point, a), edge) / dot(edge, edge) || 0, 0, 1);
}

export function nearestOnEdge(a: Vec2, b: Vec2, point: Vec2): Vec2 {
  return lerp(a, b, nearestFraction(a, b, point));
}

/** Whether `v` points into the sector's opening. The allowance leaves no crack between the arc and the edges. */
export function opensTo({ facing, spread }: Sector, v: Vec2): boolean {
  const along = dot(facing, v);
  const across = Math.abs(cross(facing, v));
  if (along < 0 && spread.x > 0) return false;
  return along * spread.y - across * spread.x >= -1e-14 * (Math.abs(along) + across);
}
