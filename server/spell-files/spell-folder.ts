import { type Dirent, existsSync, readdirSync, statSync } from "node:fs";
import { extname, join } from "node:path";
import { hasSpellEnding, readText, warningOf } from "./spell-file.ts";

/** Editors' locks and backups, and the published schema, are not spells. */
const NOT_A_SPELL = /^[.#~]|\.schema\.json$/i;
const OTHER_TOOLS = /^(package(-lock)?|npm-shrinkwrap|[jt]sconfig(\..+)?|deno|biome)\.json$/i;
/** What an editor or a converter may make of a spell file's name. */
const MISNAMED = /\.ron$|\.(spell|json|ron)\.txt$|\.spells$/i;
const MAX_FOLDER_DEPTH = 16;

/** A spell may have such a name too, and then it has runes. */
function isOtherTools(path: string, name: string): boolean {
  if (!OTHER_TOOLS.test(name)) return false;
  try {
    const read = readText(path);
    return "problem" in read || !/"runes"\s*:\s*\[/.test(read.text);
  } catch {
    return true;
  }
}

function holdsPackages(path: string, name: string): boolean {
  if (name !== "node_modules") return false;
  return readdirSync(path).some((each) => each[0] === "@" || existsSync(join(path, each, "package.json")));
}

function isLinkedFolder(path: string, entry: Dirent): boolean {
  try {
    return entry.isSymbolicLink() && statSync(path).isDirectory();
  } catch {
    return false;
  }
}

/**
 * The spell files in a folder and those below it, by name. `warnings` gets a line for each thing that is skipped
 * and may have been meant as a spell. Throws if the folder cannot be read.
 */
export function spellFilesIn(folder: string, warnings: string[], depth = 0): string[] {
  return readdirSync(folder, { withFileTypes: true })
    .filter(({ name }) => !NOT_A_SPELL.test(name))
    .sort((a, b) => (a.name < b.name ? -1 : 1))
    .flatMap((entry) => {
      const { name } = entry;
      const path = join(folder, name);
      const skip = (why: string): [] => {
        warnings.push(warningOf(path, `skipped, since ${why}`));
        return [];
      };
      if (entry.isDirectory()) {
        if (holdsPackages(path, name)) return [];
        if (depth < MAX_FOLDER_DEPTH) return spellFilesIn(path, warnings, depth + 1);
        return skip(`it is more than ${MAX_FOLDER_DEPTH} folders deep`);
      }
      if (hasSpellEnding(path)) return isOtherTools(path, name) ? [] : [path];
      if (isLinkedFolder(path, entry))
        return skip("it is a link to a folder; give that folder too, as with --spells");
      if (!MISNAMED.test(name)) return [];
      return skip(`its name ends in "${extname(name)}"; rename it to end in ".spell" or ".json"`);
    });
}
