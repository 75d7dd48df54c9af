import { isAbsolute, relative } from "node:path";
import { fileURLToPath } from "node:url";
import { stripVTControlCharacters } from "node:util";
import { messageOf } from "../shared/ecs/fields/errors.ts";

const OUR_FOLDERS = new RegExp(
  `^${fileURLToPath(new URL("..", import.meta.url)).replace(/[^\w/]/g, "\\$&")}(shared|server|client-sdk|cli)\\b`,
);

/** What esbuild and Vite know of one fault. Their columns start at 0. */
interface Fault {
  readonly errors?: readonly Fault[];
  readonly text?: string;
  readonly location?: { readonly file: string; readonly line: number; readonly column: number } | null;
  readonly id?: string;
  readonly loc?: { readonly file?: string; readonly line: number; readonly column: number };
  readonly stack?: string;
  readonly cause?: unknown;
}

const placeOf = (file: string, line: number, column: number): string =>
  `${isAbsolute(file) ? relative(".", file) : file}:${line}:${column}`;

/** The deepest call of a stack that is in the game's own code. */
function ownFrameOf(error: Fault | undefined): string | undefined {
  if (typeof error !== "object" || error === null) return undefined;
  const deeper = ownFrameOf(error.cause as Fault);
  if (deeper !== undefined) return deeper;
  for (const [, url, line, column] of String(error.stack).matchAll(
    /^\s+at (?:.*? \(|async )?(.+):(\d+):(\d+)\)?$/gm,
  )) {
    const file = url.startsWith("file:") ? fileURLToPath(url) : url;
    if (isAbsolute(file) && !file.includes("node_modules") && !OUR_FOLDERS.test(file))
      return placeOf(file, Number(line), Number(column));
  }
  return undefined;
}

/** What went wrong in a build or in the game's code, as `file:line:column: message` for each fault. */
export function faultsOf(error: unknown): string {
  const fault = (error ?? {}) as Fault;
  if (Array.isArray(fault.errors) && fault.errors.length > 0) return fault.errors.map(faultsOf).join("\n");
  const { location, loc, id } = fault;
  const known = location ?? (loc && { ...loc, file: loc.file ?? id });
  const place = known?.file ? placeOf(known.file, known.line, known.column + 1) : ownFrameOf(fault);
  const message = stripVTControlCharacters(fault.text ?? messageOf(error)).trim();
  return place === undefined ? message : `${place}: ${message}`;
}
