import { castCircle, earlier, type Hit } from "./casts.ts";
import { checkMove } from "./checks.ts";
import { place } from "./outline.ts";
import { bounds, type Sector, type Shape } from "./shapes.ts";
import { skinAt, slideWith, wayOut } from "./sliding.ts";
import { add, sub, type Vec2 } from "./vec2.ts";
import type { Vec3 } from "./vec3.ts";

interface Boxes {
  readonly walls: readonly Shape[];
  /** For each wall: its least x and y, and its greatest. */
  readonly sides: Float64Array;
}

const NO_WALLS: readonly Shape[] = [];
const boxesByList = new WeakMap<readonly Shape[], Boxes>();

/** Shapes never change, but a list of them may. */
function boxesOf(walls: readonly Shape[]): Float64Array {
  const known = boxesByList.get(walls);
  let same = known?.walls.length === walls.length;
  for (let i = 0; same && i < walls.length; i++) same = known?.walls[i] === walls[i];
  if (known && same) return known.sides;
  const sides = Float64Array.from(walls.map(bounds).flatMap(({ min, max }) => [min.x, min.y, max.x, max.y]));
  boxesByList.set(walls, { walls: [...walls], sides });
  return sides;
}

/** The walls whose box meets the box around the move. If none does, it allocates nothing. */
function near(walls: readonly Shape[], from: Vec2, motion: Vec2, radius: number): readonly Shape[] {
  const sides = boxesOf(walls);
  const margin = radius + 1e-6;
  const left = from.x + Math.min(motion.x, 0) - margin;
  const top = from.y + Math.min(motion.y, 0) - margin;
  const right = from.x + Math.max(motion.x, 0) + margin;
  const bottom = from.y + Math.max(motion.y, 0) + margin;
  let found: Shape[] | undefined;
  for (let i = 0; i < sides.length; i += 4) {
    if (sides[i] <= right && sides[i + 1] <= bottom && sides[i + 2] >= left && sides[i + 3] >= top)
      (found ??= []).push(walls[i / 4]);
  }
  return found ?? NO_WALLS;
}

/** The first hit of a circle that moves from `from` by `motion`, however fast. One that starts in contact hits at 0. */
export function sweep(walls: readonly Shape[], from: Vec2, motion: Vec2, radius: number): Hit | undefined {
  checkMove(from, motion, radius);
  let first: Hit | undefined;
  for (const wall of near(walls, from, motion, radius))
    first = earlier(first, castCircle(wall, from, motion, radius));
  return first;
}

/** Whether the segment from `a` to `b` touches no wall. */
export function lineOfSight(walls: readonly Shape[], a: Vec2, b: Vec2): boolean {
  return !sweep(walls, a, sub(b, a), 0);
}

/** Only a sector of more than half a turn is not convex. */
function convexParts(wall: Shape): Shape[] {
  if (wall.kind !== "sector" || wall.spread.x >= 0) return [wall];
  const spread = { x: Math.sqrt((1 + wall.spread.x) / 2), y: Math.sqrt((1 - wall.spread.x) / 2) };
  const half = (side: number): Sector => ({
    ...wall,
    facing: place({ x: 0, y: 0 }, wall.facing, spread.x, side * spread.y),
    spread,
  });
  return [half(1), half(-1)];
}

const lift = ({ x, y }: Vec2): Vec3 => ({ x, y, z: 0 });

function slideNear(walls: readonly Shape[], from: Vec2, goal: Vec2, radius: number, skin: number): Vec2 {
  const seen: Shape[] = [];
  const unmet = new Set<Shape>();
  let startedInside = false;
  const cast = (at: Vec2, motion: Vec2, size: number): Hit<Vec3> | undefined => {
    for (const wall of near(walls, at, motion, size)) {
      if (seen.includes(wall)) continue;
      seen.push(wall);
      for (const part of convexParts(wall)) unmet.add(part);
    }
    let first: Hit | undefined;
    let met: Shape | undefined;
    for (const part of unmet) {
      const hit = earlier(first, castCircle(part, at, motion, size));
      if (hit !== first) met = part;
      first = hit;
    }
    if (met) unmet.delete(met);
    startedInside ||= first?.fraction === 0;
    return first && { fraction: first.fraction, point: lift(first.point), normal: lift(first.normal) };
  };
  const end = slideWith(cast, lift(from), lift(goal), radius, skin);
  const isFree = (at: Vec2, size = radius + skin): boolean => !sweep(walls, at, { x: 0, y: 0 }, size);
  const { x, y } =
    !startedInside || isFree(end, 0) ? end : (wayOut(lift(from), radius + skin, 2, isFree) ?? end);
  return { x, y };
}

/**
 * Where a circle ends up that tries to move from `from` by `motion`, and slides along the walls in its way.
 * It keeps a small gap, so the result may be rounded to 1/1024 or to float32. One that starts in a wall is pushed out.
 */
export function slide(walls: readonly Shape[], from: Vec2, motion: Vec2, radius: number): Vec2 {
  checkMove(from, motion, radius);
  const goal = add(from, motion);
  const skin = skinAt(Math.max(Math.abs(from.x) + Math.abs(motion.x), Math.abs(from.y) + Math.abs(motion.y)));
  return near(walls, from, motion, radius + skin).length > 0
    ? slideNear(walls, from, goal, radius, skin)
    : goal;
}
