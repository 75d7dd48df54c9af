import { statSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { messageOf } from "../../shared/ecs/fields/errors.ts";
import { sealData } from "../../shared/ecs/fields/plain-data.ts";
import type { Game } from "../../shared/game/game.ts";
import { spellCommands } from "../../shared/magic/commands.ts";
import { unfilledIn } from "../../shared/magic/library/describe.ts";
import { findSetup, type Setup } from "../../shared/magic/library/setup.ts";
import type { SpellData } from "../../shared/magic/library/spell-format.ts";
import { faultOf, hasSpellEnding, idOf, placeIn, readSpellFile, warningOf } from "./spell-file.ts";
import { spellFilesIn } from "./spell-folder.ts";
import { tagSlips } from "./tag-slips.ts";

export interface LoadCommand {
  readonly name: string;
  readonly payload: unknown;
}

export interface Reading {
  /** By id. One whose file has a fault is undefined. */
  readonly spells: Map<string, SpellData | undefined>;
  readonly faults: string[];
  /** Finds what loads, or is skipped, but was probably not meant that way. */
  warnings(): string[];
  /** Whether every path could be listed. */
  readonly listed: boolean;
}

export function ownFolders({ definition: { files } }: Game): string[] {
  return files?.spells === undefined ? [] : [resolve(dirname(fileURLToPath(files.base)), files.spells)];
}

function unfilled(setup: Setup, spell: SpellData): { path: string[]; message: string }[] {
  return unfilledIn(setup, spell).map((braces) => ({
    path: ["description"],
    message: `${braces} names no number of this spell, and is shown as it is; write one as {cost} or {damage.amount}`,
  }));
}

/** The files that `paths` name or hold. */
export function listFiles(paths: readonly string[], faults: string[], warnings: string[] = []): string[] {
  const files = paths.flatMap((path) => {
    try {
      if (statSync(path).isDirectory()) return spellFilesIn(path, warnings);
      if (hasSpellEnding(path)) return [path];
      faults.push(faultOf(path, 'the name of a spell file ends in ".spell" or ".json"; rename it'));
    } catch (error) {
      faults.push(faultOf(path, `cannot read it: ${messageOf(error)}`));
    }
    return [];
  });
  // A file that is reached twice is still one file.
  return [...new Map(files.map((file) => [resolve(file), file])).values()];
}

/**
 * Reads layers of files and folders. A spell replaces the one of its id in an earlier layer. `known` are
 * other files, whose spells and tags these may name.
 */
export function readLayers(
  setup: Setup,
  layers: readonly (readonly string[])[],
  known: readonly string[] = [],
): Reading {
  const faults: string[] = [];
  const skipped: string[] = [];
  const lists = layers.map((paths) => listFiles(paths, faults, skipped));
  const listed = faults.length === 0;
  const ids = new Set([...setup.spells.map(({ id }) => id), ...[...known, ...lists.flat()].map(idOf)]);
  const spells: Reading["spells"] = new Map();
  const sound = new Map<string, SpellData>();
  for (const files of lists) {
    const firsts = new Map<string, string>();
    for (const file of files) {
      const id = idOf(file);
      const first = firsts.get(id);
      const read = readSpellFile(setup, file, ids);
      if (first) faults.push(faultOf(file, `the id "${id}" is taken by ${first}; rename one of them`));
      else firsts.set(id, file);
      if (Array.isArray(read)) for (const fault of read) faults.push(fault);
      else sound.set(file, read);
      spells.set(id, first || Array.isArray(read) ? undefined : read);
    }
  }
  const warnings = (): string[] => {
    const others = known.map((file) => readSpellFile(setup, file, ids));
    const slipsIn = tagSlips(setup, [...setup.spells, ...others, ...sound.values()]);
    const slips = [...sound].flatMap(([file, spell]) =>
      [...slipsIn(spell), ...unfilled(setup, spell)].map(({ path, message }) =>
        warningOf(placeIn(file, path), message),
      ),
    );
    return [...skipped, ...slips];
  };
  return { spells, faults, warnings, listed };
}

/** The data is sealed here, so that every room shares one copy. */
export function loadCommand(spells: Iterable<SpellData | undefined>): LoadCommand {
  return { name: spellCommands.load.name, payload: { spells: sealData([...spells].filter(Boolean)) } };
}

/**
 * The server's command that loads the game's spell folder and `extraFolders`, or undefined for a game
 * without magic. Throws an error that lists every fault, one `file:line:column: message` to a line.
 */
export function readSpells(
  game: Game,
  extraFolders: readonly string[],
  warn?: (warning: string) => void,
): LoadCommand | undefined {
  const setup = findSetup(game.definition);
  if (!setup) return undefined;
  const { spells, faults, warnings } = readLayers(setup, [ownFolders(game), extraFolders]);
  if (warn) for (const warning of warnings()) warn(warning);
  if (faults.length > 0) throw new Error(faults.join("\n"));
  return loadCommand(spells.values());
}
