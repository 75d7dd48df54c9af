import { stat } from "node:fs/promises";
import { dirname, resolve } from "node:path";

/** However many ask for a script, its sources are looked at, or a broken one is built, at most this often. */
const RECHECK_MS = 500;
/** Run from its source, Rollcast has no `dist` for a page to import. */
export const CONDITIONS = import.meta.url.endsWith(".ts") ? ["rollcast-source"] : [];

interface Bundle {
  readonly code: Uint8Array;
  /** Those that a developer may edit. */
  readonly sources: readonly string[];
  readonly startedAt: number;
}

export const SERVER_ONLY = "is for the server only, and a page must not import it, nor the game's rules";

async function build(file: string, serverOnly: string | undefined): Promise<Bundle> {
  const startedAt = Date.now();
  const esbuild = await import("esbuild");
  const folder = dirname(file);
  const { outputFiles, metafile } = await esbuild.build({
    entryPoints: [file],
    absWorkingDir: folder,
    bundle: true,
    format: "esm",
    target: "es2022",
    conditions: CONDITIONS,
    // Names stay, for stack traces.
    minifyWhitespace: true,
    minifySyntax: true,
    lineLimit: 200,
    metafile: true,
    write: false,
    logLevel: "silent",
  });
  const sources = Object.keys(metafile.inputs)
    .filter((path) => !/node_modules|^\(disabled\)/.test(path))
    .map((path) => resolve(folder, path));
  if (serverOnly && sources.includes(serverOnly)) throw new Error(`${serverOnly} ${SERVER_ONLY}`);
  return { code: outputFiles[0].contents, sources, startedAt };
}

async function isFresh({ sources, startedAt }: Bundle): Promise<boolean> {
  const stats = await Promise.all(sources.map((path) => stat(path)));
  return stats.every(({ ctimeMs }) => ctimeMs < startedAt);
}

/** Scripts for a browser, each built when it is first asked for, and again after one of its sources is saved. */
export class Bundles {
  readonly #known = new Map<string, { bundle: Promise<Bundle>; checkedAt: number }>();
  readonly #serverOnly: string | undefined;

  constructor(serverOnly?: string) {
    this.#serverOnly = serverOnly;
  }

  async of(file: string): Promise<Uint8Array> {
    let entry = this.#known.get(file);
    if (entry === undefined || performance.now() - entry.checkedAt > RECHECK_MS) {
      const kept = entry?.bundle.then(async (old) => ((await isFresh(old)) ? old : undefined));
      const bundle = Promise.resolve(kept?.catch(() => undefined)).then(
        (old) => old ?? build(file, this.#serverOnly),
      );
      const made = (entry = { bundle, checkedAt: Infinity });
      const note = (): number => (made.checkedAt = performance.now());
      bundle.then(note, note);
      this.#known.set(file, made);
    }
    return (await entry.bundle).code;
  }
}
