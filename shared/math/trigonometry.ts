import {
  inverseFactorials,
  inverseOdds,
  polynomial,
  powerOfTwo,
  quotientError,
  sumError,
  type Wide,
} from "./precision.ts";

const SINE = /* @__PURE__ */ inverseFactorials(3, 2, 8);
const COSINE = /* @__PURE__ */ inverseFactorials(4, 2, 8);
const ARCTANGENT = /* @__PURE__ */ inverseOdds(3, 21);

// π/2 in three parts. The first two have 33 bits, so their products with a count below 2^20 are exact.
const QUARTER_TURN_1 = 1.5707963267341256;
const QUARTER_TURN_2 = 6.077100506303966e-11;
const QUARTER_TURN_3 = 2.0222662487959506e-21;
/** What `Math.PI` lacks of π. */
const PI_LOW = 1.2246467991473532e-16;

/** π/2 times 2^1200: a constant, worked out on first use. */
let longQuarterTurn = 0n;

/** Splits `x`, at least 1/2, into whole quarter turns (modulo 4) and a rest of at most π/4 either way. */
function reduceExactly(x: number): [quarters: number, ...rest: Wide] {
  if (!longQuarterTurn) {
    for (let k = 1n, term = 1n << 1200n; term; term = (term * k) / (2n * k++ + 1n)) longQuarterTurn += term;
  }
  const whole = Math.floor(x);
  const long = (BigInt(whole) << 1200n) + (BigInt((x - whole) * powerOfTwo(60)) << 1140n);
  const quarters = (long + longQuarterTurn / 2n) / longQuarterTurn;
  const rest = (long - quarters * longQuarterTurn) >> 1000n;
  const high = Number(rest);
  const unit = powerOfTwo(-200);
  return [Number(quarters & 3n), high * unit, Number(rest - BigInt(high)) * unit];
}

function sineOfReduced(quarters: number, high: number, low: number): number {
  const square = high * high;
  const head = 1 - square / 2;
  const value =
    quarters & 1
      ? head + (1 - head - square / 2 + (square * square * polynomial(COSINE, -square) - high * low))
      : high + (low * head - high * square * polynomial(SINE, -square));
  return quarters & 2 ? -value : value;
}

/** The sine of `x`, which is not negative, plus `shift` quarter turns. */
function shiftedSine(x: number, shift: number): number {
  if (!(x < Infinity)) return NaN;
  const count = Math.floor(x * (2 / Math.PI) + 0.5);
  const first = x - count * QUARTER_TURN_1;
  const second = -count * QUARTER_TURN_2;
  const high = first + second;
  const low = sumError(first, second) - count * QUARTER_TURN_3;
  // Three parts are too few for a huge angle, or for one within a hair of a multiple of π/2.
  if (count < 1e6 && Math.abs(high + low) >= count * 4e-18) {
    return sineOfReduced(count + shift, high + low, sumError(high, low));
  }
  const [quarters, exactHigh, exactLow] = reduceExactly(x);
  return sineOfReduced(quarters + shift, exactHigh, exactLow);
}

/** The sine of an angle of any size, in radians. */
export function sin(x: number): number {
  return x === 0 ? x : shiftedSine(Math.abs(x), x < 0 ? 2 : 0);
}

/** The cosine of an angle of any size, in radians. */
export function cos(x: number): number {
  return shiftedSine(Math.abs(x), 1);
}

const isNegative = (x: number): boolean => x < 0 || 1 / x < 0;

/** The angle from the +x axis to (x, y), from -π to π. */
export function atan2(y: number, x: number): number {
  const steep = Math.abs(y) > Math.abs(x);
  let rise = Math.abs(steep ? x : y);
  let run = Math.abs(steep ? y : x);
  if (rise === run) {
    rise = rise === 0 ? 0 : 1;
    run = 1;
  }

  // The angle is `eighths` of a turn plus the arctangent of a slope of at most tan(π/8) either way.
  let slope = rise / run;
  let slopeLow = 0;
  let eighths = 0;
  if (slope > 1e-10) {
    const scale = run > 1e150 ? powerOfTwo(-600) : run < 1e-150 ? powerOfTwo(600) : 1;
    rise *= scale;
    run *= scale;
    eighths = slope > Math.SQRT2 - 1 ? 1 : 0;
    const [top, bottom] = [rise - eighths * run, run + eighths * rise];
    slope = top / bottom;
    slopeLow = quotientError(top, sumError(rise, -eighths * run), bottom, sumError(run, eighths * rise));
  }
  const square = slope * slope;
  const tail = slopeLow / (1 + square) - slope * square * polynomial(ARCTANGENT, -square);

  if (steep) eighths = 2 - eighths;
  if (isNegative(x)) eighths = 4 - eighths;
  const sign = steep === isNegative(x) ? 1 : -1;
  const base = (eighths * Math.PI) / 4;
  const angle = base + sign * slope + (sumError(base, sign * slope) + (eighths * PI_LOW) / 4 + sign * tail);
  return isNegative(y) ? -angle : angle;
}
