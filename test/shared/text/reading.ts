import assert from "node:assert/strict";
import type { DataNode, Parsed, Place } from "../../../shared/text/data-node.ts";

export type Parse = (text: string) => Parsed;

/** The value of a text that must have no problem. */
export function read(parse: Parse, text: string): DataNode {
  const { root, problems } = parse(text);
  assert.deepEqual(problems, []);
  assert.ok(root);
  return root;
}

/** A node as `JSON.parse` would give it, with a bare name as a string. */
export function plain(node: DataNode | undefined): any {
  if (node === undefined) return undefined;
  if (node.kind === "none") return null;
  if (node.kind === "list") return node.items.map(plain);
  if (node.kind !== "record") return node.value;
  return Object.fromEntries(node.entries.map(({ key, value }) => [plain(key), plain(value)]));
}

export function withoutPlaces(value: any): any {
  if (typeof value !== "object") return value;
  if (Array.isArray(value)) return value.map(withoutPlaces);
  const fields = Object.entries(value).filter(([key]) => key !== "line" && key !== "column");
  return Object.fromEntries(fields.map(([key, field]) => [key, withoutPlaces(field)]));
}

export const at = (place: Place) => `${place.line}:${place.column}`;

/** Text, the place of its only problem, the message, and the value read (none if the read stops). */
export type Slip = [text: string, place: string, message: RegExp, value?: unknown];

export function itReports(parse: Parse, slips: Record<string, Slip>): void {
  for (const [name, [text, place, message, value]] of Object.entries(slips)) {
    it(`reports ${name} and ${value === undefined ? "stops" : "reads on"}`, () => {
      const { root, problems } = parse(text);
      assert.deepEqual(problems.map(at), [place], JSON.stringify(problems));
      assert.match(problems[0].message, message);
      assert.deepEqual(plain(root), value);
    });
  }
}
