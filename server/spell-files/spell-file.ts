import { closeSync, openSync, readSync, statSync } from "node:fs";
import { basename, extname } from "node:path";
import { messageOf } from "../../shared/ecs/fields/errors.ts";
import { isRecord } from "../../shared/ecs/fields/plain-data.ts";
import { checkSpell, type Path } from "../../shared/magic/library/check-spell.ts";
import type { Setup } from "../../shared/magic/library/setup.ts";
import type { SpellData } from "../../shared/magic/library/spell-format.ts";
import type { Problem } from "../../shared/text/data-node.ts";
import { decodeText } from "../../shared/text/decode-text.ts";
import { parseJson } from "../../shared/text/json.ts";
import { MAX_FILE_BYTES } from "../../shared/text/limits.ts";
import { parseRon } from "../../shared/text/ron.ts";
import { placeOf, plainValue } from "./plain-value.ts";

const ENDINGS = [".spell", ".json"];

export const idOf = (file: string): string => basename(file, extname(file));

export function hasSpellEnding(file: string): boolean {
  return ENDINGS.includes(extname(file).toLowerCase());
}

/** A fault of a file as a whole. */
export const faultOf = (file: string, message: string): string => `${file}:1:1: ${message}`;

export const warningOf = (place: string, message: string): string => `${place}: warning: ${message}`;

/** No more than shows that a file is too large. */
function readBytes(file: string): Uint8Array {
  const stats = statSync(file);
  if (!stats.isFile()) throw new Error("it is not a regular file");
  const bytes = new Uint8Array(Math.min(stats.size, MAX_FILE_BYTES) + 1);
  const handle = openSync(file, "r");
  try {
    return bytes.subarray(0, readSync(handle, bytes));
  } finally {
    closeSync(handle);
  }
}

export const readText = (file: string): ReturnType<typeof decodeText> => decodeText(readBytes(file));

const parserFor = (file: string): typeof parseJson =>
  extname(file).toLowerCase() === ".json" ? parseJson : parseRon;

/** Where a value of a sound spell file is written, as `file:line:column`. */
export function placeIn(file: string, path: Path): string {
  const read = readText(file);
  const root = "text" in read ? parserFor(file)(read.text).root : undefined;
  const { line, column } = root ? placeOf(root, path) : { line: 1, column: 1 };
  return `${file}:${line}:${column}`;
}

function parse(
  setup: Setup,
  file: string,
  ids: ReadonlySet<string>,
): { value?: unknown; problems: Problem[] } {
  const decoded = readText(file);
  if ("problem" in decoded) return { problems: [decoded.problem] };
  const { root, problems } = parserFor(file)(decoded.text);
  if (!root) return { problems };
  const value = plainValue(root, problems);
  if (isRecord(value)) delete value.$schema;
  for (const { path, inKey, offset, message } of checkSpell(setup, value, ids)) {
    problems.push({ ...placeOf(root, path, inKey, offset), message });
  }
  return { value, problems: problems.sort((a, b) => a.line - b.line || a.column - b.column) };
}

/** Gives the spell, or else every fault as `file:line:column: message`. It may name the spells in `ids`. */
export function readSpellFile(setup: Setup, file: string, ids: ReadonlySet<string>): SpellData | string[] {
  try {
    const { value, problems } = parse(setup, file, ids);
    if (problems.length === 0) return { id: idOf(file), ...(value as object) } as SpellData;
    return problems.map(({ line, column, message }) => `${file}:${line}:${column}: ${message}`);
  } catch (error) {
    return [faultOf(file, `cannot read it: ${messageOf(error)}`)];
  }
}
