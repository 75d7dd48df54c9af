// Writes the public surface of the built package to api-report.txt. With --check it compares instead.
// Either way, it fails if a line of a released surface is gone, or if a public signature names a type that is not exported.
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, join, relative } from "node:path";
import ts from "typescript";
import { HELPER_TYPES } from "./api-helpers.js";
import { lostLines, sortUnions } from "./api-losses.js";

const root = join(import.meta.dirname, "..");
const REPORT = join(root, "api-report.txt");
const RELEASED = join(root, "test", "released-api");
const manifest = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
const entries = Object.entries(manifest.exports).flatMap(([path, { types }]) =>
  types ? [{ name: manifest.name + path.slice(1), file: join(root, types) }] : [],
);

const options = {
  module: ts.ModuleKind.NodeNext,
  target: ts.ScriptTarget.ES2023,
  strict: true,
  types: ["node"],
};
const program = ts.createProgram(
  entries.map(({ file }) => file),
  options,
);
const checker = program.getTypeChecker();
const printer = ts.createPrinter({ removeComments: true });

const isOurs = (node) => join(node.getSourceFile().fileName).startsWith(join(root, "dist"));
const original = (symbol) =>
  symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
const statementOf = (node) => (ts.isVariableDeclaration(node) ? node.parent.parent : node);
const byName = (a, b) => (a.name < b.name ? -1 : a.name > b.name ? 1 : 0);
const printed = new Set();
const reached = new Set();

function reach(node) {
  const symbol = ts.isIdentifier(node) && checker.getSymbolAtLocation(node);
  const declarations = (symbol && original(symbol).declarations) || [];
  if (declarations.some((each) => isOurs(each) && ts.isSourceFile(statementOf(each).parent ?? each)))
    reached.add(original(symbol));
  ts.forEachChild(node, reach);
}

/** A declaration without its comments and paths, so that moving a file changes nothing. */
function describe(exported) {
  const symbol = original(exported);
  printed.add(symbol);
  if (symbol.declarations.every(ts.isSourceFile)) {
    const members = checker.getExportsOfModule(symbol).sort(byName).map(describe).join("\n");
    // A module that is only reached has its path for a name.
    return `namespace ${basename(exported.name.replaceAll('"', ""))} {\n${members.replace(/^/gm, "    ")}\n}`;
  }
  const texts = symbol.declarations.map(statementOf).map((node) => {
    reach(node);
    return printer.printNode(ts.EmitHint.Unspecified, node, node.getSourceFile());
  });
  return texts
    .join("\n")
    .replace(/^(export )?(declare )?/gm, "")
    .replace(/import\("[^"]*"\)\.|^ +#private;\n/gm, "");
}

const sections = entries.map(({ name, file }) => {
  const exported = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)));
  return [`## ${name}`, ...exported.sort(byName).map(describe)];
});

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
} else if (!process.argv.includes("--check")) {
  writeFileSync(REPORT, report);
} else if (readFileSync(REPORT, "utf8") !== report) {
  console.error(
    'The public surface differs from api-report.txt. Run "npm run build && npm run api", and review the diff.',
  );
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
  for (const { name, symbol } of unexported) {
    const file = relative(join(root, "dist"), symbol.declarations[0].getSourceFile().fileName);
    console.error(`  ${name} ${file.replace(/\.d\.ts$/, ".ts")}`);
  }
  process.exitCode = 1;
}
