import { demand, finite } from "./checks.ts";
import { copies, type CurveValue, perAxis, type Plain } from "./curve-values.ts";
import * as easings from "./easings.ts";

export type EaseName = keyof typeof easings;

export interface Keyframe<V> {
  readonly time: number;
  readonly value: V;
  /** How it goes on to the next keyframe. By default, `"linear"`. */
  readonly ease?: EaseName;
}

export type Keyframes<V> = Readonly<{ kind: "keyframes"; keys: readonly Required<Keyframe<V>>[] }>;

/** Cubic Bézier segments, end to end: a start, and then two control points and an end for each. */
export type Spline<V> = Readonly<{ kind: "spline"; points: readonly V[] }>;

/** A value that changes with time. It is plain data, so it survives JSON and fits in a `field.data`. */
export type Curve<V extends CurveValue = CurveValue> = Keyframes<V> | Spline<V>;

/** Goes through each value at its time. Two keyframes at one time make a jump. */
export function keyframes<V extends CurveValue>(frames: readonly Keyframe<V>[]): Keyframes<Plain<V>> {
  demand(frames.length > 0, "The number of keyframes", "1 or more", frames.length);
  const values = copies(frames.map(({ value }) => value));
  const keys = frames.map(({ time, ease = "linear" }, i) => {
    const name = `The time of keyframe ${i}`;
    demand(finite(name, time) >= (frames[i - 1]?.time ?? time), name, "no earlier than the one before", time);
    demand(
      Object.keys(easings).includes(ease),
      `The ease of keyframe ${i}`,
      'a name such as "cubicOut"',
      ease,
    );
    return Object.freeze({ time, value: values[i], ease });
  });
  return Object.freeze({ kind: "keyframes", keys: Object.freeze(keys) });
}

/** Takes 3 points for a quadratic curve, or 4 for a cubic one and 3 more for each further segment. */
export function bezier<V extends CurveValue>(points: readonly V[]): Spline<Plain<V>> {
  const count = points.length;
  demand(
    count === 3 || (count > 1 && count % 3 === 1),
    "A Bézier curve's number of points",
    "3, 4, 7, 10 and so on",
    count,
  );
  const own = copies(points);
  if (count > 3) return Object.freeze({ kind: "spline", points: Object.freeze(own) });
  const [a, b, c] = points;
  const control = (end: V): V => perAxis(end, (pick) => (pick(end) + 2 * pick(b)) / 3);
  return bezier([a, control(a), control(c), c]);
}

/** Goes through each point. Its velocity there is the point's tangent, in units for each segment. */
export function hermite<V extends CurveValue>(
  points: readonly V[],
  tangents: readonly V[],
): Spline<Plain<V>> {
  checkPoints(points);
  demand(tangents.length === points.length, "The number of tangents", "that of the points", tangents.length);
  copies([...points, ...tangents]);
  const control = (i: number, side: number): V =>
    perAxis(points[i], (pick) => pick(points[i]) + (side * pick(tangents[i])) / 3);
  return bezier(
    points.flatMap((point, i) => (i === 0 ? [point] : [control(i - 1, 1), control(i, -1), point])),
  );
}

function checkPoints(points: readonly CurveValue[]): void {
  demand(points.length >= 2, "A spline's number of points", "2 or more", points.length);
  copies(points);
}

/** A spline whose knot and tangent at each point follow from that point and its two neighbours. */
function fromNeighbours<V extends CurveValue>(
  points: readonly V[],
  closed: boolean,
  knot: (before: number, own: number, after: number) => number,
): Spline<Plain<V>> {
  checkPoints(points);
  const count = points.length;
  const [knots, tangents]: [V[], V[]] = [[], []];
  for (let i = 0; i < count + Number(closed); i++) {
    const [before, own, after] = [i - 1, i, i + 1].map((at) => points[closed ? (at + count) % count : at]);
    const isEnd = before === undefined || after === undefined;
    knots.push(isEnd ? own : perAxis(own, (pick) => knot(pick(before), pick(own), pick(after))));
    tangents.push(perAxis(own, (pick) => (pick(after ?? own) - pick(before ?? own)) / (isEnd ? 1 : 2)));
  }
  return hermite(knots, tangents);
}

/** Goes smoothly through each point. A `closed` one comes back to the first. */
export function catmullRom<V extends CurveValue>(
  points: readonly V[],
  { closed = false }: { closed?: boolean } = {},
): Spline<Plain<V>> {
  return fromNeighbours(points, closed, (_, own) => own);
}

/** Smoother still, but it only passes near the points. An open one starts at the first and ends at the last. */
export function bSpline<V extends CurveValue>(
  points: readonly V[],
  { closed = false }: { closed?: boolean } = {},
): Spline<Plain<V>> {
  return fromNeighbours(points, closed, (before, own, after) => (before + 4 * own + after) / 6);
}
