import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import globals from "globals";
import { builtinModules } from "node:module";
import typescript from "typescript-eslint";

const FOLDERS = ["shared", "server", "client-sdk", "loadtest", "arena", "cli", "test"];

/** Engines disagree on the last bits of these. `Math.sqrt` is exact everywhere. */
const ENGINE_DEPENDENT_MATH =
  "sin cos tan asin acos atan atan2 sinh cosh tanh asinh acosh atanh pow exp expm1 log log1p log2 log10 cbrt hypot";

const WALL_CLOCK = ["Date", "performance", "setTimeout", "setInterval", "setImmediate", "queueMicrotask"];
const NODE_ONLY = ["process", "Buffer", "require", "global", "__dirname"];
const PLATFORM = [
  ...NODE_ONLY,
  ...["window", "document", "navigator", "localStorage", "fetch", "crypto", "console", "globalThis"],
  ...["Intl", "TextDecoder", "TextEncoder", "structuredClone"],
];

/** All that these files export is public. */
const PUBLIC_FILES = [
  "ecs/index",
  "game/index",
  "game/plugin-tools",
  "math/index",
  "math/geometry",
  "math/math",
  "math/vec2",
  "math/vec3",
];
/** The `@internal` members through which code could reach into a world or a type. */
const INTERNALS = "storage structure observers schedules layout cells hooks hidden bindParam advance started";

const folders = (names, message) => ({ regex: `^(\\.\\./)+(${names.join("|")})/`, message });
const only = (...allowed) =>
  folders(
    FOLDERS.filter((folder) => !allowed.includes(folder)),
    `This folder may import only from ${allowed.join(", ")}.`,
  );
const noNode = { regex: `^(node:|(${builtinModules.join("|")})$)`, message: "This code runs in browsers." };
const noPackages = { regex: "^[^.]", message: "Only shared/protocol may import packages." };
const noOwnPackage = { regex: "^rollcast(/|$)", message: "Import the file by its relative path." };
const imports = (files, ...patterns) => ({
  files,
  rules: { "no-restricted-imports": ["error", { patterns }] },
});
const banned = (names, message) => names.map((name) => ({ name, message }));
const noPower = {
  selector: ":matches(BinaryExpression[operator='**'], AssignmentExpression[operator='**='])",
  message: "Engines disagree on `**`. Multiply, or use pow from shared/math.",
};

/** A part of a plugin imports the public entry files of the parts below it, and neither `higher` folders nor the plugin's top files. */
const pluginPart = (files, higher, plugin = "magic") => ({
  files: [`shared/${plugin}/${files}`],
  rules: {
    "@typescript-eslint/no-restricted-imports": [
      "error",
      {
        patterns: [
          {
            regex: `^(\\.\\./)+(?!(${PUBLIC_FILES.join("|")})\\.ts$)(ecs|game|math|text)/`,
            message: `This folder uses only what any plugin can. Import from ${PUBLIC_FILES.join(", ")}.`,
          },
          ...(higher
            ? [
                {
                  regex: `^\\.\\./(${[...higher, "[^/]+$"].join("|")})`,
                  message: `That is a higher part of ${plugin}.`,
                },
              ]
            : []),
        ],
      },
    ],
  },
});

const OWN_FILES = "A new game has only its own files. Import from `rollcast`.";
const HIGHER = "That is a higher part of this folder. See the layout in docs/architecture.md.";

/** A part of a folder imports none of `higher`, apart from the `types` that each file or folder there may lend it. */
const part = (files, higher) => ({
  files: [files],
  rules: {
    "@typescript-eslint/no-restricted-imports": [
      "error",
      {
        patterns: Object.entries(higher).map(([path, types]) => ({
          regex: `^\\.\\.?/(${path})(/|\\.ts$)`,
          message: HIGHER,
          ...(types === "types" && { allowTypeImports: true }),
          ...(Array.isArray(types) && { allowImportNames: types }),
        })),
      },
    ],
  },
});
const BELOW_THE_WORLD = { "schedule|reflect|index": "nothing", world: ["World"], lifecycle: ["Observer"] };
const SDK_TOP = "client|connect|engine|index|join-room";

