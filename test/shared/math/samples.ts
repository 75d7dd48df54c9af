/** Seeded random shapes, each with a brute-force model that shares no code with the queries under test. */
import fc from "fast-check";
import { geometry, type Shape, type Vec2 } from "../../../shared/math/index.ts";

export type Random = (min: number, max: number) => number;

/** Runs `check` with evenly spread numbers. fast-check's own doubles are nearly all tiny or huge. */
export function forAll(numRuns: number, check: (random: Random) => void): void {
  const property = fc.property(fc.noBias(fc.noShrink(fc.integer())), (seed) => check(randomFrom(seed)));
  fc.assert(property, { seed: 4, numRuns: numRuns * Number(process.env.MATH_RUNS ?? 1) });
}

export function randomFrom(state: number): Random {
  const word = () => {
    state = (state + 0x9e3779b9) | 0;
    let bits = Math.imul(state ^ (state >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return (bits ^ (bits >>> 16)) >>> 0;
  };
  return (min, max) => min + ((word() + word() / 2 ** 32) / 2 ** 32) * (max - min);
}

export const v = (x: number, y: number): Vec2 => ({ x, y });
export const pointIn = (random: Random, size: number) => v(random(-size, size), random(-size, size));
export const apart = (a: Vec2, b: Vec2) => Math.sqrt((a.x - b.x) ** 2 + (a.y - b.y) ** 2);
export const along = (a: Vec2, step: Vec2, t: number) => v(a.x + step.x * t, a.y + step.y * t);
export const polar = (from: Vec2, angle: number, size: number) =>
  along(from, v(Math.cos(angle), Math.sin(angle)), size);

/** A model's rim has a point at least this often. */
export const SPACING = 0.02;

export interface Model {
  shape: Shape;
  rim: Vec2[];
  inside(point: Vec2): boolean;
}

function trace(size: number, at: (t: number) => Vec2): Vec2[] {
  const steps = Math.ceil(size / SPACING) || 1;
  return Array.from({ length: steps + 1 }, (_, i) => at(i / steps));
}
const line = (a: Vec2, b: Vec2) => trace(apart(a, b), (t) => along(a, v(b.x - a.x, b.y - a.y), t));
const arc = (center: Vec2, radius: number, from: number, angle: number) =>
  trace(radius * angle, (t) => polar(center, from + angle * t, radius));

function withCorners(shape: Shape, corners: Vec2[]): Model {
  const sides = corners.map((a, i) => [a, corners[(i + 1) % corners.length]]);
  const crossedBy = (p: Vec2, [a, b]: Vec2[]) =>
    a.y > p.y !== b.y > p.y && p.x < a.x + ((p.y - a.y) / (b.y - a.y)) * (b.x - a.x);
  return {
    shape,
    rim: sides.flatMap(([a, b]) => line(a, b)),
    inside: (p) => sides.filter((side) => crossedBy(p, side)).length % 2 === 1,
  };
}

export function model(random: Random, spread = 2): Model {
  const center = pointIn(random, spread);
  const [size, other, turn] = [random(0.1, 2), random(0.05, 1), random(-Math.PI, Math.PI)];
  const local = (x: number, y: number) => polar(polar(center, turn, x), turn + Math.PI / 2, y);
  const kind = Math.floor(random(0, 6));
  if (kind === 0) {
    const inside = (p: Vec2) => apart(p, center) <= size;
    return { shape: geometry.circle(center, size), rim: arc(center, size, 0, 2 * Math.PI), inside };
  }
  if (kind === 1) {
    const corners = [local(size, other), local(-size, other), local(-size, -other), local(size, -other)];
    return withCorners(geometry.rectangle(center, 2 * size, 2 * other, turn), corners);
  }
  if (kind === 2) {
    const end = local(size, 0);
    const shaft = [local(0, other), local(size, other), local(size, -other), local(0, -other)];
    const { shape, inside } = withCorners(geometry.capsule(center, end, other), shaft);
    const caps = [
      ...arc(center, other, turn + Math.PI / 2, Math.PI),
      ...arc(end, other, turn - Math.PI / 2, Math.PI),
    ];
    return {
      shape,
      rim: [...caps, ...line(shaft[0], shaft[1]), ...line(shaft[2], shaft[3])],
      inside: (p) => inside(p) || apart(p, center) <= other || apart(p, end) <= other,
    };
  }
  if (kind === 3) {
    const angles = Array.from({ length: Math.floor(random(3, 8)) }, () => random(0, 2 * Math.PI));
    const corners = angles.sort().map((angle) => local(size * Math.cos(angle), other * Math.sin(angle)));
    return withCorners(geometry.polygon(turn > 0 ? corners : corners.toReversed()), corners);
  }
  const half = random(0.02, Math.PI);
  const edges = [-half, half].flatMap((side) => line(center, polar(center, turn + side, size)));
  return {
    shape: geometry.sector(center, size, polar(v(0, 0), turn, 3), 2 * half),
    rim: [...edges, ...arc(center, size, turn - half, 2 * half)],
    inside: (p) =>
      apart(p, center) <= size &&
      Math.cos(Math.atan2(p.y - center.y, p.x - center.x) - turn) >= Math.cos(half),
  };
}

export const toRim = ({ rim }: Model, point: Vec2) =>
  rim.reduce((least, p) => Math.min(least, apart(p, point)), Infinity);

/** Too large by at most half of `SPACING`. */
export const gapTo = (target: Model, point: Vec2) => (target.inside(point) ? 0 : toRim(target, point));
