// Each takes the share of the time that has passed, and gives the share of the way. Each is exactly 0 up to 0,
// and exactly 1 from 1 on.

import { pow } from "./exponential.ts";
import { cos, sin } from "./trigonometry.ts";

type Formula = (t: number) => number;

const start = (formula: Formula, t: number): number => (t <= 0 ? 0 : t >= 1 ? 1 : formula(t));
const end = (formula: Formula, t: number): number => 1 - start(formula, 1 - t);
const both = (formula: Formula, t: number): number =>
  t < 0.5 ? start(formula, 2 * t) / 2 : 1 - start(formula, 2 - 2 * t) / 2;

/** With this, `back` passes its ends by a tenth. */
const OVERSHOOT = 1.70158;

const same: Formula = (t) => t;
const quadratic: Formula = (t) => t * t;
const cubic: Formula = (t) => t * t * t;
const quartic: Formula = (t) => t * t * t * t;
const quintic: Formula = (t) => t * t * t * t * t;
const sine: Formula = (t) => 1 - cos((t * Math.PI) / 2);
const circular: Formula = (t) => 1 - Math.sqrt(1 - t * t);
const exponential: Formula = (t) => (pow(2, 10 * t) - 1) / 1023;
const elastic: Formula = (t) => -pow(2, 10 * t - 10) * sin(((10 * t - 10.75) * 2 * Math.PI) / 3);
const back: Formula = (t) => t * t * ((OVERSHOOT + 1) * t - OVERSHOOT);
const smooth: Formula = (t) => t * t * (3 - 2 * t);
const smoother: Formula = (t) => t * t * t * (t * (6 * t - 15) + 10);

/** Parabolas of one curvature. Each is half as wide as the next, and the last stops at its top. */
function bounce(t: number): number {
  const x = 11 * t;
  const [middle, half] = x < 1 ? [0.5, 0.5] : x < 3 ? [2, 1] : x < 7 ? [5, 2] : [11, 4];
  return (half * half - (x - middle) * (x - middle)) / 16;
}

export const linear = (t: number): number => start(same, t);
/** Stays at 0 until the time is over. */
export const hold = (t: number): number => (t >= 1 ? 1 : 0);
export const smoothStep = (t: number): number => start(smooth, t);
export const smootherStep = (t: number): number => start(smoother, t);

export const quadraticIn = (t: number): number => start(quadratic, t);
export const quadraticOut = (t: number): number => end(quadratic, t);
export const quadraticInOut = (t: number): number => both(quadratic, t);

export const cubicIn = (t: number): number => start(cubic, t);
export const cubicOut = (t: number): number => end(cubic, t);
export const cubicInOut = (t: number): number => both(cubic, t);

export const quarticIn = (t: number): number => start(quartic, t);
export const quarticOut = (t: number): number => end(quartic, t);
export const quarticInOut = (t: number): number => both(quartic, t);

export const quinticIn = (t: number): number => start(quintic, t);
export const quinticOut = (t: number): number => end(quintic, t);
export const quinticInOut = (t: number): number => both(quintic, t);

export const sineIn = (t: number): number => start(sine, t);
export const sineOut = (t: number): number => end(sine, t);
export const sineInOut = (t: number): number => both(sine, t);

export const circularIn = (t: number): number => start(circular, t);
export const circularOut = (t: number): number => end(circular, t);
export const circularInOut = (t: number): number => both(circular, t);

export const exponentialIn = (t: number): number => start(exponential, t);
export const exponentialOut = (t: number): number => end(exponential, t);
export const exponentialInOut = (t: number): number => both(exponential, t);

export const elasticIn = (t: number): number => start(elastic, t);
export const elasticOut = (t: number): number => end(elastic, t);
export const elasticInOut = (t: number): number => both(elastic, t);

export const backIn = (t: number): number => start(back, t);
export const backOut = (t: number): number => end(back, t);
export const backInOut = (t: number): number => both(back, t);

export const bounceIn = (t: number): number => start(bounce, t);
export const bounceOut = (t: number): number => end(bounce, t);
export const bounceInOut = (t: number): number => both(bounce, t);
