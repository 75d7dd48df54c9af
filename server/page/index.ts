import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { dirname, extname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { messageOf } from "../../shared/ecs/fields/errors.ts";
import type { Game } from "../../shared/game/game.ts";
import type { Log } from "../log.ts";
import { Bundles } from "./bundles.ts";
import { contentTypeOf } from "./content-types.ts";
import { fileInside, namesIn } from "./paths.ts";

/** Answers the path of a GET, or gives undefined if it has no such file. */
export type Page = (path: string, headers?: Headers) => Promise<Response | undefined>;

const SCRIPTS = [".ts", ".tsx", ".js", ".jsx", ".mjs"];

/** Serves a folder. A script is bundled with all that it imports, and `main.js` may be written as `main.ts`. */
export function folderPage(folder: string, log: Log, serverOnly?: string): Page {
  const bundles = new Bundles(serverOnly);
  return async (path) => {
    const names = namesIn(path);
    if (names === undefined) return undefined;
    const asked = join(folder, ...names);
    const file =
      (await fileInside(folder, asked)) ?? (await fileInside(folder, asked.replace(/\.js$/, ".ts")));
    if (file === undefined) return undefined;
    const ending = extname(file).toLowerCase();
    const isScript = SCRIPTS.includes(ending);
    const headers = {
      "content-type": contentTypeOf(isScript ? ".js" : ending),
      "cache-control": "no-cache",
      "x-content-type-options": "nosniff",
    };
    try {
      return new Response(new Uint8Array(await (isScript ? bundles.of(file) : readFile(file))), { headers });
    } catch (error) {
      log.error({ file }, `the page could not be built: ${messageOf(error)}`);
      // The cause names the server's files.
      return new Response("This file could not be built; see the server's log.\n", { status: 500 });
    }
  };
}

/** The folder of the game's page, if it has one. Throws if that has no `index.html`. */
export function pageFolderOf(game: Game): string | undefined {
  const { name, files } = game.definition;
  if (files?.page === undefined) return undefined;
  const folder = resolve(dirname(fileURLToPath(files.base)), files.page);
  if (!existsSync(join(folder, "index.html")))
    throw new Error(`${name}'s page has no index.html in ${folder}`);
  return folder;
}

export function pageOf(game: Game, log: Log, serverOnly?: string): Page | undefined {
  const folder = pageFolderOf(game);
  return folder === undefined ? undefined : folderPage(folder, log, serverOnly);
}
