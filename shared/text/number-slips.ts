// The ways that people write numbers and that neither format allows.
import type { DataNode, Place } from "./data-node.ts";
import type { Scanner } from "./scanner.ts";
import { show } from "./suggest.ts";

const TAIL = /[\p{XID_Continue}.%°]/uy;
const UNIT = /^[\p{L}%°]{1,20}$/u;
const SPACED_UNIT = /[ \t]+[\p{L}%°]{1,20}(?=[ \t]{0,80}[,)}\r\n])/uy;
const COMMA_DIGITS = /(?:,\d{1,40}){1,8}/y;
/** In `{1: 8,5: 2}` the 5 is the next key. */
const COMMA_DIGITS_BEFORE_NO_KEY = /,\d{1,40}(?=\s*[,}])/y;
const THOUSANDS = /^[+-]?[1-9]\d{0,2}(,\d{3})+$/;

/** Takes and reports whatever is stuck to the end of the number just read, which was written as `digits`. */
export function checkNumberEnd(scanner: Scanner, place: Place, digits: string): void {
  const tail = scanner.takeAll(TAIL);
  if (tail === "") return;
  const written = digits + tail;
  if (UNIT.test(tail) && !/^[+-]?0[xob]|^[^a-z]*e$/i.test(written)) reportUnit(scanner, place, digits, tail);
  else scanner.report(place, `${show(written)} is not a number; write one like 8, -0.5 or 1e3`);
}

function reportUnit(scanner: Scanner, place: Place, digits: string, unit: string): void {
  const number = digits.length > 40 ? "the number" : digits;
  // Dropping only the letters of `500ms` or `50%` would give a valid file that means something else.
  const advice = /^(ms|min|%)$/.test(unit) ? `convert ${number} to the field's own unit` : `write ${number}`;
  scanner.report(place, `a number takes no unit; ${advice} without "${unit}"`);
}

/**
 * Reads a value that stands alone, as a field's does. Only there can `8,5` be told from two numbers, and
 * `0.5 s` from two values. `numberKeys` says that a number may start the next entry.
 */
export function readLoneValue(
  scanner: Scanner,
  readValue: (scanner: Scanner) => DataNode,
  numberKeys = false,
): DataNode {
  const start = scanner.index;
  const node = readValue(scanner);
  if (node.kind !== "number") return node;
  let digits = scanner.text.slice(start, scanner.index);
  if (!/^[+-]?[\d.]+$/.test(digits)) return node;

  const whole = digits.length <= 40 && !digits.includes(".");
  const rest = whole ? scanner.take(numberKeys ? COMMA_DIGITS_BEFORE_NO_KEY : COMMA_DIGITS) : "";
  if (rest !== "") {
    digits = mendCommas(scanner, node, digits + rest);
    node.value = Number(digits);
    checkNumberEnd(scanner, node, digits);
  }
  const unit = scanner.take(SPACED_UNIT).trim();
  if (unit !== "") reportUnit(scanner, node, digits, unit);
  return node;
}

function mendCommas(scanner: Scanner, place: Place, written: string): string {
  const joined = written.replaceAll(",", "");
  const decimal = written.replace(",", ".");
  if (decimal.includes(",")) {
    const advice = THOUSANDS.test(written) ? joined : `a list as [${written}]`;
    scanner.report(place, `a number cannot hold commas; write ${advice}`);
    return joined;
  }
  const otherwise = THOUSANDS.test(written) ? `, or ${joined} if the comma marks thousands` : "";
  scanner.report(place, `${written} has a decimal comma; write ${decimal}${otherwise}`);
  return decimal;
}
