/** Building blocks that every engine rounds alike: JavaScript never fuses or reorders `+ - * /`. */

/** A number held to about 106 bits, as a double and what rounding to it left over. */
export type Wide = [high: number, low: number];

const bits = /* @__PURE__ */ new DataView(/* @__PURE__ */ new ArrayBuffer(8));

/** For whole exponents from -1022 to 1023. */
export function powerOfTwo(exponent: number): number {
  bits.setUint32(0, (exponent + 1023) << 20);
  bits.setUint32(4, 0);
  return bits.getFloat64(0);
}

/** The binary exponent of a positive number, and -1023 for a subnormal one. */
export function exponentOf(x: number): number {
  bits.setFloat64(0, x);
  return (bits.getUint32(0) >>> 20) - 1023;
}

/** Exactly what rounding takes from `a + b`. */
export function sumError(a: number, b: number): number {
  const sum = a + b;
  const partOfB = sum - a;
  return a - (sum - partOfB) + (b - partOfB);
}

function leadingHalf(x: number): number {
  const spread = x * 134217729;
  return spread - (spread - x);
}

/** Exactly what rounding takes from `a * b`, for factors well clear of overflow and underflow. */
export function productError(a: number, b: number): number {
  const a1 = leadingHalf(a);
  const b1 = leadingHalf(b);
  return a1 * b1 - a * b + a1 * (b - b1) + (a - a1) * b1 + (a - a1) * (b - b1);
}

/** What rounding takes from `a / b`, where `a` and `b` themselves lack `aLow` and `bLow`. */
export function quotientError(a: number, aLow: number, b: number, bLow: number): number {
  const quotient = a / b;
  return (a - quotient * b - productError(quotient, b) + aLow - quotient * bLow) / b;
}

/** Coefficients go from the constant term upwards. */
export function polynomial(coefficients: readonly number[], x: number): number {
  let sum = 0;
  for (let i = coefficients.length - 1; i >= 0; i--) sum = sum * x + coefficients[i];
  return sum;
}

function factorial(n: number): number {
  return n > 1 ? n * factorial(n - 1) : 1;
}

/** 1/first!, 1/(first + step)!, and so on. Factorials are exact doubles up to 22!. */
export function inverseFactorials(first: number, step: number, length: number): number[] {
  return Array.from({ length }, (_, i) => 1 / factorial(first + step * i));
}

/** 1/first, 1/(first + 2), and so on. */
export function inverseOdds(first: number, length: number): number[] {
  return Array.from({ length }, (_, i) => 1 / (first + 2 * i));
}
