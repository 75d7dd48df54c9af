// What may stand between two tokens. Each format reports the other's comments and spaces, and reads on.
import { MAX_NESTING } from "./limits.ts";
import type { Scanner } from "./scanner.ts";
import { showCharacter } from "./unexpected.ts";

const JSON_SPACE = /[ \t\r\n]+/y;
const RON_SPACE = /[ \t\r\n\v\f\u0085\u200e\u200f\u2028\u2029]+/y;
const STRAY_SPACE = /[^\S \t\r\n]|[\u200b-\u200f\u2060]/y;
const NON_BREAKING = "\u00a0\u2007\u202f";
const LINE_COMMENT = /\/\/[^\r\n]*/y;

export function skipRonGap(scanner: Scanner): void {
  do scanner.take(RON_SPACE);
  while (skipComment(scanner, true) || skipStraySpaces(scanner));
}

export function skipJsonGap(scanner: Scanner): void {
  do {
    scanner.take(JSON_SPACE);
    if (scanner.at("//") || scanner.at("/*")) {
      scanner.report(scanner.place(), "comments are not allowed in JSON; remove it, or use a .spell file");
    }
  } while (skipComment(scanner, false) || skipStraySpaces(scanner));
}

function skipComment(scanner: Scanner, nests: boolean): boolean {
  if (scanner.take(LINE_COMMENT) !== "") return true;
  const start = scanner.place();
  if (!scanner.skip("/*")) return false;
  let depth = 1;
  let advice = 'add its "*/"';
  while (depth > 0) {
    if (nests && scanner.at("/*")) {
      if (++depth > MAX_NESTING) {
        scanner.stop(scanner.place(), `comments nest more than ${MAX_NESTING} deep; close some with "*/"`);
      }
      scanner.skip("/*");
      advice = 'comments nest, so every "/*" inside it needs a "*/" too';
    } else if (scanner.skip("*/")) {
      depth--;
    } else if (scanner.next() === "") {
      scanner.stop(start, `the comment opened here is never closed; ${advice}`);
    }
  }
  return true;
}

/** Text pasted from a web page or a word processor brings these. A run of them is one problem. */
function skipStraySpaces(scanner: Scanner): boolean {
  const place = scanner.place();
  const first = scanner.takeAll(STRAY_SPACE).charAt(0);
  if (first === "") return false;
  const what = NON_BREAKING.includes(first) ? "a non-breaking space" : "an invisible character";
  scanner.report(place, `this is ${what} (${showCharacter(first)}); replace it with an ordinary space`);
  return true;
}
