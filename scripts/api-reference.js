// Lays out the API reference: docs/api.md, and the pages in docs/api.
import { join } from "node:path";
import { format, resolveConfig } from "prettier";
import { describe } from "./api-signatures.js";
import { entries, exportsOf, isModule, original, reach, root, sourceOf } from "./api-surface.js";

const NOTICE = "<!-- `npm run api` writes this page from the doc comments in the source. Edit those. -->";

/** A page has the exports of one entry point, or those of them that are declared in `folder`. */
const PAGES = [
  {
    file: "game",
    entry: "rollcast",
    folder: "shared/game",
    title: "Games",
    holds: "`defineGame`, syncing, commands, effects and match hooks",
  },
  {
    file: "ecs",
    entry: "rollcast",
    folder: "shared/ecs",
    title: "The ECS",
    holds: "Components, systems, queries, observers, saves and scenes",
  },
  {
    file: "magic",
    entry: "rollcast",
    folder: "shared/magic",
    title: "Magic",
    holds: "Spells, runes and enchantments",
  },
  {
    file: "math",
    entry: "rollcast",
    folder: "shared/math",
    title: "Math",
    holds: "Vectors, geometry, curves and tile maps",
  },
  {
    file: "client",
    entry: "rollcast/client",
    title: "The client",
    holds: "`connect`, the client and its view",
  },
  { file: "react", entry: "rollcast/react", title: "React", holds: "A provider and hooks" },
  { file: "server", entry: "rollcast/server", title: "The server", holds: "`serve`, `roomFor` and limits" },
  { file: "testing", entry: "rollcast/testing", title: "Testing", holds: "`TestMatch` and `measureFeel`" },
  { file: "physics", entry: "rollcast/physics", title: "Physics", holds: "Rigid bodies in 2D and 3D" },
  { file: "arena", entry: "rollcast/arena", title: "The arena", holds: "The bundled game" },
];
const SUPPORTING = "supporting-types";
const GROUPS = {
  function: "Functions",
  class: "Classes",
  namespace: "Namespaces",
  const: "Constants",
  interface: "Types",
  type: "Types",
};

function itemOf(exported, file) {
  const { name } = exported;
  const described = describe(exported);
  const uses = new Set();
  for (const node of [
    ...described.forms.flatMap((form) => form.uses),
    ...described.members.map((each) => each.node),
  ])
    if (node) reach(node, uses);
  const anchor = `${described.kind}-${name.toLowerCase()}`;
  return { ...described, name, file, anchor, symbol: original(exported), uses };
}

function pageOf(entry, exported) {
  const source = sourceOf(exported);
  const page = PAGES.find((each) => each.entry === entry && source.startsWith(each.folder ?? ""));
  if (!page)
    throw new Error(`no page of scripts/api-reference.js takes ${exported.name} of ${entry}, from ${source}`);
  return page.file;
}

const exportedItems = entries.flatMap(({ name, exported }) =>
  exported.map((each) => itemOf(each, pageOf(name, original(each)))),
);

const inNamespaces = new Set(
  exportedItems.flatMap(({ symbol }) => (isModule(symbol) ? exportsOf(symbol).map(original) : [])),
);

/** By symbol. A map's loop sees what is added to it, so this takes in all that the exports lead to. */
const items = new Map(exportedItems.map((item) => [item.symbol, item]));
for (const { uses } of items.values())
  for (const symbol of uses) {
    if (items.has(symbol) || inNamespaces.has(symbol) || isModule(symbol)) continue;
    items.set(symbol, itemOf(symbol, SUPPORTING));
  }

/** The exports, and the members of exported namespaces, that have no doc comment. */
export const undocumented = exportedItems.flatMap(({ name, kind, forms, members, symbol }) => [
  ...(forms.some(({ doc }) => doc) ? [] : [`${name} ${sourceOf(symbol)}`]),
  ...(kind === "namespace" ? members.filter(({ doc }) => !doc).map(({ signature }) => signature) : []),
]);

/** test/docs/api-reference.slow.ts compiles each `ts example` block. */
const markdownOf = (doc) => doc.replace(/^@example\n```ts$/gm, "\n```ts example");
const linkTo = ({ name, file, anchor }, from) =>
  `[\`${name}\`](${file === from ? "" : `${file}.md`}#${anchor})`;
const alphabetical = (a, b) => a.name.localeCompare(b.name, "en");

function sectionOf(item) {
  const { kind, name, file, forms, members } = item;
  const related = [...item.uses].flatMap((symbol) => items.get(symbol) ?? []).filter((each) => each !== item);
  const entryOf = ({ signature, doc }) =>
    `- \`${signature}\`${doc && `\\\n${markdownOf(doc)}`}`.replace(/\n(?=.)/g, "\n  ");
  return [
    `### ${kind} ${name}`,
    ...forms.flatMap(({ signature, doc }) => [
      signature && `\`\`\`ts\n${signature}\n\`\`\``,
      markdownOf(doc),
    ]),
    members.map(entryOf).join("\n"),
    related.length > 0 &&
      `See ${related
        .sort(alphabetical)
        .map((each) => linkTo(each, file))
        .join(", ")}.`,
  ];
}

function pageText(file, title, introduction) {
  const own = [...items.values()].filter((item) => item.file === file).sort(alphabetical);
  const groups = [...new Set(Object.values(GROUPS))]
    .map((heading) => ({ heading, list: own.filter(({ kind }) => GROUPS[kind] === heading) }))
    .filter(({ list }) => list.length > 0);
  return [
    `# API: ${title}`,
    `${introduction} The [index](../api.md) lists the other pages.`,
    groups
      .map(({ heading, list }) => `- **${heading}:** ${list.map((each) => linkTo(each, file)).join(", ")}`)
      .join("\n"),
    ...groups.flatMap(({ heading, list }) => [`## ${heading}`, ...list.flatMap(sectionOf)]),
  ];
}

const INDEX = [
  "# API reference",
  "These pages list every export, with the doc comment that your editor shows. To learn a feature, start with the [manual](README.md).",
  [
    "| Page | Import from | What it has |",
    "| - | - | - |",
    ...PAGES.map(
      ({ file, entry, title, holds }) => `| [${title}](api/${file}.md) | \`${entry}\` | ${holds} |`,
    ),
  ].join("\n"),
  `Signatures also mention some [supporting types](api/${SUPPORTING}.md), which are not exported. For the command line, run \`npx rollcast --help\`.`,
];

/** The text of each page, by its path. */
export async function referencePages() {
  const pages = [
    ["api.md", INDEX],
    ...PAGES.map(({ file, entry, title }) => [
      `api/${file}.md`,
      pageText(file, title, `Import these from \`${entry}\`.`),
    ]),
    [
      `api/${SUPPORTING}.md`,
      pageText(
        SUPPORTING,
        "Supporting types",
        "Public signatures mention these. They are not exported, and a game never needs to name them.",
      ),
    ],
  ];
  const texts = new Map();
  for (const [name, [title, ...blocks]] of pages) {
    const filepath = join(root, "docs", name);
    const text = [title, NOTICE, ...blocks].filter(Boolean).join("\n\n");
    texts.set(filepath, await format(text, { ...(await resolveConfig(filepath)), filepath }));
  }
  return texts;
}
