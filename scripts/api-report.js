// Writes the public surface of the built package to api-report.txt, and the API reference to docs/. With --check it
// compares instead. Either way, it fails if a line of a released surface is gone, if a public signature names a type
// that is not exported, or if an export has no doc comment.
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, dirname, join, relative } from "node:path";
import ts from "typescript";
import { HELPER_TYPES } from "./api-helpers.js";
import { lostLines, sortUnions } from "./api-losses.js";
import { referencePages, undocumented } from "./api-reference.js";
import {
  byName,
  entries,
  exportsOf,
  isModule,
  isOurs,
  manifest,
  original,
  program,
  reach,
  root,
  sourceOf,
  statementOf,
} from "./api-surface.js";

const REPORT = join(root, "api-report.txt");
const RELEASED = join(root, "test", "released-api");
const printer = ts.createPrinter({ removeComments: true });

const printed = new Set();
const reached = new Set();

/** A declaration without its comments and paths, so that moving a file changes nothing. */
function describe(exported) {
  const symbol = original(exported);
  printed.add(symbol);
  if (isModule(symbol)) {
    const members = exportsOf(symbol).map(describe).join("\n");
    // A module that is only reached has its path for a name.
    return `namespace ${basename(exported.name.replaceAll('"', ""))} {\n${members.replace(/^/gm, "    ")}\n}`;
  }
  const texts = symbol.declarations.map(statementOf).map((node) => {
    reach(node, reached);
    return printer.printNode(ts.EmitHint.Unspecified, node, node.getSourceFile());
  });
  return texts
    .join("\n")
    .replace(/^(export )?(declare )?/gm, "")
    .replace(/import\("[^"]*"\)\.|^ +#private;\n/gm, "");
}

const sections = entries.map(({ name, exported }) => [`## ${name}`, ...exported.map(describe)]);

// Describing a type can reach more of them, and a set's loop sees what is added to it.
const indirect = [];
for (const symbol of reached)
  if (!printed.has(symbol)) indirect.push({ name: basename(symbol.name), text: describe(symbol), symbol });
sections.push(["## Types that exports refer to", ...indirect.sort(byName).map(({ text }) => text)]);

const help = (...args) =>
  execFileSync(process.execPath, [join(root, manifest.bin.rollcast), ...args, "--help"], {
    encoding: "utf8",
  });
const commands = [
  ...help()
    .split("Commands:")[1]
    .matchAll(/^ {2}(?!help)(\w+)/gm),
].map(([, name]) => name);
const usageOf = (name) =>
  help(name)
    .match(/^Usage: .*|(?<=^ {2})--\S+( <\S+>)?/gm)
    .join("\n    ");
sections.push(["## The command line", ...commands.sort().map(usageOf)]);

const ours = program.getSourceFiles().filter(isOurs);
const faults = ours.flatMap((file) => program.getSemanticDiagnostics(file));
const report = sortUnions(`${sections.map((lines) => lines.join("\n")).join("\n\n")}\n`);
if (faults.length > 0) {
  const host = {
    getCurrentDirectory: () => root,
    getCanonicalFileName: (name) => name,
    getNewLine: () => "\n",
  };
  console.error(`The published declarations do not compile:\n${ts.formatDiagnostics(faults, host)}`);
  process.exitCode = 1;
} else {
  for (const [path, text] of [[REPORT, report], ...(await referencePages())]) {
    if (!process.argv.includes("--check")) {
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, text);
    } else if (!existsSync(path) || readFileSync(path, "utf8") !== text) {
      console.error(
        `${relative(root, path)} is out of date. Run "npm run build && npm run api", and review the diff.`,
      );
      process.exitCode = 1;
    }
  }
}

if (undocumented.length > 0) {
  console.error("These exports have no doc comment:");
  for (const line of undocumented) console.error(`  ${line}`);
  process.exitCode = 1;
}

for (const release of readdirSync(RELEASED).filter((name) => name.endsWith(".txt"))) {
  const lost = lostLines(readFileSync(join(RELEASED, release), "utf8"), report);
  if (lost.length === 0) continue;
  console.error(`These lines of test/released-api/${release} have gone or changed. Bring them back:`);
  for (const line of lost) console.error(`  ${line}`);
  process.exitCode = 1;
}

const NAMEABLE = ts.SymbolFlags.Interface | ts.SymbolFlags.TypeAlias | ts.SymbolFlags.Class;
const unexported = indirect.filter(({ name, symbol }) => symbol.flags & NAMEABLE && !HELPER_TYPES.has(name));
if (unexported.length > 0) {
  console.error("Public signatures name these types. Export each, or list it in scripts/api-helpers.js:");
  for (const { name, symbol } of unexported) console.error(`  ${name} ${sourceOf(symbol)}`);
  process.exitCode = 1;
}
