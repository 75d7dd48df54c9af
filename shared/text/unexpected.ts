import type { Place } from "./data-node.ts";
import type { Scanner } from "./scanner.ts";
import { show } from "./suggest.ts";

export const CLOSING_BRACKET: Readonly<Record<string, string>> = { "(": ")", "[": "]", "{": "}" };

const WORD = /[\p{L}\p{N}_]{1,41}/uy;
const INVISIBLE = /[\p{C}\p{Z}\p{M}]/u;
const HINTS: readonly (readonly [RegExp, string])[] = [
  [/#(?![!\w])/y, 'a "#" does not start a comment'],
  [/[\u2010-\u2015\u2212]/y, 'write a minus sign as "-"'],
  [/[\uff01-\uff5e\u3001]/y, "this is a full-width character, so type the plain one"],
  [/,/y, "remove this comma, or put what is missing before it"],
];

export function showPlace(place: Place): string {
  return `line ${place.line}, column ${place.column}`;
}

/** A character in quotes, or its number if it cannot be seen. */
export function showCharacter(character: string): string {
  if (!INVISIBLE.test(character)) return character === '"' ? "a quote" : `"${character}"`;
  const code = character.codePointAt(0) ?? 0;
  return `U+${code.toString(16).toUpperCase().padStart(4, "0")}`;
}

/** What comes next, for a message. */
export function showNext(scanner: Scanner): string {
  if (scanner.peek() === "") return "the end of the file";
  const word = scanner.match(WORD);
  return word === "" ? showCharacter(scanner.peek()) : show(word);
}

/** Ends the read because `expected` does not come next, and names the likeliest cause. */
export function stopExpecting(scanner: Scanner, expected: string): never {
  const open = scanner.open.at(-1);
  const found = scanner.peek();
  let hint = HINTS.find(([pattern]) => scanner.match(pattern) !== "")?.[1];
  if (open !== undefined) {
    const closing = CLOSING_BRACKET[open.bracket];
    if (found === "") {
      scanner.stop(open.place, `the "${open.bracket}" opened here is never closed; add its "${closing}"`);
    }
    if ("()[]{}".includes(found) && found !== closing) {
      hint = `the "${open.bracket}" opened at ${showPlace(open.place)} may be missing its "${closing}"`;
    }
  }
  const message = `expected ${expected}, found ${showNext(scanner)}`;
  return scanner.stop(scanner.place(), hint === undefined ? message : `${message}; ${hint}`);
}
