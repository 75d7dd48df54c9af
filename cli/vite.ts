// What `dev` and `build` tell Vite alike.

import { existsSync, readFileSync } from "node:fs";
import { parse, resolve } from "node:path";
import type * as Vite from "vite";
import { CONDITIONS, SERVER_ONLY } from "../server/page/bundles.ts";
import { shortPath } from "./project.ts";

const VITE_MAJOR = 8;
const CONFIG_FILES = ["ts", "mts", "js", "mjs"].map((ending) => `vite.config.${ending}`);

/** It is an optional peer, so that a server in production need not have it. */
export async function loadVite(command: string): Promise<typeof Vite> {
  const install = `Install it with: npm install --save-dev vite@${VITE_MAJOR}`;
  try {
    import.meta.resolve("vite");
  } catch {
    throw new Error(`rollcast ${command} needs Vite. ${install}`);
  }
  const vite = await import("vite");
  if (parseInt(vite.version, 10) < VITE_MAJOR)
    throw new Error(`rollcast ${command} needs Vite ${VITE_MAJOR}, and found ${vite.version}. ${install}`);
  return vite;
}

/** Where a file names `text`, if it does. */
function placeIn(file: string, text: string): { file: string; line: number; column: number } | undefined {
  const lines = existsSync(file) ? readFileSync(file, "utf8").split("\n") : [];
  const index = lines.findIndex((line) => line.includes(text));
  return index < 0 ? undefined : { file, line: index + 1, column: lines[index].indexOf(text) };
}

function keepOut(serverOnly: () => string | undefined): Vite.Plugin {
  const check = (id: string | undefined, place?: () => unknown): void => {
    const file = serverOnly();
    if (id !== undefined && file === resolve(id.split("?")[0]))
      throw Object.assign(new Error(`${shortPath(file)} ${SERVER_ONLY}`), { location: place?.() });
  };
  return {
    name: "rollcast:server-only",
    enforce: "pre",
    // This can name the import. `load` catches every other way to the file.
    async resolveId(source, importer, options) {
      const file = serverOnly();
      if (file === undefined || importer === undefined || !source.includes(parse(file).name)) return;
      check((await this.resolve(source, importer, options))?.id, () => placeIn(importer, source));
    },
    load: (id) => check(id),
  };
}

/** A `vite.config.ts` in the working folder adds to this. */
export function viteConfig(
  vite: typeof Vite,
  page: string,
  serverOnly: () => string | undefined,
): Vite.InlineConfig {
  return {
    root: page,
    configFile: CONFIG_FILES.map((name) => resolve(name)).find((file) => existsSync(file)) ?? false,
    envDir: resolve("."),
    publicDir: false,
    clearScreen: false,
    logLevel: "warn",
    resolve: { conditions: [...CONDITIONS, ...vite.defaultClientConditions] },
    plugins: [keepOut(serverOnly)],
  };
}