export default defineConfig(
  { ignores: ["dist/", ".examples/", ".projects/"] },
  js.configs.recommended,
  typescript.configs.recommended,
  { languageOptions: { globals: globals.node }, rules: { eqeqeq: "error" } },
  {
    files: ["**/*.{ts,tsx}"],
    ignores: ["test/**", "examples/*/test/**"],
    rules: { "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }] },
  },
  { files: ["test/**"], rules: { "@typescript-eslint/no-explicit-any": "off" } },
  { files: ["**/*.cjs"], rules: { "@typescript-eslint/no-require-imports": "off" } },

  imports(["shared/**"], only("shared"), noPackages),
  imports(["shared/protocol/**"], only("shared"), noNode, noOwnPackage),
  imports(
    ["shared/ecs/**", "shared/math/**", "shared/text/**"],
    only("shared"),
    noPackages,
    folders(
      ["magic", "physics", "game", "protocol"],
      "ecs, math and text know nothing of spells or networks.",
    ),
  ),
  imports(
    ["shared/game/**"],
    only("shared"),
    noPackages,
    folders(["magic", "physics", "protocol"], "A game definition knows nothing of spells or the wire."),
  ),
  imports(
    ["shared/magic/**"],
    only("shared"),
    noPackages,
    folders(["physics", "protocol"], "magic is a plugin."),
  ),
  imports(["shared/physics/**"], only("shared"), folders(["protocol"], "physics is a plugin."), {
    ...noPackages,
    allowTypeImports: true,
  }),
  imports(["server/**"], only("shared", "server"), noOwnPackage),
  imports(["client-sdk/**"], only("shared", "client-sdk"), noNode, noOwnPackage),
  imports(["loadtest/**"], only("shared", "server", "client-sdk", "loadtest"), noOwnPackage),
  imports(["loadtest/bench/**"], only("shared", "server", "client-sdk", "loadtest", "arena"), noOwnPackage),
  imports(["arena/**"], only("arena"), noNode),
  imports(["cli/**"], folders(["test"], "Tests are not shipped."), noOwnPackage),
  imports(["examples/**"], folders(["shared", "client-sdk", "loadtest", "arena", "cli"], OWN_FILES)),
  {
    files: ["client-sdk/**"],
    rules: { "no-restricted-globals": ["error", ...banned(NODE_ONLY, "This code runs in browsers.")] },
  },
  {
    files: ["arena/**"],
    rules: { "@typescript-eslint/consistent-type-assertions": ["error", { assertionStyle: "never" }] },
  },

  {
    name: "simulation code is deterministic",
    files: ["shared/**", "arena/**", "examples/*/game/**"],
    ignores: ["arena/web/**", "examples/*/game/server.ts", "examples/*/game/server/**"],
    rules: {
      "no-restricted-globals": [
        "error",
        ...banned(WALL_CLOCK, "Simulation code counts ticks; it has no wall clock."),
        ...banned(PLATFORM, "Simulation code runs on any JavaScript engine, with no Node or DOM API."),
      ],
      "no-restricted-properties": [
        "error",
        { object: "Math", property: "random", message: "Use the world's random numbers." },
        { property: "localeCompare", message: "Locales differ between machines." },
        ...["findLast", "findLastIndex", "toSorted", "toReversed", "toSpliced"].map((property) => ({
          property,
          message: "Simulation code keeps to ES2022, which all the engines that it is tested on have.",
        })),
        ...ENGINE_DEPENDENT_MATH.split(" ").map((property) => ({
          object: "Math",
          property,
          message: "Engines disagree on this function. Use the one in shared/math.",
        })),
      ],
      "no-restricted-syntax": ["error", noPower],
    },
  },

  part("shared/ecs/fields/**", { "storage|query|lifecycle|schedule|reflect|world|index": "nothing" }),
  part("shared/ecs/storage/**", { ...BELOW_THE_WORLD, query: "nothing" }),
  part("shared/ecs/query/**", BELOW_THE_WORLD),
  part("shared/ecs/lifecycle/**", { "schedule|world": "types", "reflect|index": "nothing" }),
  part("shared/ecs/schedule/**", { "lifecycle|world": "types", "reflect|index": "nothing" }),
  part("shared/ecs/world.ts", { "reflect|index": "nothing" }),

  part("client-sdk/{stats,listeners}.ts", {
    [`connection|replication|prediction|view|${SDK_TOP}`]: "nothing",
  }),
  part("client-sdk/connection/**", { [`replication|prediction|view|${SDK_TOP}`]: "nothing" }),
  part("client-sdk/replication/**", { [`prediction|view|${SDK_TOP}`]: "nothing" }),
  part("client-sdk/prediction/**", { [`view|${SDK_TOP}`]: "nothing" }),
  part("client-sdk/view/**", { [SDK_TOP]: "nothing" }),

  pluginPart("**"),
  pluginPart("library/**", ["casting", "enchanting", "runes"]),
  pluginPart("{casting,enchanting}/**", ["runes"]),
  pluginPart("runes/**", []),
  pluginPart("**", undefined, "physics"),
  pluginPart("model/**", ["engine", "scene", "stepping"], "physics"),
  pluginPart("engine/**", ["scene", "stepping"], "physics"),
  pluginPart("scene/**", ["stepping"], "physics"),
  pluginPart("stepping/**", [], "physics"),
  {
    files: ["shared/magic/**", "shared/physics/**"],
    rules: {
      "no-restricted-syntax": [
        "error",
        noPower,
        {
          selector: `:matches(MemberExpression > .property, ObjectPattern > Property > .key)[name=/^(${INTERNALS.replaceAll(" ", "|")})$/]`,
          message: "This folder uses only what any plugin can, and this member is internal.",
        },
      ],
    },
  },
);
