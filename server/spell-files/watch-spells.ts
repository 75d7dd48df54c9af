import { messageOf } from "../../shared/ecs/fields/errors.ts";
import { sameData } from "../../shared/ecs/fields/plain-data.ts";
import type { Game } from "../../shared/game/game.ts";
import { assertSpells } from "../../shared/magic/library/check-spell.ts";
import { findSetup } from "../../shared/magic/library/setup.ts";
import type { SpellData } from "../../shared/magic/library/spell-format.ts";
import { type LoadCommand, loadCommand, ownFolders, readLayers } from "./read-spells.ts";
import { watchFolders } from "./watch-folders.ts";

export interface SpellListeners {
  onChange(command: LoadCommand): void;
  onError(message: string): void;
}

/**
 * Watches the folders that `readSpells` reads, and gives a new command whenever the spells differ. A file with a
 * fault is reported, and its spell stays as it was. Resolves, once it is watching, to a function that stops it.
 */
export async function watchSpells(
  game: Game,
  extraFolders: readonly string[],
  listeners: SpellListeners,
): Promise<() => Promise<void>> {
  const setup = findSetup(game.definition);
  const layers = [ownFolders(game), extraFolders];
  if (!setup || layers.flat().length === 0) return async () => {};
  let good = readLayers(setup, layers).spells;

  const reload = (): void => {
    const { spells, faults, listed } = readLayers(setup, layers);
    if (faults.length > 0) listeners.onError(faults.join("\n"));
    if (!listed) return;
    for (const [id, spell] of spells) spells.set(id, spell ?? good.get(id));
    const kept = [...spells.values()].filter((spell): spell is SpellData => spell !== undefined);
    if (sameData(kept, [...good.values()].filter(Boolean))) return;
    try {
      // A spell that was kept may name one that has gone since.
      assertSpells(setup, kept, new Set([...setup.spells, ...kept].map(({ id }) => id)));
    } catch (error) {
      if (faults.length === 0) listeners.onError(messageOf(error));
      return;
    }
    good = spells;
    listeners.onChange(loadCommand(kept));
  };

  return watchFolders(layers.flat(), reload, (error) =>
    listeners.onError(`cannot watch the spell files: ${messageOf(error)}`),
  );
}
