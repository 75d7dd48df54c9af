// Each version of a game's code is bundled and run as a module of its own. Packages stay outside the bundle, so
// every version shares one Rollcast with the server.

import { build, type Loader, type Plugin, transform } from "esbuild";
import { mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, extname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { type GameServer, gameServerOf } from "../../server/host/game-server.ts";
import type { Log } from "../../server/log.ts";
import { CONDITIONS } from "../../server/page/bundles.ts";
import type { Game } from "../../shared/game/game.ts";
import { checkedGame } from "../load-game.ts";
import { type Project, shortPath } from "../project.ts";

const IMPORT_CREATE_REQUIRE = 'import { createRequire as rollcastCreateRequire } from "node:module";';
const TEMPORARY = realpathSync(tmpdir());
const RESOLVING = Symbol("resolving");

export interface Bundle {
  readonly project: Project;
  readonly code: string;
  /** The text of each of the game's own files, by path. */
  readonly sources: ReadonlyMap<string, string>;
}

export interface Rules extends GameServer {
  readonly game: Game;
  readonly bundle: Bundle;
}

/** The bundle lies in a temporary folder, from which only a full path finds a package. */
const packagesOutside: Plugin = {
  name: "packages-outside",
  setup({ onResolve, resolve }) {
    onResolve({ filter: /^[^./]/ }, async ({ path, kind, importer, resolveDir, pluginData }) => {
      if (pluginData === RESOLVING) return undefined;
      const found = await resolve(path, { kind, importer, resolveDir, pluginData: RESOLVING });
      const isPackage = /^rollcast(\/|$)/.test(path) || /[/\\]node_modules[/\\]/.test(found.path);
      if (found.errors.length > 0 || found.external || !isPackage) return undefined;
      return { path: kind === "require-call" ? found.path : pathToFileURL(found.path).href, external: true };
    });
  },
};

/** Notes each file's text, and lets it keep its own `import.meta`. */
function ownFiles(sources: Map<string, string>): Plugin {
  return {
    name: "own-files",
    setup({ onLoad }) {
      onLoad({ filter: /\.([cm]?[jt]s|[jt]sx|json)$/ }, async ({ path }) => {
        const contents = readFileSync(path, "utf8");
        sources.set(path, contents);
        const loader = extname(path).replace(/^\.[cm]?/, "") as Loader;
        if (loader === "json" || !contents.includes("import.meta")) return { contents, loader };
        const define = {
          "import.meta.url": JSON.stringify(pathToFileURL(path).href),
          "import.meta.dirname": JSON.stringify(dirname(path)),
          "import.meta.filename": JSON.stringify(path),
        };
        try {
          const { code } = await transform(contents, {
            loader,
            define,
            sourcefile: path,
            sourcemap: "inline",
          });
          return { contents: code, loader: "js" };
        } catch {
          // The bundler then finds the same fault, and says where.
          return { contents, loader };
        }
      });
    },
  };
}

/** `sources` is given each file that was read, even if the bundle fails. */
export async function bundleRules(project: Project, sources: Map<string, string>): Promise<Bundle> {
  const text = JSON.stringify;
  const contents = [
    `export * as game from ${text(project.game)};`,
    project.server ? `export * as server from ${text(project.server)};` : "",
  ].join("\n");
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: process.cwd() },
    // As deep as the file that it is run from, since the source map's paths are relative.
    outfile: join(TEMPORARY, "rollcast", "rules.mjs"),
    write: false,
    bundle: true,
    platform: "node",
    format: "esm",
    conditions: CONDITIONS,
    sourcemap: "inline",
    banner: {
      js: `${IMPORT_CREATE_REQUIRE}\nconst require = rollcastCreateRequire(${text(project.game)});`,
    },
    plugins: [packagesOutside, ownFiles(sources)],
    logLevel: "silent",
  });
  return { project, code: outputFiles[0].text, sources };
}

/** Runs the bundle anew, so that its components and observers are the newest of their names, which a save looks up. */
export async function runRules(bundle: Bundle, log: Log): Promise<Rules> {
  const { project, code } = bundle;
  const folder = mkdtempSync(join(TEMPORARY, "rollcast-rules-"));
  try {
    const file = join(folder, "rules.mjs");
    writeFileSync(file, code);
    process.setSourceMapsEnabled(true);
    const { game, server } = (await import(pathToFileURL(file).href)) as Record<
      string,
      { default?: unknown }
    >;
    const own = project.server ? gameServerOf(server.default, shortPath(project.server), log) : {};
    return { ...own, game: checkedGame(game.default, shortPath(project.game)), bundle };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
