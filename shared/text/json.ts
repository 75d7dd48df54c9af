import type { DataNode, Parsed, Place } from "./data-node.ts";
import { skipJsonGap } from "./gaps.ts";
import { checkNumberEnd, readLoneValue } from "./number-slips.ts";
import { badEscape, readMisquoted, refuseInnerQuote, startsQuote, stopUnclosed } from "./quotes.ts";
import type { Scanner } from "./scanner.ts";
import { type Entry, type Format, readDocument, readItems, skipColon } from "./structure.ts";
import { closest, show } from "./suggest.ts";
import { stopExpecting } from "./unexpected.ts";

const JSON_FORMAT: Format = { name: "JSON", trailingCommas: false, skipGap: skipJsonGap, readValue };

const NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?$/;
/** Wider than JSON allows, so that `.5`, `+1` and `007` are reported as numbers. */
const LOOSE_NUMBER = /[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?/y;
const ESCAPE = /\\(?:["\\/bfnrt]|u[\da-fA-F]{4})/y;
const WORD_PART = /\p{XID_Continue}/uy;

/**
 * Reads strict JSON, in time linear in the text. It never throws. It finds no problem exactly when
 * `JSON.parse` accepts the text and the nesting is within the limit.
 */
export function parseJson(text: string): Parsed {
  return readDocument(text, JSON_FORMAT);
}

function readValue(scanner: Scanner): DataNode {
  const place = scanner.place();
  if (scanner.at("[")) {
    return { ...place, kind: "list", tuple: false, items: readItems(scanner, JSON_FORMAT, readValue) };
  }
  if (scanner.at("{")) {
    return { ...place, kind: "record", map: true, entries: readItems(scanner, JSON_FORMAT, readEntry) };
  }
  if (scanner.at("(")) scanner.stop(place, 'round brackets are not JSON; write "{", or use a .spell file');
  if (startsQuote(scanner)) return { ...place, kind: "string", value: readString(scanner, place) };
  return readNumber(scanner, place) ?? readWord(scanner, place);
}

function readEntry(scanner: Scanner): Entry {
  const place = scanner.place();
  const value = startsQuote(scanner) ? readString(scanner, place) : readBareKey(scanner, place);
  const key: DataNode = { ...place, kind: "string", value };
  skipColon(scanner, JSON_FORMAT, key);
  return { key, value: readLoneValue(scanner, readValue) };
}

function readBareKey(scanner: Scanner, place: Place): string {
  const word = scanner.takeAll(WORD_PART);
  if (word === "") stopExpecting(scanner, "a field's name in double quotes");
  scanner.report(place, `a field's name needs double quotes in JSON; write ${show(word)}`);
  return word;
}

function readNumber(scanner: Scanner, place: Place): DataNode | undefined {
  const digits = scanner.take(LOOSE_NUMBER);
  if (digits === "") return undefined;
  const value = Number(digits);
  if (!NUMBER.test(digits)) scanner.report(place, `${show(digits)} is not a JSON number; write ${value}`);
  checkNumberEnd(scanner, place, digits);
  return { ...place, kind: "number", value };
}

function readWord(scanner: Scanner, place: Place): DataNode {
  const word = scanner.takeAll(WORD_PART);
  if (word === "") stopExpecting(scanner, "a value");
  const keyword = word === "None" ? "null" : closest(word, ["true", "false", "null"]);
  if (keyword !== word) {
    const advice = keyword === undefined ? "put text in double quotes" : `write ${keyword}`;
    scanner.report(place, `the bare word ${show(word)} is not a JSON value; ${advice}`);
  }
  if (keyword === undefined) return { ...place, kind: "string", value: word };
  return keyword === "null"
    ? { ...place, kind: "none" }
    : { ...place, kind: "boolean", value: keyword === "true" };
}

function readString(scanner: Scanner, place: Place): string {
  if (!scanner.skip('"')) return readMisquoted(scanner);
  const content = scanner.index;
  let value = "";
  while (!scanner.skip('"')) {
    const character = scanner.peek();
    if (character === "") stopUnclosed(scanner, place, content);
    if (character === "\n" || character === "\r") {
      stopUnclosed(scanner, place, content, '" on the same line (a line break is written \\n)');
    }
    if (character < " ") {
      const escape = JSON.stringify(character).slice(1, -1);
      scanner.report(
        scanner.place(),
        `a JSON string cannot hold a tab or control character; write ${escape}`,
      );
    }
    value += character === "\\" ? readEscape(scanner) : scanner.next();
  }
  refuseInnerQuote(scanner);
  return value;
}

function readEscape(scanner: Scanner): string {
  const place = scanner.place();
  const escape = scanner.take(ESCAPE);
  if (escape !== "") return JSON.parse(`"${escape}"`);
  scanner.next();
  if (scanner.peek() !== "") scanner.report(place, badEscape(scanner.peek(), "\\u00e9"));
  return "\\";
}
