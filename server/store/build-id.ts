import { createHash, randomBytes } from "node:crypto";
import { readFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { messageOf } from "../../shared/ecs/fields/errors.ts";
import { fingerprintOf } from "../../shared/game/description.ts";
import type { Game } from "../../shared/game/game.ts";
import type { Log } from "../log.ts";

/** The lockfile nearest above `folder`, which stands for the packages that the game imports. */
function lockfileAbove(folder: string): Buffer | string {
  for (const name of ["package-lock.json", "pnpm-lock.yaml", "yarn.lock", "bun.lock"]) {
    try {
      return readFileSync(join(folder, name));
    } catch {
      // The next name, or the next folder.
    }
  }
  return dirname(folder) === folder ? "" : lockfileAbove(dirname(folder));
}

/** The module with all that it imports by path, and without comments or layout. */
async function codeOf(module: string): Promise<Uint8Array[]> {
  const { build } = await import("esbuild");
  const { outputFiles } = await build({
    entryPoints: [module],
    absWorkingDir: dirname(module),
    outdir: "build",
    write: false,
    bundle: true,
    packages: "external",
    platform: "node",
    format: "esm",
    minifyWhitespace: true,
    logLevel: "silent",
  });
  return outputFiles.map(({ contents }) => contents);
}

/**
 * A hash of the game's code. `module` is the file that it was loaded from, if that is known. Without one, it is the
 * file that the game names as its `base`, or the program.
 */
export async function buildIdOf(game: Game, module: string | undefined, log: Log): Promise<string> {
  const base = game.definition.files?.base;
  try {
    const file = resolve(module ?? (base?.startsWith("file:") ? fileURLToPath(base) : process.argv[1]));
    const hash = createHash("sha256")
      .update(String(fingerprintOf(game)))
      .update(lockfileAbove(dirname(file)));
    // A program that is one bundle may have no esbuild beside it, and needs none.
    const isBundle = file === fileURLToPath(import.meta.url);
    for (const code of isBundle ? [readFileSync(file)] : await codeOf(file)) hash.update(code);
    return hash.digest("hex").slice(0, 12);
  } catch (error) {
    const cure = "a crash will take each match back to its last save; give the build an id with --build";
    log.warn({}, `the game's code cannot be read (${messageOf(error).split("\n")[0]}), so ${cure}`);
    return randomBytes(6).toString("hex");
  }
}
