import { demand, finite } from "./checks.ts";

export * from "./easings.ts";

/** Returns an easing that rises in `count` equal jumps. Each jump comes at the end of its interval. */
export function steps(count: number): (t: number) => number {
  demand(Number.isInteger(count) && count > 0, "The number of steps", "a whole number above 0", count);
  return (t) => (t <= 0 ? 0 : t >= 1 ? 1 : Math.floor(t * count) / count);
}

/** Returns the easing that CSS calls `cubic-bezier`. */
export function cubicBezier(x1: number, y1: number, x2: number, y2: number): (t: number) => number {
  for (const x of [x1, x2]) demand(x >= 0 && x <= 1, "A control point's x", "from 0 to 1", x);
  for (const y of [y1, y2]) finite("A control point's y", y);
  const at = (a: number, b: number, s: number): number => 3 * (1 - s) * s * ((1 - s) * a + s * b) + s * s * s;
  return (t) => {
    if (!(t > 0 && t < 1)) return t <= 0 ? 0 : t >= 1 ? 1 : NaN;
    // x never falls as s rises, so halving finds s even where the curve is flat.
    let s = 0.5;
    for (let step = 0.25; step > 1e-14; step /= 2) s += at(x1, x2, s) < t ? step : -step;
    return at(y1, y2, s);
  };
}
