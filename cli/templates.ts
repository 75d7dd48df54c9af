// A template is a folder of `examples/` that has a `template.json`.

import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { show } from "../shared/text/suggest.ts";

export const MANIFEST = createRequire(import.meta.url).resolve("rollcast/package.json");
export const DEFAULT_TEMPLATE = "pickpockets";

const EXAMPLES = join(dirname(MANIFEST), "examples");
const DESCRIPTION = "template.json";

export interface Template {
  readonly name: string;
  readonly folder: string;
  readonly description: string;
  /** Names only. The versions are those of Rollcast's own `package.json`, which CI tests. */
  readonly dependencies: readonly string[];
  readonly devDependencies: readonly string[];
  /** Folders that the game makes as it runs, each with a final `/`. They go in `.gitignore`, and are not copied. */
  readonly ignore: readonly string[];
  /** The texts of the buttons that a player clicks, in order, before the game starts. */
  readonly start: readonly string[];
}

export function templates(): Template[] {
  return readdirSync(EXAMPLES)
    .filter((name) => existsSync(join(EXAMPLES, name, DESCRIPTION)))
    .map((name) => {
      const folder = join(EXAMPLES, name);
      const given = JSON.parse(readFileSync(join(folder, DESCRIPTION), "utf8")) as Template;
      return Object.assign(
        { name, folder, dependencies: [], devDependencies: [], ignore: [], start: [] },
        given,
      );
    });
}

export function templateNamed(name: string): Template {
  const all = templates();
  const found = all.find((each) => each.name === name);
  if (found) return found;
  throw new Error(`--template: there is no ${show(name)}; choose ${all.map((each) => each.name).join(", ")}`);
}

/** The files that a new game gets, as paths from the template's folder. */
export function filesOf({ folder, ignore }: Template): string[] {
  const made = ["dist/", "node_modules/", ...ignore];
  const isMade = (path: string): boolean =>
    made.some((start) => path.replaceAll("\\", "/").startsWith(start));
  return readdirSync(folder, { recursive: true, encoding: "utf8" }).filter(
    (path) => path !== DESCRIPTION && !isMade(path) && statSync(join(folder, path)).isFile(),
  );
}
