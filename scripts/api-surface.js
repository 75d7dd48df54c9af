// The built package's declarations, as the API report and the API reference both read them.
import { readFileSync } from "node:fs";
import { join, relative } from "node:path";
import ts from "typescript";

export const root = join(import.meta.dirname, "..");
export const manifest = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));

const files = Object.entries(manifest.exports).flatMap(([path, { types }]) =>
  types ? [{ name: manifest.name + path.slice(1), file: join(root, types) }] : [],
);
export const program = ts.createProgram(
  files.map(({ file }) => file),
  { module: ts.ModuleKind.NodeNext, target: ts.ScriptTarget.ES2023, strict: true, types: ["node"] },
);
export const checker = program.getTypeChecker();

export const isOurs = (node) => join(node.getSourceFile().fileName).startsWith(join(root, "dist"));
export const original = (symbol) =>
  symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
export const statementOf = (node) => (ts.isVariableDeclaration(node) ? node.parent.parent : node);
export const byName = (a, b) => (a.name < b.name ? -1 : a.name > b.name ? 1 : 0);
export const isModule = (symbol) => symbol.declarations.every(ts.isSourceFile);
export const exportsOf = (module) => checker.getExportsOfModule(module).sort(byName);

/** The source file that declares a symbol, from the root. */
export const sourceOf = (symbol) =>
  relative(join(root, "dist"), symbol.declarations[0].getSourceFile().fileName)
    .replaceAll("\\", "/")
    .replace(/\.d\.ts$/, ".ts");

/** Adds to `found` each top-level declaration of ours that `node` names. */
export function reach(node, found) {
  const symbol = ts.isIdentifier(node) && checker.getSymbolAtLocation(node);
  const declarations = (symbol && original(symbol).declarations) || [];
  if (declarations.some((each) => isOurs(each) && ts.isSourceFile(statementOf(each).parent ?? each)))
    found.add(original(symbol));
  ts.forEachChild(node, (child) => void reach(child, found));
  return found;
}

export const entries = files.map(({ name, file }) => ({
  name,
  exported: exportsOf(checker.getSymbolAtLocation(program.getSourceFile(file))),
}));
