// Slips with quotation marks and escapes, which are the same in RON and JSON.
import type { Place } from "./data-node.ts";
import type { Scanner } from "./scanner.ts";

const QUOTE = /["'“”„‘’‚«»]/y;
const CLOSES_DOUBLE = /["“”«»]/;
/** An apostrophe inside a word closes nothing. */
const CLOSES_SINGLE = /['‘’](?!\p{L})/uy;
const REST_OF_LINE = /[^\r\n]*/y;

export function startsQuote(scanner: Scanner): boolean {
  return scanner.match(QUOTE) !== "";
}

/** Reports a string in single or typographic quotes, and reads it as it was meant. */
export function readMisquoted(scanner: Scanner): string {
  const place = scanner.place();
  const opening = scanner.next();
  const what = opening === "'" ? "single quotes" : `typographic quotes (${opening})`;
  const message = `${what} cannot hold a string; write straight double quotes (") at both ends`;
  const double = "“”„«»".includes(opening);
  let value = "";
  while (double ? !CLOSES_DOUBLE.test(scanner.peek()) : scanner.match(CLOSES_SINGLE) === "") {
    const character = scanner.next();
    if (character === "" || character === "\r" || character === "\n") scanner.stop(place, message);
    value += character === "\\" ? scanner.next() : character;
  }
  scanner.next();
  scanner.report(place, message);
  return value;
}

/** Ends the read at a string that has no end. Its content starts at the index `content`. */
export function stopUnclosed(scanner: Scanner, opened: Place, content: number, closing = '"'): never {
  REST_OF_LINE.lastIndex = content;
  const typographic = /[“”]/.test(REST_OF_LINE.exec(scanner.text)?.[0] ?? "");
  const advice = typographic ? "a typographic quote (”) does not end it, so write" : "end it with";
  return scanner.stop(opened, `the string opened here is never closed; ${advice} ${closing}`);
}

/** A word that touches a string's last quote, and is not a field's name, was meant to be inside it. */
export function refuseInnerQuote(scanner: Scanner): void {
  if (scanner.match(/\p{L}(?!\w{0,64}:)/uy) === "") return;
  const { line, column } = scanner.place();
  scanner.stop({ line, column: column - 1 }, 'this quote ends the string; if it belongs inside, write \\"');
}

/** The message for a backslash before `letter`. `unicode` is an example of the format's own `\u`. */
export function badEscape(letter: string, unicode: string): string {
  if (letter === "u") return `\\u needs a character's hexadecimal number, as in ${unicode}`;
  const what = /[!-~]/.test(letter) ? `unknown escape \\${letter}` : "this backslash escapes nothing";
  return `${what}; remove the backslash, or write \\\\ to keep it`;
}
