import { build, type Plugin } from "esbuild";
import { extname, join } from "node:path";
import { CONDITIONS } from "../../server/page/bundles.ts";
import { type Project, shortPath } from "../project.ts";
import { SIGNATURE } from "./layout.ts";

/** Addons and agents that a library takes if they are there. esbuild serves only a page that is not built. */
const OPTIONAL = [
  "bufferutil",
  "utf-8-validate",
  "msgpackr-extract",
  "node-datachannel",
  "uWebSockets.js",
  "@pm2/io",
  "esbuild",
];

/** What CommonJS packages expect to find. The import's name is long, since the game's own names share its scope. */
const PRELUDE = `${SIGNATURE}
import { createRequire as rollcastCreateRequire } from "node:module";
const require = rollcastCreateRequire(import.meta.url);`;

const ours = (name: string): string => join(import.meta.dirname, name + extname(import.meta.url));

const transportBeside: Plugin = {
  name: "transport-beside",
  setup: ({ onResolve }) =>
    onResolve({ filter: /^@colyseus\/uwebsockets-transport$/ }, () => ({ path: ours("transport-beside") })),
};

/** Writes one module that holds the game, its server code, Rollcast and every package that they import. */
export async function bundleServer(
  project: Project,
  file: string,
  external: readonly string[],
): Promise<void> {
  const text = JSON.stringify;
  const own = project.server && `{ exported, file: ${text(shortPath(project.server))} }`;
  const contents = [
    `import { runBuilt } from ${text(ours("built-server"))};`,
    `import game from ${text(project.game)};`,
    project.server ? `import exported from ${text(project.server)};` : "",
    `await runBuilt(game, import.meta.url, ${own});`,
  ].join("\n");
  await build({
    stdin: { contents, resolveDir: process.cwd(), sourcefile: "rollcast build" },
    outfile: file,
    bundle: true,
    platform: "node",
    format: "esm",
    target: "node20.19",
    conditions: CONDITIONS,
    external: [...OPTIONAL, ...external],
    define: { __dirname: "import.meta.dirname", __filename: "import.meta.filename" },
    banner: { js: PRELUDE },
    plugins: [transportBeside],
    logLevel: "silent",
  });
}
