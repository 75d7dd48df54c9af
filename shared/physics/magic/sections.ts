// Spells happen in a plane. In 3D, a collider's walls are its outline where a level plane cuts it.

import { capsule, circle, polygon } from "../../math/geometry.ts";
import type { Shape, Vec2, Vec3 } from "../../math/index.ts";
import { cross, distance, sub } from "../../math/vec2.ts";
import { lerp } from "../../math/vec3.ts";
import { indicesOf, meshOfHeights, pointsOf } from "../engine/shapes.ts";
import type { MeshShape, ShapeData } from "../model/options.ts";
import { compose, lift, type Pose, rotate, toWorld, turnOf, UP, ZERO } from "../model/space.ts";

/** Of the wall that a mesh's line makes. */
const THICKNESS = 0.01;
/** Corners that are nearer than this, or turn by less, are no corners. */
const TINY = 1e-6;

/** The height of the plane, or undefined in 2D, where all is in it already. */
type Height = number | undefined;

/** Where the plane cuts the lines between each two of `points`. */
function cut(points: readonly Vec3[], height: Height): Vec2[] {
  if (height === undefined) return points.map(({ x, y }) => ({ x, y }));
  const above = points.filter(({ y }) => y > height);
  return points
    .filter(({ y }) => y <= height)
    .flatMap((low) => above.map((high) => lerp(low, high, (height - low.y) / (high.y - low.y))))
    .map(({ x, z }) => ({ x, y: z }));
}

function around(points: Vec2[]): Shape[] {
  const side = (sorted: readonly Vec2[]): Vec2[] => {
    const kept: Vec2[] = [];
    for (const point of sorted) {
      while (
        kept.length > 1 &&
        cross(sub(kept[kept.length - 1], kept[kept.length - 2]), sub(point, kept[kept.length - 2])) <
          TINY * TINY
      )
        kept.pop();
      kept.push(point);
    }
    return kept.slice(0, -1);
  };
  const snapped = points.map(({ x, y }) => ({
    x: Math.round(x / TINY) * TINY,
    y: Math.round(y / TINY) * TINY,
  }));
  snapped.sort((a, b) => a.x - b.x || a.y - b.y);
  const corners = [...side(snapped), ...side(snapped.reverse())];
  return corners.length < 3 ? [] : [polygon(corners)];
}

function cornersOf(x: number, y: number, z: number): Vec3[] {
  return [0, 1, 2, 3, 4, 5, 6, 7].map((i) => ({ x: i & 1 ? x : -x, y: i & 2 ? y : -y, z: i & 4 ? z : -z }));
}

function linesOf(mesh: MeshShape, pose: Pose, height: Height): Shape[] {
  const flat = height === undefined;
  const points = pointsOf(mesh.points, flat).map((point) => toWorld(pose, point));
  const indices = indicesOf(mesh, points, flat);
  const corners = flat ? 2 : 3;
  const lines: Shape[] = [];
  for (let i = 0; i < indices.length; i += corners) {
    const [a, b] = cut(
      indices.slice(i, i + corners).map((index) => points[index]),
      height,
    );
    if (b && distance(a, b) > TINY) lines.push(capsule(a, b, THICKNESS));
  }
  return lines;
}

/** A shape as walls. In 3D, a capsule or a cylinder that leans counts as the box around it. */
export function sectionOf(data: ShapeData, pose: Pose, height: Height): Shape[] {
  const flat = height === undefined;
  const { at } = pose;
  const hull = (points: readonly Vec3[]): Shape[] =>
    around(
      cut(
        points.map((point) => toWorld(pose, point)),
        height,
      ),
    );
  /** Of a round end whose center is `beyond` from the plane. */
  const disc = (radius: number, beyond: number): Shape[] =>
    beyond < radius
      ? [circle({ x: at.x, y: flat ? at.y : at.z }, Math.sqrt(radius * radius - beyond * beyond))]
      : [];
  const off = flat ? 0 : Math.abs(height - at.y);
  switch (data.shape) {
    case "ball":
      return disc(data.radius, off);
    case "box":
      return hull(cornersOf(data.width / 2, data.height / 2, flat ? 0 : (data.depth ?? 0) / 2));
    case "capsule":
    case "cylinder": {
      const { radius } = data;
      const half = data.height / 2;
      if (flat && data.shape === "capsule") {
        const [a, b] = cut(
          [half - radius, radius - half].map((y) => toWorld(pose, { x: 0, y, z: 0 })),
          height,
        );
        return [capsule(a, b, radius)];
      }
      if (flat || Math.abs(rotate(pose.turn, UP).y) < 0.999)
        return hull(cornersOf(radius, half, flat ? 0 : radius));
      return off >= half ? [] : disc(radius, data.shape === "capsule" ? Math.max(0, off - half + radius) : 0);
    }
    case "hull":
      return hull(pointsOf(data.points, flat));
    case "mesh":
      return linesOf(data, pose, height);
    case "heightField":
      return linesOf(meshOfHeights(data, flat), pose, height);
    case "compound":
      return data.parts.flatMap((part) => {
        const placed = {
          at: toWorld(pose, lift(part.at ?? ZERO)),
          turn: compose(pose.turn, turnOf(part.rotation)),
        };
        return sectionOf(part, placed, height);
      });
  }
}
