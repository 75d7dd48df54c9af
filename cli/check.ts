import { readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import type { Game } from "../shared/game/game.ts";
import { show, suggest } from "../shared/text/suggest.ts";
import { findSetup, type Setup } from "../shared/magic/library/setup.ts";
import { listFiles, ownFolders, readLayers } from "../server/spell-files/read-spells.ts";
import { hasSpellEnding, idOf } from "../server/spell-files/spell-file.ts";
import { spellReference } from "../server/spell-files/spell-reference.ts";
import { spellSchema } from "../server/spell-files/spell-schema.ts";
import { trySpell } from "../server/spell-files/try-spell.ts";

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

export interface CheckOptions {
  readonly json?: boolean;
  readonly schema?: boolean;
  readonly reference?: boolean;
  readonly try?: string;
  readonly level?: number;
}

/** `wanted` is an id or a file. */
function tryOne(game: Game, setup: Setup, paths: string[], wanted: string, level = 1): number {
  const isFile = hasSpellEnding(wanted);
  const id = isFile ? idOf(wanted) : wanted;
  // A file that is tried may name the spells beside it. Those that are broken are left out.
  const beside = [
    ...readLayers(setup, [neighbours(wanted)], listFiles([...ownFolders(game), ...paths], [])).spells,
  ];
  const known = beside.filter(([, spell]) => spell).map(([name]) => name);
  const layers = [
    ownFolders(game),
    paths,
    neighbours(wanted).filter((file) => known.includes(idOf(file))),
    isFile ? [wanted] : [],
  ];
  const { spells, faults } = readLayers(setup, layers);
  if (faults.length > 0) return fail(`${faults.join("\n")}\n${counted(faults.length, "error")}`);
  const ids = [...setup.spells.map((spell) => spell.id), ...spells.keys()];
  if (!ids.includes(id)) return fail(`--try: there is no spell ${show(id)}${suggest(id, ids)}`);
  const { lines, ok } = trySpell(
    game,
    setup,
    [...spells.values()].flatMap((spell) => spell ?? []),
    id,
    level,
  );
  console.log(lines.join("\n"));
  return ok ? 0 : 1;
}

/** Checks spell files and folders, or with none the game's own, and gives the exit code. */
export function check(game: Game, paths: string[], options: CheckOptions): number {
  const setup = findSetup(game.definition);
  if (!setup) return fail(`${game.name} has no magic plugin, and so no spells to check`);
  if (options.schema || options.reference) {
    console.log(options.schema ? JSON.stringify(spellSchema(setup), null, 2) : spellReference(setup));
    return 0;
  }
  if (options.try !== undefined) return tryOne(game, setup, paths, options.try, options.level);
  if (options.level !== undefined) return fail("--level needs --try");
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
