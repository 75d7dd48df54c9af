import type { DataNode, Place } from "./data-node.ts";
import { badEscape, readMisquoted, refuseInnerQuote, startsQuote, stopUnclosed } from "./quotes.ts";
import type { Scanner } from "./scanner.ts";
import { decodeUtf8, isCharacter } from "./utf8.ts";

const RAW_OPENING = /b?r#*"/y;
const CHAR = /b?'(?:[^'\\]|(?:\\x\w\w){1,4}|\\u\{\w{0,8}\}|\\u\w{4}|\\[^])'/uy;
const BYTE_ESCAPE = /\\x[\da-fA-F]{2}/y;
const UNICODE_ESCAPE = /\\u(?:\{[\da-fA-F]{1,6}\}|[\da-fA-F]{4})/y;
const SURROGATE_PAIR = /\\u[dD][89abAB][\da-fA-F]{2}\\u[dD][c-fC-F][\da-fA-F]{2}/y;
/** `\b`, `\f` and a `\u` without braces are from RON's earlier grammar. */
const ESCAPES = new Map(
  Object.entries({ '"': '"', "'": "'", "\\": "\\", n: "\n", r: "\r", t: "\t", 0: "\0", b: "\b", f: "\f" }),
);

/** Reads a string of any form, a char, or a byte such as `b'a'` (a number), if one comes next. */
export function readRonQuoted(scanner: Scanner): DataNode | undefined {
  const place = scanner.place();
  if (scanner.match(CHAR) !== "") return readChar(scanner, place);
  let value: string;
  if (scanner.match(RAW_OPENING) !== "") value = readRaw(scanner, place);
  else if (scanner.at('"') || scanner.at('b"')) value = readEscaped(scanner, place);
  else if (startsQuote(scanner)) value = readMisquoted(scanner);
  else return undefined;
  return { ...place, kind: "string", value };
}

function readChar(scanner: Scanner, place: Place): DataNode {
  const end = scanner.index + scanner.match(CHAR).length - 1;
  const byte = scanner.skip("b");
  scanner.next();
  const escapedByte = scanner.match(/\\x[\da-fA-F]{2}'/y) !== "";
  const problems = scanner.problems.length;
  let value = "";
  while (scanner.index < end) value += scanner.at("\\") ? readEscape(scanner, byte) : scanner.next();
  scanner.next();
  const fits = byte ? escapedByte || (value.length === 1 && value < "\x80") : [...value].length === 1;
  if (!fits && scanner.problems.length === problems) {
    scanner.report(place, `single quotes hold one ${byte ? "byte" : "character"}; write double quotes (")`);
  }
  return byte
    ? { ...place, kind: "number", value: value.charCodeAt(0) }
    : { ...place, kind: "string", value };
}

function readRaw(scanner: Scanner, place: Place): string {
  const closing = `"${scanner.take(RAW_OPENING).replace(/[br"]/g, "")}`;
  const content = scanner.index;
  let value = "";
  while (!scanner.skip(closing)) {
    if (scanner.peek() === "") {
      stopUnclosed(scanner, place, content, closing.length > 20 ? '" and as many # as opened it' : closing);
    }
    value += readPlain(scanner);
  }
  return value;
}

function readEscaped(scanner: Scanner, place: Place): string {
  const bytes = scanner.skip("b");
  scanner.next();
  const content = scanner.index;
  let value = "";
  while (!scanner.skip('"')) {
    if (scanner.peek() === "") stopUnclosed(scanner, place, content);
    value += scanner.at("\\") ? readEscape(scanner, bytes) : readPlain(scanner);
  }
  // A string may span lines, so one that lacks its last quote ends at the first quote of the next string.
  // What follows is then that string's text, which could never follow a value.
  if (scanner.place().line > place.line && scanner.match(/[ \t]*[^\s,:)\]}/\u0085\u200e\u200f]/y) !== "") {
    stopUnclosed(scanner, place, content);
  }
  refuseInnerQuote(scanner);
  return value;
}

/** Every line ending reads as LF, so a file means the same however it was saved or checked out. */
function readPlain(scanner: Scanner): string {
  return scanner.take(/\r\n?/y) === "" ? scanner.next() : "\n";
}

function readEscape(scanner: Scanner, bytes: boolean): string {
  const place = scanner.place();
  if (scanner.match(BYTE_ESCAPE) !== "") return readByteEscapes(scanner, place, bytes);
  const pair = scanner.take(SURROGATE_PAIR);
  if (pair !== "") return String.fromCharCode(parseInt(pair.slice(2, 6), 16), parseInt(pair.slice(8), 16));
  const unicode = scanner.take(UNICODE_ESCAPE);
  if (unicode !== "") {
    const code = parseInt(unicode.replace(/[\\u{}]/g, ""), 16);
    if (isCharacter(code)) return String.fromCodePoint(code);
    scanner.report(place, `${unicode} is not a character; check its number, or type the character itself`);
    return "\ufffd";
  }

  scanner.next();
  const letter = scanner.peek();
  const value = ESCAPES.get(letter);
  if (value !== undefined) {
    scanner.next();
    return value;
  }
  if (letter === "x") scanner.report(place, "\\x needs two hexadecimal digits, as in \\x41");
  else if (letter !== "") scanner.report(place, badEscape(letter, "\\u{e9}"));
  return "\\";
}

/** A run of `\xNN` spells UTF-8. In a byte string it need not, and each byte is then one character. */
function readByteEscapes(scanner: Scanner, place: Place, bytes: boolean): string {
  const run = scanner.takeAll(BYTE_ESCAPE).split("\\x").slice(1);
  const codes = run.map((hex) => parseInt(hex, 16));
  const { text, end } = decodeUtf8(codes);
  if (end === codes.length) return text;
  if (!bytes) scanner.report(place, `\\x${run[end]} is not a character in UTF-8; write \\u{${run[end]}}`);
  return codes.map((code) => String.fromCharCode(code)).join("");
}
