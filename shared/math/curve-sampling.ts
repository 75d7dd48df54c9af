import { demand, finite, positive } from "./checks.ts";
import type { Curve, Keyframes, Spline } from "./curve-makers.ts";
import { type CurveValue, perAxis, sizeOf } from "./curve-values.ts";
import * as easings from "./easings.ts";
import { clamp, lerp } from "./scalar.ts";

/** A segment's length is summed over this many pieces. */
const PIECES = 32;

/** The last index below `count` whose `keyOf` is at most `wanted`, or else 0. */
function lastUpTo(count: number, keyOf: (index: number) => number, wanted: number): number {
  let low = 0;
  for (let high = count - 1; low < high;) {
    const middle = (low + high + 1) >>> 1;
    if (keyOf(middle) <= wanted) low = middle;
    else high = middle - 1;
  }
  return low;
}

function sampleKeys<V extends CurveValue>({ keys }: Keyframes<V>, time: number): V {
  const index = lastUpTo(keys.length, (i) => keys[i].time, time);
  const [from, to = from] = [keys[index], keys[index + 1]];
  const share = to.time > from.time ? easings[from.ease]((time - from.time) / (to.time - from.time)) : 0;
  return perAxis(from.value, (pick) => lerp(pick(from.value), pick(to.value), share));
}

const segmentsOf = ({ points }: Spline<CurveValue>): number => (points.length - 1) / 3;

/** Applies `formula` to the four points of the segment at `t`, with the time within that segment. */
function onSegment<V extends CurveValue>(
  spline: Spline<V>,
  t: number,
  formula: (a: number, b: number, c: number, d: number, s: number) => number,
): V {
  demand(spline.kind === "spline", "This curve", "a spline", spline.kind);
  const { points } = spline;
  const along = clamp(finite("A curve's time", t), 0, 1) * segmentsOf(spline);
  const segment = Math.min(Math.floor(along), segmentsOf(spline) - 1);
  const i = 3 * segment;
  return perAxis(points[i], (pick) =>
    formula(pick(points[i]), pick(points[i + 1]), pick(points[i + 2]), pick(points[i + 3]), along - segment),
  );
}

/**
 * Returns a curve's value at a time. A spline's time runs from 0 to 1. Before its start and after its end, a
 * curve keeps its nearest value.
 */
export function sample<V extends CurveValue>(curve: Curve<V>, time: number): V {
  if (curve.kind === "keyframes") return sampleKeys(curve, finite("A curve's time", time));
  return onSegment(curve, time, (a, b, c, d, s) => {
    const middle = lerp(b, c, s);
    return lerp(lerp(lerp(a, b, s), middle, s), lerp(middle, lerp(c, d, s), s), s);
  });
}

/** Returns how fast `sample` changes with `t`. Outside 0 to 1, it returns the velocity at the nearer end. */
export function velocity<V extends CurveValue>(spline: Spline<V>, t: number): V {
  return onSegment(
    spline,
    t,
    (a, b, c, d, s) => 3 * segmentsOf(spline) * lerp(lerp(b - a, c - b, s), lerp(c - b, d - c, s), s),
  );
}

/** The length from time `from` to `to` within one segment, by two-point Gauss quadrature. */
function lengthBetween(spline: Spline<CurveValue>, from: number, to: number): number {
  const [middle, half] = [(from + to) / 2, (to - from) / 2];
  const offset = half / Math.sqrt(3);
  return half * (sizeOf(velocity(spline, middle - offset)) + sizeOf(velocity(spline, middle + offset)));
}

const tables = new WeakMap<Spline<CurveValue>, readonly number[]>();

/** The length up to the start of each piece, and then the whole. */
function lengthsOf(spline: Spline<CurveValue>): readonly number[] {
  demand(spline.kind === "spline", "This curve", "a spline", spline.kind);
  const known = tables.get(spline);
  if (known) return known;
  const count = PIECES * segmentsOf(spline);
  const table = [0];
  for (let i = 0; i < count; i++) table.push(table[i] + lengthBetween(spline, i / count, (i + 1) / count));
  if (Object.isFrozen(spline)) tables.set(spline, table);
  return table;
}

/** Returns the distance along a spline, from its start to its end. */
export function length(spline: Spline<CurveValue>): number {
  const table = lengthsOf(spline);
  return table[table.length - 1];
}

/**
 * Returns the time at which a spline has covered `distance`. Sample at that time to move at a constant speed.
 */
export function timeAt(spline: Spline<CurveValue>, distance: number): number {
  const table = lengthsOf(spline);
  const count = table.length - 1;
  if (finite("A distance", distance) <= 0) return 0;
  if (distance >= table[count]) return 1;
  const i = lastUpTo(count, (at) => table[at], distance);
  const [from, to] = [i / count, (i + 1) / count];
  // Within a piece, take the speed to change evenly, at the rate that the lengths of its halves show.
  const whole = table[i + 1] - table[i];
  const first = clamp((4 * lengthBetween(spline, from, (from + to) / 2)) / whole - 1, 0, 2);
  const share = (distance - table[i]) / whole;
  const root = first + Math.sqrt(Math.max(0, first * first + 4 * (1 - first) * share));
  return root > 0 ? lerp(from, to, Math.min(1, (2 * share) / root)) : from;
}

/** Wraps a time, so that it starts again from 0 after each `period`. */
export function repeat(time: number, period = 1): number {
  const rest = finite("A time", time) % positive("A period", period);
  return rest < 0 ? rest + period : rest;
}

/** Wraps a time, so that it goes from 0 to `period`, back to 0, and so on. */
export function pingPong(time: number, period = 1): number {
  const rest = repeat(time, 2 * positive("A period", period));
  return rest > period ? 2 * period - rest : rest;
}
