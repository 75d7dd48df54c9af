import { checkMove, finite2 } from "./checks.ts";
import { edgeEnd, opensTo, outlineOf, place, type Outline } from "./outline.ts";
import { sharedPoint, surface } from "./proximity.ts";
import type { Sector, Shape } from "./shapes.ts";
import { cross, dot, normalizeOrZero, perp, scale, sub, tryDirection, type Vec2 } from "./vec2.ts";

export interface Hit<V = Vec2> {
  /** How much of the motion comes before the contact, from 0 to 1. */
  readonly fraction: number;
  /** The contact, on the shape that was hit. */
  readonly point: V;
  /** The unit vector out of the shape that was hit. */
  readonly normal: V;
}

/** A contact this far behind the start still counts, so that rounding cannot put a mover past a surface. */
const BEHIND = -1e-9;

const ORIGIN: Vec2 = { x: 0, y: 0 };

/** The first of equal hits wins. */
export function earlier<H extends { fraction: number }>(a: H | undefined, b: H | undefined): H | undefined {
  return b && (!a || b.fraction < a.fraction) ? b : a;
}

/**
 * Where a circle that starts clear of `target` first touches it. With `front`, only that sector's arc
 * is cast, and not the whole circle.
 */
function approach(
  target: Outline,
  from: Vec2,
  motion: Vec2,
  radius: number,
  front?: Sector,
): Hit | undefined {
  const path = tryDirection(motion);
  if (!path) return undefined;
  const { direction, length } = path;
  const clearance = radius + target.padding;
  let first: Hit | undefined;

  const touch = (travel: number, normal: Vec2): void => {
    const fraction = Math.max(0, travel / length);
    if (!(travel >= BEHIND && fraction <= 1) || (first && first.fraction <= fraction)) return;
    if (front && !opensTo(front, scale(normal, -1))) return;
    first = { fraction, point: place(place(from, motion, fraction), normal, -radius), normal };
  };
  const touchRound = (center: Vec2, size: number, arc?: Sector): void => {
    const offset = sub(center, from);
    const ahead = dot(direction, offset);
    const aside = cross(direction, offset);
    if (ahead <= 0 || Math.abs(aside) > size) return;
    const depth = Math.sqrt((size - aside) * (size + aside));
    const normal = normalizeOrZero(place(ORIGIN, direction, size ? -depth : -1, -aside));
    if (!arc || opensTo(arc, normal)) touch(ahead - depth, normal);
  };

  for (let i = 0; i < target.edges; i++) {
    const a = sub(target.corners[i], from);
    const b = sub(edgeEnd(target, i), from);
    const normal = normalizeOrZero(perp(sub(a, b)));
    const closing = dot(normal, direction);
    if (closing >= 0) continue;
    // Two edges judge their shared corner by the same number, so no ray slips between them.
    const shift = clearance * cross(direction, normal);
    if (cross(direction, a) + shift >= 0 && cross(direction, b) + shift <= 0) {
      touch((dot(normal, a) + clearance) / closing, normal);
    }
  }
  for (const corner of target.corners) touchRound(corner, clearance);
  if (target.arc) touchRound(target.arc.center, target.arc.radius + radius, target.arc);
  return first;
}

/** A circle that starts in contact hits at fraction 0, at the nearest point of the target's edge. */
export function castCircle(target: Shape, from: Vec2, motion: Vec2, radius: number): Hit | undefined {
  const outline = outlineOf(target);
  const { gap, point, normal } = surface(outline, from);
  return gap <= radius ? { fraction: 0, point, normal } : approach(outline, from, motion, radius);
}

/** Where the segment from `from` to `from + motion` first meets `target`. */
export function rayCast(target: Shape, from: Vec2, motion: Vec2): Hit | undefined {
  checkMove(from, motion, 0);
  return castCircle(target, from, motion, 0);
}

/** The first contact that a corner or the arc of `mover` makes. */
function lead(mover: Outline, motion: Vec2, target: Outline): Hit | undefined {
  let first = mover.arc && approach(target, mover.arc.center, motion, mover.arc.radius, mover.arc);
  for (const corner of mover.corners) first = earlier(first, approach(target, corner, motion, mover.padding));
  return first;
}

/** Where `shape`, moving by `motion` without turning, first touches `target`. */
export function shapeCast(shape: Shape, motion: Vec2, target: Shape): Hit | undefined {
  finite2("A motion", motion);
  if (shape.kind === "circle") return castCircle(target, shape.center, motion, shape.radius);
  const mover = outlineOf(shape);
  const still = outlineOf(target);
  const shared = sharedPoint(mover, still);
  if (shared) {
    const { point, normal } = surface(still, shared);
    return { fraction: 0, point, normal };
  }
  // What remains is the target's corners and arc against the mover's edges: the same cast, seen from the mover.
  const back = lead(still, scale(motion, -1), mover);
  return earlier(
    lead(mover, motion, still),
    back && {
      fraction: back.fraction,
      point: place(back.point, motion, back.fraction),
      normal: sub(ORIGIN, back.normal),
    },
  );
}
