import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  renameSync,
  rmdirSync,
  rmSync,
  statSync,
} from "node:fs";
import { join } from "node:path";
import { shortPath } from "../project.ts";
import { PARTS, SIGNATURE } from "./layout.ts";

/** With `--out .`, a build would replace the game's own page and spells. */
function checkIsOurs(out: string): void {
  if (statSync(out, { throwIfNoEntry: false })?.isDirectory() === false)
    throw new Error(`--out: ${shortPath(out)} is a file, not a folder`);
  const taken = Object.values(PARTS).filter((name) => existsSync(join(out, name)));
  if (taken.length === 0) return;
  if (taken.includes(PARTS.server) && readFileSync(join(out, PARTS.server), "utf8").startsWith(SIGNATURE))
    return;
  throw new Error(
    `--out: ${shortPath(out)} has ${taken.join(", ")}, which no build made. Choose another folder, or empty it.`,
  );
}

/** Puts the parts in `fresh` in place of those in `out`, or else none of them. */
function swap(fresh: string, old: string, out: string): void {
  const moves: [from: string, to: string][] = [];
  const move = (from: string, to: string): void => {
    if (!existsSync(from)) return;
    renameSync(from, to);
    moves.unshift([from, to]);
  };
  try {
    for (const name of Object.values(PARTS)) {
      // It may list the addons that were installed beside the last build.
      if (name === PARTS.manifest && existsSync(join(out, name))) continue;
      move(join(out, name), join(old, name));
      move(join(fresh, name), join(out, name));
    }
  } catch (error) {
    for (const [from, to] of moves) renameSync(to, from);
    throw error;
  }
}

/** Lets `make` write a build to a hidden folder, and moves that into `out` only if it succeeds. */
export async function replaceBuild<T>(out: string, make: (folder: string) => Promise<T>): Promise<T> {
  checkIsOurs(out);
  const isNew = mkdirSync(out, { recursive: true }) !== undefined;
  // Inside `out`, since a rename cannot cross from one disk to another.
  const work = mkdtempSync(join(out, ".building-"));
  const discard = (): void => rmSync(work, { recursive: true, force: true });
  const interrupted = (): never => (discard(), process.exit(130));
  process.once("SIGINT", interrupted);
  try {
    const [fresh, old] = ["fresh", "old"].map((name) => join(work, name));
    for (const folder of [fresh, old]) mkdirSync(folder);
    const result = await make(fresh);
    swap(fresh, old, out);
    discard();
    return result;
  } catch (error) {
    discard();
    if (isNew) rmdirSync(out);
    throw error;
  } finally {
    process.off("SIGINT", interrupted);
  }
}
