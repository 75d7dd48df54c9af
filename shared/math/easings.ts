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

/** Moves at a constant speed. */
export const linear = (t: number): number => start(same, t);
/** Stays at 0, and jumps to 1 at the end. */
export const hold = (t: number): number => (t >= 1 ? 1 : 0);
/** Starts and ends at zero speed. */
export const smoothStep = (t: number): number => start(smooth, t);
/** Starts and ends at zero speed and zero acceleration. */
export const smootherStep = (t: number): number => start(smoother, t);

/** Starts slowly, on a quadratic curve. */
export const quadraticIn = (t: number): number => start(quadratic, t);
/** Ends slowly, on a quadratic curve. */
export const quadraticOut = (t: number): number => end(quadratic, t);
/** Starts and ends slowly, on a quadratic curve. */
export const quadraticInOut = (t: number): number => both(quadratic, t);

/** Starts slowly, on a cubic curve. */
export const cubicIn = (t: number): number => start(cubic, t);
/** Ends slowly, on a cubic curve. */
export const cubicOut = (t: number): number => end(cubic, t);
/** Starts and ends slowly, on a cubic curve. */
export const cubicInOut = (t: number): number => both(cubic, t);

/** Starts slowly, on a quartic curve. */
export const quarticIn = (t: number): number => start(quartic, t);
/** Ends slowly, on a quartic curve. */
export const quarticOut = (t: number): number => end(quartic, t);
/** Starts and ends slowly, on a quartic curve. */
export const quarticInOut = (t: number): number => both(quartic, t);

/** Starts slowly, on a quintic curve. */
export const quinticIn = (t: number): number => start(quintic, t);
/** Ends slowly, on a quintic curve. */
export const quinticOut = (t: number): number => end(quintic, t);
/** Starts and ends slowly, on a quintic curve. */
export const quinticInOut = (t: number): number => both(quintic, t);

/** Starts slowly, on a sine curve. */
export const sineIn = (t: number): number => start(sine, t);
/** Ends slowly, on a sine curve. */
export const sineOut = (t: number): number => end(sine, t);
/** Starts and ends slowly, on a sine curve. */
export const sineInOut = (t: number): number => both(sine, t);

/** Starts slowly, on a circular curve. */
export const circularIn = (t: number): number => start(circular, t);
/** Ends slowly, on a circular curve. */
export const circularOut = (t: number): number => end(circular, t);
/** Starts and ends slowly, on a circular curve. */
export const circularInOut = (t: number): number => both(circular, t);

/** Starts slowly, on an exponential curve. */
export const exponentialIn = (t: number): number => start(exponential, t);
/** Ends slowly, on an exponential curve. */
export const exponentialOut = (t: number): number => end(exponential, t);
/** Starts and ends slowly, on an exponential curve. */
export const exponentialInOut = (t: number): number => both(exponential, t);

/** Wobbles like a spring at the start. */
export const elasticIn = (t: number): number => start(elastic, t);
/** Wobbles like a spring at the end. */
export const elasticOut = (t: number): number => end(elastic, t);
/** Wobbles like a spring at both ends. */
export const elasticInOut = (t: number): number => both(elastic, t);

/** Overshoots at the start. */
export const backIn = (t: number): number => start(back, t);
/** Overshoots at the end. */
export const backOut = (t: number): number => end(back, t);
/** Overshoots at both ends. */
export const backInOut = (t: number): number => both(back, t);

/** Bounces at the start. */
export const bounceIn = (t: number): number => start(bounce, t);
/** Bounces at the end. */
export const bounceOut = (t: number): number => end(bounce, t);
/** Bounces at both ends. */
export const bounceInOut = (t: number): number => both(bounce, t);
