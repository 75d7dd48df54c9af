/**
 * Sliding along convex walls, in two dimensions or three.
 *
 * Each wall that the mover meets gives a plane, with the whole wall behind it. The mover then heads for the point
 * nearest to its goal that is in front of every plane so far. It cannot meet those walls again, so each is cast
 * against until it is hit once, and corners need no special case.
 *
 * The mover is stopped half a skin from a wall and aims for a whole skin. Rounding moves it by less than half a
 * skin, so it stays out of the wall, and also clear of the corner of the next wall in a row.
 */
import type { Hit } from "./casts.ts";
import { add, distance, dot, lerp, normalizeOrZero, scale, sub, type Vec3 } from "./vec3.ts";

/** The points p with `dot(normal, p) >= offset`. */
interface Plane {
  readonly normal: Vec3;
  readonly offset: number;
}

/** After meeting this many walls in one step, the mover stops where it is. */
const MAX_CONTACTS = 16;

/** Over twice what rounding to 1/1024, or to float32, does to coordinates of at most `size`. */
export function skinAt(size: number): number {
  return Math.max(1 / 512, size / 4e6);
}

/** The nearest point to `goal` in front of all `planes`, moving only at right angles to the `fixed` unit vectors. */
function nearestAllowed(goal: Vec3, planes: Plane[], slack: number, fixed: Vec3[] = []): Vec3 | undefined {
  let best: Vec3 | undefined = goal;
  for (let i = 0; best && i < planes.length; i++) {
    const { normal, offset } = planes[i];
    if (dot(normal, best) >= offset - slack) continue;
    // The answer lies on a plane that the best point so far is behind, which leaves one dimension fewer.
    let free = normal;
    for (const axis of fixed) free = sub(free, scale(axis, dot(free, axis)));
    const size = Math.sqrt(dot(free, free));
    if (size < 1e-7) return undefined;
    const onPlane = add(goal, scale(free, (offset - dot(normal, goal)) / (size * size)));
    best =
      i === 0
        ? onPlane
        : nearestAllowed(onPlane, planes.slice(0, i), slack, [...fixed, scale(free, 1 / size)]);
  }
  return best;
}

/**
 * Where to head for. In a sharp wedge a whole skin is only to be had far back, so half will do. A mover that is
 * in a gap too narrow even for that may go anywhere that is no deeper.
 */
function aim(at: Vec3, goal: Vec3, planes: Plane[], skin: number): Vec3 {
  const slack = skin / 1e5;
  for (const margin of [skin, skin / 2]) {
    const padded = planes.map(({ normal, offset }) => ({ normal, offset: offset + margin }));
    let depth = 0;
    for (const { normal, offset } of padded) depth = Math.max(depth, offset - dot(normal, at));
    const retreat = margin === skin ? 4 * depth : 16 * depth + 64 * skin;
    const target = nearestAllowed(goal, padded, slack);
    if (target && distance(target, goal) <= distance(at, goal) + retreat) return target;
  }
  const noDeeper = planes.map(({ normal, offset }) => ({
    normal,
    offset: Math.min(offset + skin / 2, dot(normal, at)),
  }));
  return nearestAllowed(goal, noDeeper, slack) ?? at;
}

/** `cast` gives the first hit on a wall that it has not given before. */
export function slideWith(
  cast: (from: Vec3, motion: Vec3, radius: number) => Hit<Vec3> | undefined,
  from: Vec3,
  goal: Vec3,
  radius: number,
  skin: number,
): Vec3 {
  const planes: Plane[] = [];
  let at = from;
  let target = goal;
  while (planes.length < MAX_CONTACTS) {
    const hit = cast(at, sub(target, at), radius + skin / 2);
    if (!hit) return target;
    at = lerp(at, target, hit.fraction);
    planes.push({ normal: hit.normal, offset: dot(hit.normal, hit.point) + radius });
    target = aim(at, goal, planes, skin);
  }
  return at;
}

/**
 * A free place near a mover whose center is in a wall, where the shortest way out of that wall leads into
 * the next one. Tries the axes and diagonals, at distances that grow from `first` to about a thousand times that.
 */
export function wayOut(
  from: Vec3,
  first: number,
  dimensions: 2 | 3,
  isFree: (at: Vec3) => boolean,
): Vec3 | undefined {
  for (let away = first; away < 1024 * first; away *= 1.25) {
    for (let i = 1; i < (dimensions === 2 ? 9 : 27); i++) {
      const digit = (place: number): number => [0, 1, -1][Math.floor(i / place) % 3];
      const at = add(from, scale(normalizeOrZero({ x: digit(1), y: digit(3), z: digit(9) }), away));
      if (isFree(at)) return at;
    }
  }
  return undefined;
}
