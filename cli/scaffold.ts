import { execSync } from "node:child_process";
import {
  cpSync,
  existsSync,
  lstatSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { basename, dirname, join, resolve } from "node:path";
import { DEFAULT_TEMPLATE, filesOf, MANIFEST, type Template, templateNamed } from "./templates.ts";

const GAME = "--game game/index.ts";
const TOOLS = ["@types/node", "tsx", "typescript", "vite"];

interface Manifest {
  readonly version: string;
  readonly files: readonly string[];
  readonly dependencies: Record<string, string>;
  readonly devDependencies: Record<string, string>;
}

const json = (value: unknown): string => `${JSON.stringify(value, null, 2)}\n`;

/** This very copy of Rollcast as a tarball, so that the game depends on no registry and no path outside itself. */
function packRollcast(manifest: Manifest): Buffer {
  const root = dirname(MANIFEST);
  if (!existsSync(join(root, "dist")))
    throw new Error(`this copy of Rollcast is not built; run "npm run build" in ${root}`);
  const folder = mkdtempSync(join(tmpdir(), "rollcast-"));
  try {
    for (const name of [...manifest.files, "README.md", "LICENSE"])
      cpSync(join(root, name), join(folder, name), { recursive: true });
    // Without its scripts, since some versions of npm would build it again whatever they are told.
    writeFileSync(join(folder, "package.json"), json({ ...manifest, scripts: undefined }));
    execSync("npm pack --silent", { cwd: folder, stdio: ["ignore", "ignore", "inherit"] });
    return readFileSync(join(folder, `rollcast-${manifest.version}.tgz`));
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** Files that npm would leave out of the package, or that tools would take for the package's own. */
function projectFiles(
  folder: string,
  template: Template,
  { dependencies, devDependencies }: Manifest,
  tarball: string,
): Record<string, string> {
  const versions = (names: readonly string[]): Record<string, string> =>
    Object.fromEntries(names.toSorted().map((name) => [name, dependencies[name] ?? devDependencies[name]]));
  const name = basename(resolve(folder))
    .toLowerCase()
    .replace(/[^a-z0-9]+/g, "-")
    .replace(/^-|-$/g, "");
  return {
    ".gitignore": ["node_modules/", "dist/", ...template.ignore, ""].join("\n"),
    "package.json": json({
      name: name === "" || name === "rollcast" ? "my-game" : name,
      private: true,
      type: "module",
      scripts: {
        start: `rollcast serve ${GAME} --watch`,
        dev: `rollcast dev ${GAME}`,
        build: `rollcast build ${GAME}`,
        test: "tsc && tsx --test test/*.test.ts",
        synctest: `rollcast synctest ${GAME}`,
        feel: `rollcast feel ${GAME}`,
        loadtest: `rollcast loadtest ${GAME}`,
        check: existsSync(join(template.folder, "spells")) ? `rollcast check ${GAME} spells` : undefined,
      },
      dependencies: { rollcast: `file:${tarball}`, ...versions(template.dependencies) },
      devDependencies: versions([...TOOLS, ...template.devDependencies]),
    }),
    "tsconfig.json": json({
      compilerOptions: {
        target: "ES2023",
        module: "NodeNext",
        types: ["node"],
        jsx: "react-jsx",
        strict: true,
        noEmit: true,
        allowImportingTsExtensions: true,
        verbatimModuleSyntax: true,
        skipLibCheck: true,
      },
    }),
  };
}

/** What stands in the way of writing a new file at `path`: anything there, or a file where a folder must be. */
function obstacle(folder: string, path: string): string | undefined {
  const parent = dirname(path);
  if (parent !== "." && statSync(join(folder, parent), { throwIfNoEntry: false })?.isDirectory() === false)
    return parent;
  return lstatSync(join(folder, path), { throwIfNoEntry: false }) ? path : undefined;
}

/** Writes a new game to `folder`. If any of its files is there already, it writes nothing. */
export function scaffold(folder: string, name = DEFAULT_TEMPLATE): void {
  const template = templateNamed(name);
  if (statSync(folder, { throwIfNoEntry: false })?.isDirectory() === false)
    throw new Error(`${folder} is a file, not a folder`);
  const manifest = JSON.parse(readFileSync(MANIFEST, "utf8")) as Manifest;
  const tarball = `vendor/rollcast-${manifest.version}.tgz`;
  const files = new Map<string, string | Buffer>(
    Object.entries(projectFiles(folder, template, manifest, tarball)),
  );
  for (const path of filesOf(template)) files.set(path, readFileSync(join(template.folder, path)));

  const taken = new Set([...files.keys(), tarball].flatMap((path) => obstacle(folder, path) ?? []));
  if (taken.size > 0) {
    throw new Error(
      `${folder} already has ${[...taken].sort().join(", ")}. Nothing was written; choose another folder.`,
    );
  }
  files.set(tarball, packRollcast(manifest));
  for (const [path, content] of files) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), content, { flag: "wx" });
  }
}
