/** Elementary functions in BigInt fixed point. They share no code or constant with the ones under test. */

/** Enough to hold the smallest double, and to reduce the largest by 2π, with hundreds of bits to spare. */
export const BITS = 1400n;
export const ONE = 1n << BITS;

const abs = (a: bigint) => (a < 0n ? -a : a);
const multiply = (a: bigint, b: bigint) => (a < 0n !== b < 0n ? -(abs(a * b) >> BITS) : (a * b) >> BITS);
const divide = (a: bigint, b: bigint) => (a << BITS) / b;
const bitLength = (a: bigint) => BigInt(abs(a).toString(2).length);

export function fixed(x: number): bigint {
  let shift = BITS;
  for (; !Number.isInteger(x); shift--) x *= 2;
  return BigInt(x) << shift;
}

/** Sums `first`, `next(first, 1)`, ... until the terms are 2^-`bits` of the first. */
function series(first: bigint, next: (term: bigint, n: bigint) => bigint, bits = 120n): bigint {
  const negligible = abs(first) >> bits;
  let sum = 0n;
  for (let term = first, n = 1n; abs(term) > negligible; term = next(term, n++)) sum += term;
  return sum;
}

/** atan(x) for a sign of -1, and atanh(x) for +1. */
function oddSeries(x: bigint, sign: bigint, bits?: bigint): bigint {
  const square = sign * multiply(x, x);
  return series(x, (term, n) => (multiply(term, square) * (2n * n - 1n)) / (2n * n + 1n), bits);
}

export const PI = 16n * oddSeries(ONE / 5n, -1n, BITS) - 4n * oddSeries(ONE / 239n, -1n, BITS);
export const LN2 = 2n * oddSeries(ONE / 3n, 1n, BITS);

function integerRoot(a: bigint): bigint {
  let root = 1n << (bitLength(a) / 2n + 1n);
  for (let next = (root + a / root) / 2n; next < root; next = (root + a / root) / 2n) root = next;
  return root;
}

export const hypot = (x: bigint, y: bigint, z = 0n) =>
  x === 0n && y === 0n && z === 0n ? 0n : integerRoot(x * x + y * y + z * z);

export function sin(x: bigint): bigint {
  const r = x % PI;
  const square = multiply(r, r);
  const value = series(r, (term, n) => -multiply(term, square) / (2n * n * (2n * n + 1n)), 200n);
  return (x / PI) % 2n === 0n ? value : -value;
}

export const cos = (x: bigint) => sin(x + PI / 2n);

export function atan2(y: bigint, x: bigint): bigint {
  if (y < 0n) return -atan2(-y, x);
  if (x < 0n) return PI - atan2(y, -x);
  if (y > x) return PI / 2n - atan2(x, y);
  if (2n * y > x) return PI / 4n - atan2(x - y, x + y);
  return oddSeries(divide(y, x), -1n);
}

export function exp(x: bigint): bigint {
  const r = x % LN2;
  return series(ONE, (term, n) => multiply(term, r) / n) << (x / LN2);
}

export function log(x: bigint): bigint {
  const exponent = bitLength(x) - BITS - 1n;
  const mantissa = x >> exponent;
  return exponent * LN2 + 2n * oddSeries(divide(mantissa - ONE, mantissa + ONE), 1n, 200n);
}

export const pow = (x: bigint, y: bigint) => exp(multiply(log(x), y));

/** How far `actual` is from `exact`, in units of the spacing of doubles at `exact`. */
export function ulps(actual: number, exact: bigint): number {
  if (!Number.isFinite(actual)) return Infinity;
  const normal = bitLength(exact) - 53n;
  const subnormal = BITS - 1074n;
  return Number((abs(fixed(actual) - exact) * 1000n) >> (normal > subnormal ? normal : subnormal)) / 1000;
}
