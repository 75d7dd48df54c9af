import { closeSync, openSync, readdirSync, readSync, statSync } from "node:fs";
import { basename, extname, join } from "node:path";
import { messageOf } from "../../shared/ecs/fields/errors.ts";
import { isRecord } from "../../shared/ecs/fields/plain-data.ts";
import { checkSpell } from "../../shared/magic/library/check-spell.ts";
import type { Setup } from "../../shared/magic/library/setup.ts";
import type { SpellData } from "../../shared/magic/library/spell-format.ts";
import type { Problem } from "../../shared/text/data-node.ts";
import { decodeText } from "../../shared/text/decode-text.ts";
import { parseJson } from "../../shared/text/json.ts";
import { MAX_FILE_BYTES } from "../../shared/text/limits.ts";
import { parseRon } from "../../shared/text/ron.ts";
import { placeOf, plainValue } from "./plain-value.ts";

const ENDINGS = [".spell", ".json"];
/** Editors' locks and backups, and the published schema, are not spells. */
const NOT_A_SPELL = /^[.#~]|\.schema\.json$/i;
const MAX_FOLDER_DEPTH = 16;

export const idOf = (file: string): string => basename(file, extname(file));

export function hasSpellEnding(file: string): boolean {
  return ENDINGS.includes(extname(file).toLowerCase());
}

/** A fault of a file as a whole. */
export const faultOf = (file: string, message: string): string => `${file}:1:1: ${message}`;

/** The spell files in a folder and those below it, by name. Throws if the folder cannot be read. */
export function spellFilesIn(folder: string, depth = 0): string[] {
  return readdirSync(folder, { withFileTypes: true })
    .filter(({ name }) => !NOT_A_SPELL.test(name))
    .sort((a, b) => (a.name < b.name ? -1 : 1))
    .flatMap((entry) => {
      const path = join(folder, entry.name);
      if (!entry.isDirectory()) return hasSpellEnding(path) ? [path] : [];
      return depth < MAX_FOLDER_DEPTH ? spellFilesIn(path, depth + 1) : [];
    });
}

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

function parse(
  setup: Setup,
  file: string,
  ids: ReadonlySet<string>,
): { value?: unknown; problems: Problem[] } {
  const decoded = decodeText(readBytes(file));
  if ("problem" in decoded) return { problems: [decoded.problem] };
  const { root, problems } = (extname(file).toLowerCase() === ".json" ? parseJson : parseRon)(decoded.text);
  if (!root) return { problems };
  const value = plainValue(root, problems);
  if (isRecord(value)) delete value.$schema;
  for (const { path, inKey, message } of checkSpell(setup, value, ids)) {
    problems.push({ ...placeOf(root, path, inKey), message });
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
