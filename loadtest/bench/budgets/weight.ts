import { build } from "esbuild";
import { extname } from "node:path";
import { gzipSync } from "node:zlib";
import type { Figures } from "./list.ts";

const ENDING = extname(import.meta.url);

/** A bundler that splits code leaves this out of the page, and the SDK loads it only if a server offers datagrams. */
const ON_DEMAND = `./datagrams/index${ENDING}`;

/** Of a browser's bundle of these lines. */
function weigh(...lines: string[]): Promise<number> {
  return weighWithout([ON_DEMAND], lines);
}

async function weighWithout(external: string[], lines: string[]): Promise<number> {
  const { outputFiles } = await build({
    stdin: { contents: lines.join("\n"), resolveDir: import.meta.dirname },
    conditions: ENDING === ".ts" ? ["rollcast-source"] : undefined,
    bundle: true,
    plugins: [
      {
        name: "on demand",
        setup: (bundler) =>
          bundler.onResolve({ filter: /datagrams/ }, ({ path }) =>
            external.includes(path) ? { external: true } : undefined,
          ),
      },
    ],
    minify: true,
    format: "esm",
    platform: "browser",
    write: false,
  });
  return gzipSync(outputFiles[0].contents, { level: 9 }).length;
}

async function measure(): Promise<Figures> {
  const from = (folder: string): string => `from "../../../${folder}/index${ENDING}";`;
  const sdk = `export * ${from("client-sdk")}`;
  // The least that a user of Colyseus takes, so that nothing of ours hides in what they would have shaken out.
  const colyseus = await weigh('export { Client } from "@colyseus/sdk";');
  return {
    colyseus,
    addedBySdk: (await weigh(sdk)) - colyseus,
    datagramsOnDemand: (await weighWithout([], [sdk])) - (await weigh(sdk)),
    addedWithAllOfRollcast: (await weigh(sdk, `export * ${from("shared")}`)) - colyseus,
    addedWithTheArena: (await weigh(sdk, `export { default } ${from("arena")}`)) - colyseus,
  };
}

export const methods = { measure };
