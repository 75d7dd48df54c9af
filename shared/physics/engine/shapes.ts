import type { Shape } from "@dimforge/rapier3d-deterministic-compat";
import { show } from "../../game/plugin-tools.ts";
import type { Vec3 } from "../../math/index.ts";
import { add, cross, dot, length, sub } from "../../math/vec3.ts";
import { checkVector, coordinate, size, within } from "../model/checks.ts";
import type { CompoundShape, HeightFieldShape, MeshShape, ShapeData } from "../model/options.ts";
import { type Bounds, boundsAround, boundsAt, lift, turnOf, ZERO } from "../model/space.ts";
import type { Engine } from "./rapier.ts";

/** A checked shape, as Rapier describes it. */
export interface Outline {
  readonly shape: Shape;
  readonly bounds: Bounds;
}

/** A hull that is thinner than this share of its length has no inside. */
const THINNEST = 1e-4;

export const isHollow = ({ shape }: ShapeData): boolean => shape === "mesh" || shape === "heightField";

export function pointsOf(numbers: ArrayLike<number>, flat: boolean): Vec3[] {
  const stride = flat ? 2 : 3;
  if (!(numbers?.length > 0) || numbers.length % stride !== 0)
    throw new RangeError(`its points must be a list of numbers, ${stride} for each point`);
  return Array.from({ length: numbers.length / stride }, (_, i) => {
    const part = (k: number): number => coordinate(`points[${i * stride + k}]`, numbers[i * stride + k]);
    return { x: part(0), y: part(1), z: flat ? 0 : part(2) };
  });
}

function hasInside([first, ...rest]: readonly Vec3[], flat: boolean): boolean {
  const spokes = rest.map((point) => sub(point, first));
  const longest = (vectors: Vec3[]): Vec3 => vectors.reduce((a, b) => (length(b) > length(a) ? b : a), ZERO);
  const along = longest(spokes);
  const normal = longest(spokes.map((spoke) => cross(along, spoke)));
  const least = THINNEST * Math.max(1, length(along));
  if (length(normal) <= least * length(along)) return false;
  return flat || spokes.some((spoke) => Math.abs(dot(normal, spoke)) > least * length(normal));
}

export function indicesOf({ indices }: MeshShape, points: readonly Vec3[], flat: boolean): number[] {
  return indices ? Array.from(indices) : points.flatMap((_, i) => (!flat ? [i] : i > 0 ? [i - 1, i] : []));
}

function mesh({ rapier, flat }: Engine, data: MeshShape): Outline {
  const points = pointsOf(data.points, flat);
  const given = indicesOf(data, points, flat);
  const corners = flat ? 2 : 3;
  if (given.length % corners !== 0) throw new RangeError(`its indices must come ${corners} at a time`);
  given.forEach((index, i) =>
    within(`indices[${i}]`, Number.isInteger(index) ? index : NaN, 0, points.length - 1),
  );
  // Exported models often have triangles of no area, which have no normal.
  const kept = given.filter((_, i) => {
    const [a, b, c] = given
      .slice(i - (i % corners), i - (i % corners) + corners)
      .map((index) => points[index]);
    return length(flat ? sub(b, a) : cross(sub(b, a), sub(c, a))) > 1e-9;
  });
  if (kept.length === 0) throw new RangeError(`it has no ${flat ? "line" : "triangle"} of any size`);
  const [vertices, indices] = [Float32Array.from(data.points), Uint32Array.from(kept)];
  return {
    shape: flat
      ? new rapier.Polyline(vertices, indices)
      : new rapier.TriMesh(vertices, indices, rapier.TriMeshFlags.FIX_INTERNAL_EDGES),
    bounds: boundsAround(points),
  };
}

