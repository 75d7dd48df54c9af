import { readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import type { Game } from "../shared/game/game.ts";
import { findSetup } from "../shared/magic/library/setup.ts";
import { listFiles, ownFolders, readLayers } from "../server/spell-files/read-spells.ts";
import { hasSpellEnding } from "../server/spell-files/spell-file.ts";
import { spellSchema } from "../server/spell-files/spell-schema.ts";

const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? "" : "s"}`;

function fail(message: string): number {
  console.error(message);
  return 1;
}

/** A file that is checked alone may name the spells beside it. */
function neighbours(path: string): string[] {
  try {
    const names = hasSpellEnding(path) ? readdirSync(dirname(path)).filter(hasSpellEnding) : [];
    return names.map((name) => join(dirname(path), name));
  } catch {
    // Reading the file reports the same fault.
    return [];
  }
}

/** Checks spell files and folders, or with none the game's own, and gives the exit code. */
export function check(game: Game, paths: string[], options: { json?: boolean; schema?: boolean }): number {
  const setup = findSetup(game.definition);
  if (!setup) return fail(`${game.name} has no magic plugin, and so no spells to check`);
  if (options.schema) {
    console.log(JSON.stringify(spellSchema(setup), null, 2));
    return 0;
  }
  const checked = paths.length > 0 ? paths : ownFolders(game);
  const known = [...listFiles(ownFolders(game), []), ...new Set(paths.flatMap(neighbours))];
  const { spells, faults, warnings } = readLayers(setup, [checked], known);
  const found = warnings();
  for (const warning of found) console.error(warning);
  const warned = found.length > 0 ? `, ${counted(found.length, "warning")}` : "";
  if (faults.length > 0) return fail(`${faults.join("\n")}\n${counted(faults.length, "error")}`);
  if (spells.size === 0) return fail(`found no .spell or .json file in ${checked.join(", ") || game.name}`);
  console.log(
    options.json
      ? JSON.stringify([...spells.values()], null, 2)
      : `${counted(spells.size, "spell")}, no errors${warned}`,
  );
  return 0;
}
