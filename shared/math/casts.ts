import { checkMove, finite2 } from "./checks.ts";
import { edgeEnd, opensTo, outlineOf, place, type Outline } from "./outline.ts";
import { gapTo, sharedPoint, surface } from "./proximity.ts";
import type { Sector, Shape } from "./shapes.ts";
import { cross, dot, normalizeOrZero, scale, sub, tryDirection, type Vec2 } from "./vec2.ts";

/** The first contact of a moving point or shape. */
export interface Hit<V = Vec2> {
  /** How much of the motion is done at the contact, from 0 to 1. */
  readonly fraction: number;
  /** The point of contact, on the shape that was hit. */
  readonly point: V;
  /** The unit vector that points out of the shape that was hit. */
  readonly normal: V;
}

/** A contact this far behind the start still counts, so that rounding cannot put a mover past a surface. */
const BEHIND = -1e-9;

type Path = NonNullable<ReturnType<typeof tryDirection>>;

const ORIGIN: Vec2 = { x: 0, y: 0 };

/** The first of equal hits wins. */
export function earlier<H extends { fraction: number }>(a: H | undefined, b: H | undefined): H | undefined {
  return b && (!a || b.fraction < a.fraction) ? b : a;
}

/** A circle on its way, and the first contact that has been found for it. */
class Approach {
  first: Hit | undefined = undefined;
  readonly from: Vec2;
  readonly motion: Vec2;
  readonly radius: number;
  readonly direction: Vec2;
  readonly length: number;
  readonly front: Sector | undefined;

  constructor(from: Vec2, motion: Vec2, radius: number, path: Path, front: Sector | undefined) {
    this.from = from;
    this.motion = motion;
    this.radius = radius;
    this.direction = path.direction;
    this.length = path.length;
    this.front = front;
  }

  /** Meets the line that is `clearance` outside the edge from `start` to `end`. */
  edge(start: Vec2, end: Vec2, clearance: number): void {
    const { from, direction } = this;
    const ax = start.x - from.x;
    const ay = start.y - from.y;
    const bx = end.x - from.x;
    const by = end.y - from.y;
    const crossA = direction.x * ay - direction.y * ax;
    const crossB = direction.x * by - direction.y * bx;
    // The shift below is at most the clearance, so most edges are ruled out before their normal is needed.
    if (crossA < -1.01 * clearance || crossB > 1.01 * clearance) return;
    const normal = normalizeOrZero({ x: 0 - (ay - by), y: ax - bx });
    const closing = dot(normal, direction);
    if (closing >= 0) return;
    // Two edges judge their shared corner by the same number, so no ray slips between them.
    const shift = clearance * cross(direction, normal);
    if (crossA + shift >= 0 && crossB + shift <= 0)
      this.#touch((normal.x * ax + normal.y * ay + clearance) / closing, normal);
  }

  /** Meets a circle, or only the part of it that is `arc`. */
  round(center: Vec2, size: number, arc?: Sector): void {
    const { from, direction } = this;
    const x = center.x - from.x;
    const y = center.y - from.y;
    const ahead = direction.x * x + direction.y * y;
    const aside = direction.x * y - direction.y * x;
    if (ahead <= 0 || Math.abs(aside) > size) return;
    const depth = Math.sqrt((size - aside) * (size + aside));
    if ((ahead - depth) / this.length > 1) return;
    const normal = normalizeOrZero(place(ORIGIN, direction, size ? -depth : -1, -aside));
    if (!arc || opensTo(arc, normal)) this.#touch(ahead - depth, normal);
  }

  #touch(travel: number, normal: Vec2): void {
    const { first, front } = this;
    const fraction = Math.max(0, travel / this.length);
    if (!(travel >= BEHIND && fraction <= 1) || (first && first.fraction <= fraction)) return;
    if (front && !opensTo(front, scale(normal, -1))) return;
    const point = place(place(this.from, this.motion, fraction), normal, -this.radius);
    this.first = { fraction, point, normal };
  }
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
  const { corners, arc } = target;
  const clearance = radius + target.padding;
  const mover = new Approach(from, motion, radius, path, front);
  for (let i = 0; i < target.edges; i++) mover.edge(corners[i], edgeEnd(target, i), clearance);
  for (let i = 0; i < corners.length; i++) mover.round(corners[i], clearance);
  if (arc) mover.round(arc.center, arc.radius + radius, arc);
  return mover.first;
}

/** A circle that starts in contact hits at fraction 0, at the nearest point of the target's edge. */
export function castAt(target: Outline, from: Vec2, motion: Vec2, radius: number): Hit | undefined {
  if (!(gapTo(target, from) <= radius)) return approach(target, from, motion, radius);
  const { point, normal } = surface(target, from);
  return { fraction: 0, point, normal };
}

export function castCircle(target: Shape, from: Vec2, motion: Vec2, radius: number): Hit | undefined {
  return castAt(outlineOf(target), from, motion, radius);
}

/** Returns where the segment from `from` to `from + motion` first hits `target`, or undefined if it misses. */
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

/**
 * Returns where `shape` first touches `target` as it moves by `motion` without turning, or undefined if it
 * misses.
 */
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
