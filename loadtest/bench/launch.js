// `npm run bench`. It compiles the benchmarks into dist/, where their imports reach the built package, so that
// what is measured is what users run, with no loader in between.
import { execFileSync } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";

const root = join(import.meta.dirname, "../..");
const output = join(root, "dist", "loadtest", `bench-${process.pid}`);
const changedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

const builtAt = changedAt(join(root, "dist/cli/main.js"));
const stale = ["shared", "server", "client-sdk", "loadtest/load", "loadtest/harness", "arena"].some(
  (folder) =>
    readdirSync(join(root, folder), { recursive: true }).some(
      (file) => changedAt(join(root, folder, file)) > builtAt,
    ),
);
if (stale) execFileSync(process.execPath, [join(root, "scripts/build.js")], { stdio: ["ignore", 2, 2] });

process.on("exit", () => rmSync(output, { recursive: true, force: true }));
for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => process.exit(130));

const { default: typescript } = await import("typescript");
const compilerOptions = { target: "ES2022", module: "ESNext", rewriteRelativeImportExtensions: true };
for (const file of readdirSync(import.meta.dirname, { recursive: true })) {
  if (!file.endsWith(".ts")) continue;
  const source = readFileSync(join(import.meta.dirname, file), "utf8");
  const target = join(output, file.replace(/\.ts$/, ".js"));
  mkdirSync(dirname(target), { recursive: true });
  writeFileSync(target, typescript.transpileModule(source, { compilerOptions }).outputText);
}
await import(pathToFileURL(join(output, "main.js")).href);
