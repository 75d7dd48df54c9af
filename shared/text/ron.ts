import type { DataNode, Parsed, Place } from "./data-node.ts";
import { skipRonGap } from "./gaps.ts";
import { readLoneValue } from "./number-slips.ts";
import { readRonNumber } from "./ron-number.ts";
import { readRonQuoted } from "./ron-string.ts";
import type { Scanner } from "./scanner.ts";
import { type Entry, type Format, readDocument, readItems, skipColon } from "./structure.ts";
import { show, suggest } from "./suggest.ts";
import { stopExpecting } from "./unexpected.ts";

const RON: Format = { name: "RON", trailingCommas: true, skipGap: skipRonGap, readHeader, readValue };

const ATTRIBUTES = ["enable", "type", "schema"];
/** These change how values map to Rust types, not the syntax, so they are checked and then ignored. */
const EXTENSIONS = ["implicit_some", "unwrap_newtypes", "unwrap_variant_newtypes", "explicit_struct_names"];

const NAME_START = /[\p{XID_Start}_]/uy;
const NAME_PART = /\p{XID_Continue}/uy;
const RAW_NAME_START = /r#(?=[\p{XID_Continue}.+-])/uy;
const RAW_NAME_PART = /[\p{XID_Continue}.+-]/uy;
const QUOTED_NAME = /["“]\w{1,64}["”]/y;

/** Reads Rusty Object Notation, in time linear in the text. It never throws: a fault is a problem. */
export function parseRon(text: string): Parsed {
  return readDocument(text, RON);
}

function readValue(scanner: Scanner): DataNode {
  const place = scanner.place();
  if (scanner.at("(")) return readParenthesized(scanner, place);
  if (scanner.at("["))
    return { ...place, kind: "list", tuple: false, items: readItems(scanner, RON, readValue) };
  if (scanner.at("{"))
    return { ...place, kind: "record", map: true, entries: readItems(scanner, RON, readEntry) };
  const value = readRonNumber(scanner);
  if (value !== undefined) return { ...place, kind: "number", value };
  return readRonQuoted(scanner) ?? readNamed(scanner, place);
}

/** The identifier that comes next, without its `r#`, or "". */
function takeName(scanner: Scanner): string {
  if (scanner.take(RAW_NAME_START) !== "") return scanner.takeAll(RAW_NAME_PART);
  return scanner.match(NAME_START) === "" ? "" : scanner.takeAll(NAME_PART);
}

function readNamed(scanner: Scanner, place: Place): DataNode {
  const raw = scanner.at("r#");
  const name = takeName(scanner);
  if (name === "") stopExpecting(scanner, "a value");
  if (!raw) {
    if (name === "true" || name === "false") return { ...place, kind: "boolean", value: name === "true" };
    if (name === "None") return { ...place, kind: "none" };
    if (name === "Some") return readSome(scanner, place);
  }
  const hasContent = scanner.lookAhead(() => {
    skipRonGap(scanner);
    return scanner.at("(");
  });
  if (!hasContent) return { ...place, kind: "name", value: name };
  skipRonGap(scanner);
  return readParenthesized(scanner, place, name);
}

function readSome(scanner: Scanner, place: Place): DataNode {
  skipRonGap(scanner);
  const items = scanner.at("(") ? readItems(scanner, RON, () => readLoneValue(scanner, readValue)) : [];
  if (items.length !== 1) scanner.stop(place, '"Some" holds exactly one value; write it like Some(5)');
  return items[0];
}

function readParenthesized(scanner: Scanner, place: Place, name?: string): DataNode {
  const head = name === undefined ? place : { ...place, name };
  return startsStruct(scanner)
    ? { ...head, kind: "record", map: false, entries: readItems(scanner, RON, readField) }
    : { ...head, kind: "list", tuple: true, items: readItems(scanner, RON, readValue) };
}

/** Tells `(a: 1)` from `(a, 1)`. It looks no further than the first name, so no value is read twice. */
function startsStruct(scanner: Scanner): boolean {
  return scanner.lookAhead(() => {
    scanner.next();
    skipRonGap(scanner);
    const name = takeName(scanner);
    if (name === "" && scanner.take(QUOTED_NAME) === "") return false;
    // `(name "Ember")` is more likely a field without its colon than a tuple without its comma.
    if (name !== "" && scanner.match(/ +["[\d]/y) !== "") return true;
    skipRonGap(scanner);
    return scanner.at(":") || scanner.at("=");
  });
}

function readField(scanner: Scanner): Entry {
  const place = scanner.place();
  const quoted = scanner.take(QUOTED_NAME).slice(1, -1);
  if (quoted !== "") scanner.report(place, `a field's name takes no quotes; write ${quoted}`);
  const name = quoted || takeName(scanner);
  if (name === "") stopExpecting(scanner, "a field's name");
  const key: DataNode = { ...place, kind: "name", value: name };
  skipColon(scanner, RON, key);
  return { key, value: readLoneValue(scanner, readValue) };
}

function readEntry(scanner: Scanner): Entry {
  const key = readValue(scanner);
  skipColon(scanner, RON, key);
  return { key, value: readLoneValue(scanner, readValue, true) };
}

/** Any number of `#![enable(a, b)]`, `#![type = "…"]` and `#![schema = "…"]`. */
function readHeader(scanner: Scanner): void {
  while (scanner.at("#")) {
    const place = scanner.place();
    for (const token of "#![") {
      if (!scanner.skip(token)) {
        scanner.stop(place, 'start a comment with "//", or a header as in #![enable(implicit_some)]');
      }
      skipRonGap(scanner);
    }
    readAttribute(scanner);
    skipRonGap(scanner);
    if (!scanner.skip("]")) scanner.stop(place, 'the header opened here is never closed; add its "]"');
    skipRonGap(scanner);
  }
}

function readAttribute(scanner: Scanner): void {
  const place = scanner.place();
  const name = takeName(scanner);
  if (!ATTRIBUTES.includes(name))
    scanner.stop(place, `unknown header ${show(name)}${suggest(name, ATTRIBUTES)}`);
  skipRonGap(scanner);
  if (name === "enable") {
    if (!scanner.at("(")) stopExpecting(scanner, '"(" after "enable"');
    readItems(scanner, RON, readExtension);
  } else {
    if (!scanner.skip("=")) stopExpecting(scanner, `"=" after "${name}"`);
    skipRonGap(scanner);
    if (readRonQuoted(scanner) === undefined) stopExpecting(scanner, "a string");
  }
}

function readExtension(scanner: Scanner): void {
  const place = scanner.place();
  const name = takeName(scanner);
  if (name === "") stopExpecting(scanner, "an extension's name");
  if (!EXTENSIONS.includes(name)) {
    scanner.report(place, `unknown extension ${show(name)}${suggest(name, EXTENSIONS)}`);
  }
}
