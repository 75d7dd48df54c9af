// Reads a declaration for the API reference: its signature as a user would write it, its doc comment and its members.
// A declaration that is tagged `@hidden` is left out. That is for an overload which only keeps a released signature.
import ts from "typescript";
import { sortUnions } from "./api-losses.js";
import { checker, entries, exportsOf, isModule, isOurs, original, statementOf } from "./api-surface.js";

const printer = ts.createPrinter({ removeComments: true });
const PUBLIC = new Set(entries.flatMap(({ exported }) => exported.map(original)));

/** Without the comment's own marks. */
export function docOf(node) {
  const comment = node.jsDoc?.at(-1)?.getText() ?? "";
  return comment.replace(/^\/\*\*|\*\/$|^[ \t]*\*(?!\/) ?/gm, "").trim();
}

function isShown(node) {
  const closed = ts.getCombinedModifierFlags(node) & ts.ModifierFlags.NonPublicAccessibilityModifier;
  return !closed && !(node.name && ts.isPrivateIdentifier(node.name)) && !docOf(node).includes("@hidden");
}

/** Drops what only guides the compiler, and calls a destructured parameter `options`. */
const simplify = (context) => (top) => {
  const visit = (node) => {
    const { factory } = context;
    const name = ts.isTypeReferenceNode(node) && ts.isIdentifier(node.typeName) && node.typeName.text;
    if (name === "NoInfer") return visit(node.typeArguments[0]);
    if (ts.isObjectBindingPattern(node)) return factory.createIdentifier("options");
    if (ts.isTypeParameterDeclaration(node))
      return factory.createTypeParameterDeclaration(undefined, node.name, node.constraint);
    return ts.visitEachChild(node, visit, context);
  };
  return visit(top);
};

const tidy = (text) =>
  sortUnions(text)
    .replace(/import\("[^"]*"\)\./g, "")
    .replace(/^(export )?(declare )?(abstract )?/, "")
    .replace(/\s+/g, " ")
    .replace(/; }/g, " }")
    .replace(/\[ | \]/g, (bracket) => bracket.trim())
    .replace(/, false>/g, ">")
    .replace(/Record<never, never>/g, "{}")
    .replace(/^get (\w+)\(\)/, "readonly $1")
    .replace(/;$/, "");

function print(node) {
  const [simple] = ts.transform(node, [simplify]).transformed;
  return tidy(printer.printNode(ts.EmitHint.Unspecified, simple, node.getSourceFile()));
}

/** Writes `const add: (a: Vec2) => Vec2` as `add(a: Vec2): Vec2`, since a user calls it like any function. */
const asMember = (signature) =>
  signature.replace(/^(function|const) /, "").replace(/^(\w+): (\([^()]*\)) => /, "$1$2: ");

const memberOf = (node) => ({ signature: print(node), doc: docOf(node), node });

/** A base that a user cannot look up, because it is built from types that are not exported. */
function isUnnamed(node) {
  const found = ts.isIdentifier(node) && checker.getSymbolAtLocation(node);
  const symbol = found && original(found);
  const isTop = symbol?.declarations?.some(
    (each) => isOurs(each) && ts.isSourceFile(statementOf(each).parent ?? each),
  );
  return (isTop && !PUBLIC.has(symbol)) || Boolean(ts.forEachChild(node, isUnnamed));
}

function inheritedFrom(base, own) {
  return checker.getPropertiesOfType(checker.getTypeAtLocation(base)).flatMap((property) => {
    const [node] = property.declarations;
    if (own.has(property.name) || !isShown(node)) return [];
    if (!ts.isTypeLiteralNode(node.parent)) return memberOf(node);
    // A member of a mapped type, whose declaration is the field that it was made from.
    const optional = property.flags & ts.SymbolFlags.Optional ? "?" : "";
    const type = checker.typeToString(
      checker.getTypeOfSymbol(property),
      undefined,
      ts.TypeFormatFlags.NoTruncation,
    );
    const signature = `${property.name}${optional}: ${optional ? type.replace(/ \| undefined$/, "") : type}`;
    return { signature: tidy(signature), doc: docOf(node) };
  });
}

function describeObjectType(name, nodes) {
  const [first] = nodes;
  const bases = nodes
    .flatMap((node) => node.heritageClauses ?? [])
    .filter(({ token }) => token === ts.SyntaxKind.ExtendsKeyword)
    .flatMap(({ types }) => types);
  const named = bases.filter((base) => !isUnnamed(base));
  const own = nodes.flatMap((node) => [...node.members]).filter(isShown);
  const ownNames = new Set(own.map((member) => member.name?.getText()));
  const inherited = bases.filter(isUnnamed).flatMap((base) => inheritedFrom(base, ownNames));
  const members = new Map([...own.map(memberOf), ...inherited].map((member) => [member.signature, member]));

  const kind = ts.isClassDeclaration(first) ? "class" : "interface";
  const parameters = first.typeParameters ? `<${first.typeParameters.map(print).join(", ")}>` : "";
  const heritage = named.length > 0 ? ` extends ${named.map(print).join(", ")}` : "";
  const signature = parameters || heritage ? `${kind} ${name}${parameters}${heritage}` : undefined;
  const uses = [...(first.typeParameters ?? []), ...named];
  return { kind, forms: [{ signature, doc: docOf(first), uses }], members: [...members.values()] };
}

/**
 * Gives `{ kind, forms, members }`. A form is one overload, or else the whole declaration. `uses` and a member's `node`
 * are the syntax that was printed, in which to look for the names of other types.
 */
export function describe(exported) {
  const { name } = exported;
  const symbol = original(exported);
  if (isModule(symbol)) {
    const members = exportsOf(symbol)
      .filter((each) => !PUBLIC.has(original(each)))
      .flatMap((each) =>
        describe(each).forms.map(({ signature = each.name, doc, uses }) => ({
          signature: `${name}.${asMember(signature)}`,
          doc,
          node: uses[0],
        })),
      );
    return { kind: "namespace", forms: [{ doc: docOf(exported.declarations[0].parent), uses: [] }], members };
  }

  const nodes = symbol.declarations.map(statementOf).filter(isShown);
  const [first] = nodes;
  if (ts.isClassDeclaration(first) || ts.isInterfaceDeclaration(first))
    return describeObjectType(name, nodes);

  const kind = ts.isFunctionDeclaration(first)
    ? "function"
    : ts.isVariableStatement(first)
      ? "const"
      : "type";
  const { type } = symbol.declarations[0];
  const form = (signature, uses) => [{ signature, doc: docOf(first), uses }];
  const membersOf = (literal) => literal.members.filter(isShown).map(memberOf);
  if (kind === "const" && type && ts.isTypeLiteralNode(type))
    return { kind, forms: form(undefined, []), members: membersOf(type) };

  // In a type such as `Client & { stall(): void }`, the members with comments are worth a list.
  const literal = kind === "type" && ts.isIntersectionTypeNode(type) && type.types.find(ts.isTypeLiteralNode);
  const members = literal ? membersOf(literal).filter(({ doc }) => doc) : [];
  const forms = nodes.map((node) => ({
    signature: print(node).replace("const _default", "const game"),
    doc: docOf(node),
    uses: [node],
  }));
  return { kind, forms, members };
}
