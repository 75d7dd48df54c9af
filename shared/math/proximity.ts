import {
  edgeEnd,
  nearestFraction,
  nearestOnEdge,
  opensTo,
  outlineOf,
  place,
  type Outline,
} from "./outline.ts";
import { clamp, hypot, lerp as lerpNumber } from "./scalar.ts";
import type { Shape } from "./shapes.ts";
import { cross, distance, length, lerp, perp, sub, tryDirection, type Vec2 } from "./vec2.ts";

/** The nearest point of a shape's edge, the outward normal there, and the distance, which is negative inside. */
export interface Surface {
  readonly point: Vec2;
  readonly normal: Vec2;
  readonly gap: number;
}

const unit = (v: Vec2): Vec2 | undefined => tryDirection(v)?.direction;
const side = (a: Vec2, b: Vec2, point: Vec2): number => cross(sub(b, a), sub(point, a));

/** The `gap` of `surface`, to the bit. Most casts need no more, so for a shape with no arc it allocates nothing. */
export function gapTo(outline: Outline, from: Vec2): number {
  const { corners, edges, padding, arc } = outline;
  if (arc) return surface(outline, from).gap;
  const { x, y } = from;
  let inside = edges > 2;
  let gap = Infinity;
  for (let i = 0; i < edges; i++) {
    const a = corners[i];
    const b = edgeEnd(outline, i);
    const edgeX = b.x - a.x;
    const edgeY = b.y - a.y;
    const along = ((x - a.x) * edgeX + (y - a.y) * edgeY) / (edgeX * edgeX + edgeY * edgeY);
    const fraction = clamp(along || 0, 0, 1);
    const away = hypot(x - lerpNumber(a.x, b.x, fraction), y - lerpNumber(a.y, b.y, fraction));
    inside &&= edgeX * (y - a.y) - edgeY * (x - a.x) >= 0;
    if (away < gap) gap = away;
  }
  return (inside ? -gap : gap) - padding;
}

export function surface(outline: Outline, from: Vec2): Surface {
  const { corners, edges, padding, arc } = outline;
  let inside = edges > 2;
  let gap = Infinity;
  let nearest = 0;
  for (let i = 0; i < edges; i++) {
    const away = distance(from, nearestOnEdge(corners[i], edgeEnd(outline, i), from));
    inside &&= side(corners[i], edgeEnd(outline, i), from) >= 0;
    if (away < gap) {
      gap = away;
      nearest = i;
    }
  }
  if (arc) {
    const offset = sub(from, arc.center);
    const beyond = length(offset) - arc.radius;
    if (opensTo(arc, offset)) {
      inside = beyond <= 0;
      if (beyond > -gap) {
        const normal = unit(offset) ?? arc.facing;
        return { point: place(arc.center, normal, arc.radius), normal, gap: beyond };
      }
    }
  }

  const a = corners[nearest];
  const b = edgeEnd(outline, nearest);
  const fraction = nearestFraction(a, b, from);
  const core = lerp(a, b, fraction);
  // Beside an edge its own normal is used: the difference of two close points would be mostly rounding.
  const flip = edges === 2 && !arc && side(a, b, from) > 0;
  const ofEdge = unit(perp(flip ? sub(b, a) : sub(a, b))) ?? { x: 1, y: 0 };
  const atCorner = (fraction === 0 || fraction === 1) && gap > 1e-12;
  const normal = (atCorner && unit(inside ? sub(core, from) : sub(from, core))) || ofEdge;
  return { point: place(core, normal, padding), normal, gap: (inside ? -gap : gap) - padding };
}

/** Whether `point` is in `shape` or on its edge. */
export function contains(shape: Shape, point: Vec2): boolean {
  return gapTo(outlineOf(shape), point) <= 0;
}

/** Returns the point of `shape` that is nearest to `point`. That is `point` itself if it is inside. */
export function closestPoint(shape: Shape, point: Vec2): Vec2 {
  const nearest = surface(outlineOf(shape), point);
  return nearest.gap > 0 ? nearest.point : { x: point.x, y: point.y };
}

/** A point of `target` that `other` covers too, if a corner of `other` or an arc of `target` shows one. */
function reachInto(other: Outline, target: Outline): Vec2 | undefined {
  const probes = [...other.corners];
  if (target.arc) {
    const { center } = target.arc;
    for (let i = 0; i < other.edges; i++)
      probes.push(nearestOnEdge(other.corners[i], edgeEnd(other, i), center));
    const toward = other.arc && sub(center, other.arc.center);
    if (toward && opensTo(other.arc, toward)) {
      probes.push(lerp(other.arc.center, center, Math.min(1, other.arc.radius / length(toward))));
    }
  }
  for (const probe of probes) {
    const { gap, point } = surface(target, probe);
    if (gap <= other.padding) return gap > 0 ? point : probe;
  }
  return undefined;
}

function edgeCrossing(first: Outline, second: Outline): Vec2 | undefined {
  for (let i = 0; i < first.edges; i++) {
    for (let j = 0; j < second.edges; j++) {
      const [a, b, c, d] = [first.corners[i], edgeEnd(first, i), second.corners[j], edgeEnd(second, j)];
      const [fromA, fromB] = [side(c, d, a), side(c, d, b)];
      if (fromA * fromB >= 0 || side(a, b, c) * side(a, b, d) >= 0) continue;
      // Rounding gives the sides any sign when both edges lie on one line, however far apart they are.
      const crossing = lerp(a, b, fromA / (fromA - fromB));
      if (distance(crossing, nearestOnEdge(c, d, crossing)) <= 1e-9 * distance(c, d)) return crossing;
    }
  }
  return undefined;
}

/** Some point that is in both, if there is one. */
export function sharedPoint(a: Outline, b: Outline): Vec2 | undefined {
  return reachInto(a, b) ?? reachInto(b, a) ?? edgeCrossing(a, b);
}

/** Whether the shapes share a point. Touching counts. */
export function overlaps(a: Shape, b: Shape): boolean {
  return sharedPoint(outlineOf(a), outlineOf(b)) !== undefined;
}
