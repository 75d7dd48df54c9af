// What RON and JSON have in common: one value to a file, and brackets around items with commas between.
import type { DataNode, Parsed } from "./data-node.ts";
import { MAX_NESTING } from "./limits.ts";
import { startsQuote } from "./quotes.ts";
import { ReadStopped, Scanner } from "./scanner.ts";
import { show } from "./suggest.ts";
import { CLOSING_BRACKET, showNext, stopExpecting } from "./unexpected.ts";

/** Where the two formats differ. */
export interface Format {
  readonly name: string;
  readonly trailingCommas: boolean;
  skipGap(scanner: Scanner): void;
  readHeader?(scanner: Scanner): void;
  readValue(scanner: Scanner): DataNode;
}

export interface Entry {
  key: DataNode;
  value: DataNode;
}

const ITEM_START = /[\p{XID_Continue}([{+.-]/uy;

export function readDocument(text: string, format: Format): Parsed {
  const scanner = new Scanner(text);
  let root: DataNode | undefined;
  try {
    root = readRoot(scanner, format);
  } catch (error) {
    if (!(error instanceof ReadStopped)) throw error;
  }
  return { root, problems: scanner.problems.sort((a, b) => a.line - b.line || a.column - b.column) };
}

function readRoot(scanner: Scanner, format: Format): DataNode {
  const start = scanner.place();
  format.skipGap(scanner);
  format.readHeader?.(scanner);
  if (scanner.peek() === "") scanner.stop(start, "the file is empty; write a value in it, or delete it");
  const root = format.readValue(scanner);
  format.skipGap(scanner);
  if (scanner.peek() === "") return root;
  const advice =
    root.kind === "name" && scanner.at(":")
      ? 'put "(" before the first field and ")" after the last'
      : "a file holds one value, so remove the rest or look for a bracket that closes too early";
  return scanner.stop(scanner.place(), `found ${showNext(scanner)} after the end of the value; ${advice}`);
}

/** Reads from the opening bracket, which comes next, to its partner. All recursion passes through here. */
export function readItems<T>(scanner: Scanner, format: Format, readItem: (scanner: Scanner) => T): T[] {
  const place = scanner.place();
  if (scanner.open.length === MAX_NESTING) {
    scanner.stop(place, `brackets nest more than ${MAX_NESTING} deep; close some, or flatten the value`);
  }
  const bracket = scanner.next();
  const closing = CLOSING_BRACKET[bracket];
  const items: T[] = [];
  scanner.open.push({ bracket, place });
  format.skipGap(scanner);
  while (!scanner.skip(closing)) {
    items.push(readItem(scanner));
    skipComma(scanner, format, closing);
  }
  scanner.open.pop();
  return items;
}

function skipComma(scanner: Scanner, format: Format, closing: string): void {
  const endOfItem = scanner.place();
  format.skipGap(scanner);
  const place = scanner.place();
  if (scanner.at(closing)) return;
  if (scanner.at(",") || scanner.at(";")) {
    if (scanner.next() === ";") scanner.report(place, 'write "," instead of ";"');
    format.skipGap(scanner);
    if (!format.trailingCommas && scanner.at(closing)) {
      scanner.report(place, `a trailing comma is not allowed in ${format.name}; remove it`);
    }
  } else if (scanner.match(ITEM_START) !== "" || startsQuote(scanner)) {
    scanner.report(endOfItem, 'missing comma; add "," here');
  } else {
    stopExpecting(scanner, `"," or "${closing}"`);
  }
}

/** Moves from the end of a key to the start of its value. */
export function skipColon(scanner: Scanner, format: Format, key: DataNode): void {
  const after = "value" in key ? show(key.value) : "the key";
  format.skipGap(scanner);
  const place = scanner.place();
  if (!scanner.skip(":")) {
    const written = scanner.take(/=>?/y);
    if (written === "") stopExpecting(scanner, `":" after ${after}`);
    scanner.report(place, `write ":" instead of "${written}" after ${after}`);
  }
  format.skipGap(scanner);
}
