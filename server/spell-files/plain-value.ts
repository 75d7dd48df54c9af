import type { Path } from "../../shared/magic/library/check-spell.ts";
import type { DataNode, Place, Problem } from "../../shared/text/data-node.ts";
import { show } from "../../shared/text/suggest.ts";

function nameOf(key: DataNode): string | undefined {
  return key.kind === "name" || key.kind === "string" ? key.value : undefined;
}

/** A node as JSON would hold it. A bare name is a string, and the name of a struct is dropped. */
export function plainValue(node: DataNode, problems: Problem[]): unknown {
  if (node.kind === "none") return null;
  if (node.kind === "list") return node.items.map((item) => plainValue(item, problems));
  if (node.kind !== "record") return node.value;
  const firsts = new Map<string, Place>();
  const entries: [string, unknown][] = [];
  for (const { key, value } of node.entries) {
    const { line, column } = key;
    const name = nameOf(key);
    const first = firsts.get(name ?? "");
    if (name === undefined) {
      problems.push({ line, column, message: "a field's name is a word; write one here" });
    } else if (first) {
      const message = `the field ${show(name)} is repeated, after line ${first.line}; remove one of them`;
      problems.push({ line, column, message });
    } else {
      firsts.set(name, key);
      entries.push([name, plainValue(value, problems)]);
    }
  }
  // This defines each key, so that one named `__proto__` is a field like any other.
  return Object.fromEntries(entries);
}

const indexes = new WeakMap<DataNode, Map<unknown, { key: DataNode; value: DataNode }>>();

function entryOf(node: DataNode, step: string | number): { key: DataNode; value: DataNode } | undefined {
  if (node.kind === "list") {
    const item = node.items[step as number];
    return item && { key: item, value: item };
  }
  if (node.kind !== "record") return undefined;
  if (!indexes.has(node))
    indexes.set(node, new Map(node.entries.toReversed().map((entry) => [nameOf(entry.key), entry])));
  return indexes.get(node)?.get(step);
}

/** Where the value at `path`, or its key, is written. A path that leads nowhere gives the last place on it.
 * `offset` counts characters into a formula there. Escapes in its text are not counted. */
export function placeOf(root: DataNode, path: Path, inKey = false, offset?: number): Place {
  let entry = { key: root, value: root };
  for (const step of path) {
    const next = entryOf(entry.value, step);
    if (!next) break;
    entry = next;
  }
  const { line, column } = inKey ? entry.key : entry.value;
  const { value } = entry;
  if (offset === undefined || (value.kind !== "string" && value.kind !== "name")) return { line, column };
  const lines = value.value.slice(0, offset).split(/\r\n|\r|\n/);
  const before = [...lines[lines.length - 1]].length;
  const quote = value.kind === "string" ? 1 : 0;
  return { line: line + lines.length - 1, column: before + (lines.length > 1 ? 1 : column + quote) };
}