/** Rapier's own height field cannot be asked for a contact, so it is made a mesh. */
export function meshOfHeights(
  { heights, width, depth, columns }: HeightFieldShape,
  flat: boolean,
): MeshShape {
  const across = flat ? heights?.length : (columns ?? Math.sqrt(heights?.length));
  const rows = heights?.length / across;
  if (!Number.isInteger(across) || !Number.isInteger(rows) || across < 2 || (!flat && rows < 2))
    throw new RangeError(
      `its heights must be ${flat ? "at least 2" : "at least 2 rows, each of 2 or more columns"}`,
    );
  const [xs, zs] = [size("its width", width), flat ? 0 : size("its depth", depth)];
  const points: number[] = [];
  const indices: number[] = [];
  for (let i = 0; i < heights.length; i++) {
    const [column, row] = [i % across, Math.floor(i / across)];
    points.push((column / (across - 1) - 0.5) * xs, coordinate(`heights[${i}]`, heights[i]));
    if (!flat) points.push((row / (rows - 1) - 0.5) * zs);
    if (row > 0 && column > 0) indices.push(i - across - 1, i - 1, i - across, i - across, i - 1, i);
  }
  return { shape: "mesh", points, indices: flat ? undefined : indices };
}

function compound(engine: Engine, { parts }: CompoundShape): Outline {
  if (!(parts?.length > 0) || parts.some((part: ShapeData) => isHollow(part) || part.shape === "compound"))
    throw new RangeError("its parts must be one or more balls, boxes, capsules, cylinders or hulls");
  const outlines = parts.map((part) => outlineOf(engine, part));
  const poses = parts.map(({ at = ZERO, rotation = {} }) => {
    checkVector("at", at, engine.flat);
    for (const value of Object.values(rotation)) coordinate("a part's rotation", value);
    return { at: lift(at), turn: turnOf(rotation) };
  });
  const boxes = outlines.map(({ bounds }, i) => boundsAt(bounds, poses[i]));
  return {
    shape: new engine.rapier.Compound(
      outlines.map(({ shape }) => shape),
      poses.map(({ at }) => at),
      poses.map(({ turn }) => engine.rotation(turn)),
    ),
    bounds: boundsAround(boxes.flatMap(({ center, half }) => [sub(center, half), add(center, half)])),
  };
}

/** Throws a `RangeError` that says what is wrong with the shape. */
export function outlineOf(engine: Engine, data: ShapeData): Outline {
  const { rapier, flat } = engine;
  const centered = (shape: Shape, x: number, y: number, z: number): Outline => ({
    shape,
    bounds: { center: ZERO, half: { x, y, z: flat ? 0 : z } },
  });
  switch (data?.shape) {
    case "ball": {
      const radius = size("its radius", data.radius);
      return centered(new rapier.Ball(radius), radius, radius, radius);
    }
    case "box": {
      const [x, y] = [size("its width", data.width) / 2, size("its height", data.height) / 2];
      const z = flat ? 0 : size("its depth", data.depth) / 2;
      return centered(new rapier.Cuboid(x, y, z), x, y, z);
    }
    case "capsule":
    case "cylinder": {
      const [radius, y] = [size("its radius", data.radius), size("its height", data.height) / 2];
      if (data.shape === "cylinder")
        return centered(
          flat ? new rapier.Cuboid(radius, y, 0) : new rapier.Cylinder(y, radius),
          radius,
          y,
          radius,
        );
      if (y < radius)
        throw new RangeError(`its height must be at least twice its radius, got ${data.height}`);
      return centered(
        y > radius ? new rapier.Capsule(y - radius, radius) : new rapier.Ball(y),
        radius,
        y,
        radius,
      );
    }
    case "hull": {
      const points = pointsOf(data.points, flat);
      if (!hasInside(points, flat))
        throw new RangeError(`its points are all ${flat ? "on one line" : "in one plane"}`);
      const Hull = rapier[(flat ? "ConvexPolygon" : "ConvexPolyhedron") as "ConvexPolyhedron"];
      return { shape: new Hull(Float32Array.from(data.points)), bounds: boundsAround(points) };
    }
    case "mesh":
      return mesh(engine, data);
    case "heightField":
      return mesh(engine, meshOfHeights(data, flat));
    case "compound":
      return compound(engine, data);
    default:
      throw new RangeError(
        `there is no shape ${show((data as ShapeData)?.shape)}; use ball, box, capsule, cylinder, hull, mesh, heightField or compound`,
      );
  }
}
