// Compiles the source into dist/, and copies what is read at run time and is not TypeScript.
//
// `npx rollcast` in a checkout runs this, perhaps beside a server that reads dist/. So the build is made elsewhere,
// and dist/ then takes only the files that differ, each by a rename. A build that fails changes nothing.
import { execFileSync } from "node:child_process";
import { chmodSync, cpSync, mkdtempSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { extname, join } from "node:path";
import { syncFolder } from "./sync-folder.js";

const root = join(import.meta.dirname, "..");
const built = mkdtempSync(join(tmpdir(), "rollcast-build-"));

try {
  const tsc = createRequire(import.meta.url).resolve("typescript/bin/tsc");
  const flags = ["-p", join(root, "tsconfig.build.json"), "--outDir", built];
  execFileSync(process.execPath, [tsc, ...flags], { stdio: "inherit" });

  for (const folder of ["arena", "server", "loadtest", "cli"]) {
    cpSync(join(root, folder), join(built, folder), {
      recursive: true,
      filter: (path) => extname(path) !== ".ts",
    });
  }
  rmSync(join(built, "loadtest", "bench"), { recursive: true, force: true });
  chmodSync(join(built, "cli", "main.js"), 0o755);
  syncFolder(built, join(root, "dist"));
} finally {
  rmSync(built, { recursive: true, force: true });
}
