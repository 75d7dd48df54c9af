import { existsSync } from "node:fs";
import { readFile, realpath, stat } from "node:fs/promises";
import { dirname, extname, join, resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { messageOf } from "../../shared/ecs/fields/errors.ts";
import type { Game } from "../../shared/game/game.ts";
import type { Log } from "../log.ts";
import { Bundles } from "./bundles.ts";
import { contentTypeOf } from "./content-types.ts";

/** Answers the path of a GET, or gives undefined if it has no such file. */
export type Page = (path: string) => Promise<Response | undefined>;

const SCRIPTS = [".ts", ".tsx", ".js", ".jsx", ".mjs"];

/** The names along a URL's path, or undefined if one is hidden or could lead anywhere but down. */
function namesIn(path: string): string[] | undefined {
  try {
    const names = (path.endsWith("/") ? `${path}index.html` : path)
      .slice(1)
      .split("/")
      .map(decodeURIComponent);
    return names.every((name) => /^[^./\\:\0][^/\\:\0]*$/.test(name)) ? names : undefined;
  } catch {
    return undefined;
  }
}

/** The real path of a file, unless a link takes it out of the folder. */
async function fileInside(folder: string, path: string): Promise<string | undefined> {
  try {
    const [root, file] = await Promise.all([realpath(folder), realpath(path)]);
    return file.startsWith(root + sep) && (await stat(file)).isFile() ? file : undefined;
  } catch {
    return undefined;
  }
}

/** Serves a folder. A script is bundled with all that it imports, and `main.js` may be written as `main.ts`. */
export function folderPage(folder: string, log: Log): Page {
  const bundles = new Bundles();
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

/** The game's page, if it has one. Throws if its folder has no `index.html`. */
export function pageOf(game: Game, log: Log): Page | undefined {
  const { name, files } = game.definition;
  if (files?.page === undefined) return undefined;
  const folder = resolve(dirname(fileURLToPath(files.base)), files.page);
  if (!existsSync(join(folder, "index.html")))
    throw new Error(`${name}'s page has no index.html in ${folder}`);
  return folderPage(folder, log);
}
