import type { Place } from "./data-node.ts";
import { checkNumberEnd } from "./number-slips.ts";
import type { Scanner } from "./scanner.ts";
import { show } from "./suggest.ts";

const NOT_FINITE = /[+-]?(?:inf|NaN)(?:f32|f64)?(?!\p{XID_Continue})/uy;
const PREFIXED = /[+-]?0(?:x[\da-fA-F][\da-fA-F_]*|o[0-7][0-7_]*|b[01][01_]*)/y;
const DECIMAL = /[+-]?(?:\d[\d_]*(?:\.(?:\d[\d_]*)?)?|\.\d[\d_]*)(?:[eE][+-]?_*\d[\d_]*)?/y;
const SUFFIX = /(?:[iu](?:8|16|32|64|128)|f32|f64)(?!\w)/y;
/** Past every integer type. It spares BigInt the digits of an absurd number, which it reads slowly. */
const BEYOND_128_BITS = 1e39;

/** Reads a number if one comes next. A type suffix is checked, but never rounds the value. */
export function readRonNumber(scanner: Scanner): number | undefined {
  const place = scanner.place();
  const sign = scanner.at("-") ? -1 : 1;
  const word = scanner.take(NOT_FINITE);
  if (word !== "") return word.includes("NaN") ? NaN : sign * Infinity;

  const digits = scanner.take(PREFIXED) || scanner.take(DECIMAL);
  if (digits === "") return undefined;
  const suffix = scanner.take(SUFFIX);
  const magnitude = digits.replace(/^[+-]|_/g, "");
  if (suffix !== "" && !fits(sign, magnitude, suffix)) reportMisfit(scanner, place, digits, suffix);
  checkNumberEnd(scanner, place, digits + suffix);
  return sign * Number(magnitude);
}

function fits(sign: number, magnitude: string, suffix: string): boolean {
  const prefixed = /^0[xob]/.test(magnitude);
  if (suffix.startsWith("f")) return !prefixed;
  if ((!prefixed && /\D/.test(magnitude)) || Number(magnitude) > BEYOND_128_BITS) return false;
  const value = BigInt(sign) * BigInt(magnitude);
  const bits = Number(suffix.slice(1));
  return value === (suffix.startsWith("u") ? BigInt.asUintN(bits, value) : BigInt.asIntN(bits, value));
}

function reportMisfit(scanner: Scanner, place: Place, digits: string, suffix: string): void {
  scanner.report(place, `${show(digits)} does not fit the type ${suffix}; remove "${suffix}"`);
}
