import {
  exponentOf,
  inverseFactorials,
  inverseOdds,
  polynomial,
  powerOfTwo,
  productError,
  quotientError,
  sumError,
  type Wide,
} from "./precision.ts";

const EXPONENTIAL = /* @__PURE__ */ inverseFactorials(2, 1, 13);
const LOGARITHM = /* @__PURE__ */ inverseOdds(5, 12);

// ln 2 in two parts. The first has 32 bits, so its product with any binary exponent is exact.
const LN2_HIGH = 0.6931471803691238;
const LN2_LOW = 1.9082149292705877e-10;

function wideExp(high: number, low: number): number {
  if (!(Math.abs(high) < 750)) return high < 0 ? 0 : high * Infinity;
  const exponent = Math.floor(high / Math.LN2 + 0.5);
  const head = high - exponent * LN2_HIGH;
  const tail = low - exponent * LN2_LOW;
  const rest = head + tail;
  const mantissa = 1 + head + (sumError(1, head) + tail + rest * rest * polynomial(EXPONENTIAL, rest));
  // In two steps, since 2^exponent alone may be out of range when the result is not.
  return mantissa * powerOfTwo(exponent >> 1) * powerOfTwo(exponent - (exponent >> 1));
}

/** The logarithm of a positive, finite number to about 64 bits: `pow` magnifies its error up to 745 times. */
function wideLog(x: number): Wide {
  const lift = x < 1e-300 ? 100 : x > 1e300 ? -100 : 0;
  x *= powerOfTwo(lift);
  const scale = exponentOf(x * Math.SQRT2);
  const mantissa = x * powerOfTwo(-scale);
  const exponent = scale - lift;

  // ln(mantissa) = 2 (s + s³/3 + s⁵/5 + ...). The first two terms need more than a double.
  const s = (mantissa - 1) / (mantissa + 1);
  const sLow = quotientError(mantissa - 1, 0, mantissa + 1, sumError(mantissa, 1));
  const square = s * s;
  const cube = square * s;
  const third = cube / 3;
  const thirdLow = quotientError(cube, productError(square, s) + productError(s, s) * s, 3, 0);
  const series = s + third;
  const seriesLow =
    sumError(s, third) + thirdLow + sLow / (1 - square) + cube * square * polynomial(LOGARITHM, square);

  const high = exponent * LN2_HIGH + 2 * series;
  const low = sumError(exponent * LN2_HIGH, 2 * series) + exponent * LN2_LOW + 2 * seriesLow;
  return [high + low, sumError(high, low)];
}

/** e to the power of `x`. */
export function exp(x: number): number {
  return wideExp(x, 0);
}

/** The natural logarithm. */
export function log(x: number): number {
  if (x > 0) return x === Infinity ? x : wideLog(x)[0];
  return x === 0 ? -Infinity : NaN;
}

/** `base` to the power of `exponent`, with the special cases of `Math.pow`. */
export function pow(base: number, exponent: number): number {
  if (exponent === 0) return 1;
  const size = Math.abs(base);
  const sign = (base < 0 || 1 / base < 0) && Math.abs(exponent % 2) === 1 ? -1 : 1;
  if (!(size > 0 && size < Infinity)) return sign * exp(exponent * log(size));
  if (base < 0 && Math.floor(exponent) !== exponent) return NaN;
  if (size === 1) return Number.isFinite(exponent) ? sign : NaN;
  const [high, low] = wideLog(size);
  return sign * wideExp(exponent * high, productError(exponent, high) + exponent * low);
}
