// Compiles the source into dist/, and copies what is read at run time and is not TypeScript.
import { execFileSync } from "node:child_process";
import { chmodSync, cpSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { extname, join } from "node:path";

const root = join(import.meta.dirname, "..");
const dist = join(root, "dist");

rmSync(dist, { recursive: true, force: true });
const tsc = createRequire(import.meta.url).resolve("typescript/bin/tsc");
execFileSync(process.execPath, [tsc, "-p", join(root, "tsconfig.build.json")], { stdio: "inherit" });

for (const folder of ["arena", "server", "loadtest", "cli"]) {
  cpSync(join(root, folder), join(dist, folder), {
    recursive: true,
    filter: (path) => extname(path) !== ".ts",
  });
}
// What `rollcast init` writes is shipped as it is.
cpSync(join(root, "cli", "template"), join(dist, "cli", "template"), { recursive: true });
rmSync(join(dist, "loadtest", "bench"), { recursive: true, force: true });
chmodSync(join(dist, "cli", "main.js"), 0o755);
