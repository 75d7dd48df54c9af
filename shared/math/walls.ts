import { castAt, earlier, type Hit } from "./casts.ts";
import { checkMove } from "./checks.ts";
import type { Outline } from "./outline.ts";
import type { Shape } from "./shapes.ts";
import { skinAt, slideWith, wayOut } from "./sliding.ts";
import { add, sub, type Vec2 } from "./vec2.ts";
import type { Vec3 } from "./vec3.ts";
import { indexOf, type WallIndex } from "./wall-index.ts";

/**
 * Returns the first wall hit of a circle that moves from `from` by `motion`, at any speed. If it starts in
 * contact, the hit's `fraction` is 0.
 */
export function sweep(walls: readonly Shape[], from: Vec2, motion: Vec2, radius: number): Hit | undefined {
  checkMove(from, motion, radius);
  return firstHit(indexOf(walls), from, motion, radius);
}

function firstHit(index: WallIndex, from: Vec2, motion: Vec2, radius: number): Hit | undefined {
  let first: Hit | undefined;
  for (const wall of index.near(from, motion, radius))
    first = earlier(first, castAt(wall.outline, from, motion, radius));
  return first;
}

/** Whether the segment from `a` to `b` touches no wall. */
export function lineOfSight(walls: readonly Shape[], a: Vec2, b: Vec2): boolean {
  return !sweep(walls, a, sub(b, a), 0);
}

const lift = ({ x, y }: Vec2): Vec3 => ({ x, y, z: 0 });

function slideNear(index: WallIndex, from: Vec2, goal: Vec2, radius: number, skin: number): Vec2 {
  const seen: Shape[] = [];
  const unmet: Outline[] = [];
  let startedInside = false;
  const cast = (at: Vec2, motion: Vec2, size: number): Hit<Vec3> | undefined => {
    for (const wall of index.near(at, motion, size)) {
      if (seen.includes(wall.shape)) continue;
      seen.push(wall.shape);
      for (const part of wall.parts) unmet.push(part);
    }
    let first: Hit | undefined;
    let met = -1;
    for (let i = 0; i < unmet.length; i++) {
      const hit = earlier(first, castAt(unmet[i], at, motion, size));
      if (hit !== first) met = i;
      first = hit;
    }
    if (met >= 0) unmet.splice(met, 1);
    startedInside ||= first?.fraction === 0;
    return first && { fraction: first.fraction, point: lift(first.point), normal: lift(first.normal) };
  };
  const end = slideWith(cast, lift(from), lift(goal), radius, skin);
  const isFree = (at: Vec2, size = radius + skin): boolean => !firstHit(index, at, { x: 0, y: 0 }, size);
  const { x, y } =
    !startedInside || isFree(end, 0) ? end : (wayOut(lift(from), radius + skin, 2, isFree) ?? end);
  return { x, y };
}

/**
 * Moves a circle from `from` by `motion`, sliding along walls, and returns its new position. A circle that
 * starts inside a wall is pushed out. It keeps a small gap, so you can safely round the result to 1/1024 or
 * to float32.
 */
export function slide(walls: readonly Shape[], from: Vec2, motion: Vec2, radius: number): Vec2 {
  checkMove(from, motion, radius);
  const goal = add(from, motion);
  const skin = skinAt(Math.max(Math.abs(from.x) + Math.abs(motion.x), Math.abs(from.y) + Math.abs(motion.y)));
  const index = indexOf(walls);
  return index.near(from, motion, radius + skin).length > 0
    ? slideNear(index, from, goal, radius, skin)
    : goal;
}
