import { field, resource } from "../../ecs/index.ts";
import type { SpellData } from "./spell-format.ts";

/** One immutable version of a spell. */
export interface Version {
  /** Its reference. Its runes have the numbers after it, depth first. */
  readonly ref: number;
  /** Its place in the library's `names`, and that of its cooldown. */
  readonly number: number;
  readonly timer: number;
  /** The versions of the spells that it names. */
  readonly links: readonly (readonly [id: string, ref: number])[];
  readonly spell: SpellData;
}

export interface LibraryData {
  /** The first reference that was never given out. */
  readonly next: number;
  /** Ids and cooldown groups. It only grows, so a number keeps its meaning. */
  readonly names: readonly string[];
  readonly current: readonly Version[];
  /** Replaced versions that something still refers to. */
  readonly old: readonly Version[];
}

export const SpellLibrary = resource("SpellLibrary", {
  library: field.data<LibraryData>({ next: 1, names: [], current: [], old: [] }),
});
