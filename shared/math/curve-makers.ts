import { demand, finite } from "./checks.ts";
import { copies, type CurveValue, perAxis, type Widened } from "./curve-values.ts";
import * as easings from "./easings.ts";

/**
 * The name of an easing in `ease`, such as "cubicOut". It excludes `steps` and `cubicBezier`, which take
 * arguments.
 */
export type EaseName = keyof typeof easings;

/** A value at a time, for `curves.keyframes`. */
export interface Keyframe<V> {
  readonly time: number;
  readonly value: V;
  /** The easing from this keyframe to the next. The default is `"linear"`. */
  readonly ease?: EaseName;
}

/** What `curves.keyframes` returns. */
export type Keyframes<V> = Readonly<{ kind: "keyframes"; keys: readonly Required<Keyframe<V>>[] }>;

/**
 * A chain of cubic Bézier segments. `points` has the start, and then two control points and an end for each
 * segment.
 */
export type Spline<V> = Readonly<{ kind: "spline"; points: readonly V[] }>;

/**
 * A value that changes with time. Read it with `curves.sample`. It is plain data, so you can store it as JSON
 * or in a `field.data`.
 */
export type Curve<V extends CurveValue = CurveValue> = Keyframes<V> | Spline<V>;

/** Makes a curve that passes through each value at its time. Two keyframes at the same time make a jump. */
export function keyframes<V extends CurveValue>(frames: readonly Keyframe<V>[]): Keyframes<Widened<V>> {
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

/**
 * Makes a Bézier spline. Give 3 points for a quadratic curve, or 4 for a cubic curve and 3 more for each
 * extra segment.
 */
export function bezier<V extends CurveValue>(points: readonly V[]): Spline<Widened<V>> {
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

/**
 * Makes a spline that passes through each point. Its velocity there is the point's tangent, in units per
 * segment.
 */
export function hermite<V extends CurveValue>(
  points: readonly V[],
  tangents: readonly V[],
): Spline<Widened<V>> {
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
): Spline<Widened<V>> {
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

/** Makes a spline that passes smoothly through each point. A `closed` one returns to the first point. */
export function catmullRom<V extends CurveValue>(
  points: readonly V[],
  { closed = false }: { closed?: boolean } = {},
): Spline<Widened<V>> {
  return fromNeighbours(points, closed, (_, own) => own);
}

/**
 * Makes a spline that is smoother than `catmullRom`, but only passes near the points. An open one starts at
 * the first point and ends at the last.
 */
export function bSpline<V extends CurveValue>(
  points: readonly V[],
  { closed = false }: { closed?: boolean } = {},
): Spline<Widened<V>> {
  return fromNeighbours(points, closed, (before, own, after) => (before + 4 * own + after) / 6);
}
