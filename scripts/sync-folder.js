import { copyFileSync, lstatSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";

const PARTIAL = /\.partial-\d+$/;

function syncFile(from, to, old) {
  const same = old?.isFile() && (old.mode & 0o100) === (lstatSync(from).mode & 0o100);
  if (same && readFileSync(from).equals(readFileSync(to))) return;
  const partial = `${to}.partial-${process.pid}`;
  copyFileSync(from, partial);
  renameSync(partial, to);
}

/** Makes the folder `to` equal to `from`. A file that both have is there, and whole, at every moment. */
export function syncFolder(from, to) {
  mkdirSync(to, { recursive: true });
  const entries = readdirSync(from, { withFileTypes: true });
  for (const entry of entries) {
    const [source, target] = [join(from, entry.name), join(to, entry.name)];
    const old = lstatSync(target, { throwIfNoEntry: false });
    if (old && old.isDirectory() !== entry.isDirectory()) rmSync(target, { recursive: true });
    if (entry.isDirectory()) syncFolder(source, target);
    else syncFile(source, target, old);
  }
  // A partial file may be that of a build which is running beside this one.
  for (const name of readdirSync(to)) {
    if (!PARTIAL.test(name) && !entries.some((entry) => entry.name === name))
      rmSync(join(to, name), { recursive: true, force: true });
  }
}
