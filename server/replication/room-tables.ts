import type { World } from "../../shared/ecs/world.ts";
import type { Game } from "../../shared/game/game.ts";
import { grown, type SyncedTables, type Table } from "../../shared/protocol/packed/table.ts";
import { isFiltered } from "../../shared/protocol/state-schema.ts";
import { Holding, SlotSet } from "./holding.ts";
import { Section } from "./section.ts";
import { Tracker } from "./tracker.ts";

const everyone = new SlotSet();

/** All that a room syncs, as of its last patch, and what that patch changed. */
export class RoomTables implements SyncedTables {
  tick = 0;
  ids: Float64Array = new Float64Array(1);
  /** By index in `game.synced`. */
  readonly trackers: readonly Tracker[];
  readonly tables: readonly Table[];
  /** For each type, its index in `sections`. */
  readonly places: readonly number[];
  readonly sections: readonly [seen: Section, owned: Section, common: Section];
  /** Every client holds the same of the common section. */
  readonly common = new Holding();
  /** The slots that hold another entity than at the patch before, or none. */
  readonly reborn = new SlotSet();
  readonly #world: World;
  #version = -1;

  constructor(game: Game, world: World) {
    this.#world = world;
    this.trackers = game.synced.map(({ type }) => new Tracker(world.storage.store(type)));
    this.tables = this.trackers.map(({ table }) => table);
    this.places = game.synced.map((rule) => (isFiltered(game, rule) ? Number(rule.to === "owner") : 2));
    const section = (place: number): Section =>
      new Section(this.trackers.filter((_, i) => this.places[i] === place));
    this.sections = [section(0), section(1), section(2)];
  }

  update(): void {
    const { ids, end, version } = this.#world.storage.entities;
    const reborn = this.reborn.clear(end);
    this.tick = this.#world.tick;
    if (version !== this.#version) {
      this.#version = version;
      if (end > this.ids.length) this.ids = grown(this.ids, ids.length);
      const known = this.ids;
      for (let slot = 1; slot < end; slot++) {
        const id = ids[slot] > 0 ? ids[slot] : 0;
        if (known[slot] !== id && known[slot] !== 0) reborn.add(slot);
        known[slot] = id;
      }
    }
    for (const tracker of this.trackers) tracker.update(reborn);
    for (const section of this.sections) section.update();
    const common = this.sections[2];
    if (common.reshaped) this.common.replace(common.addAll(everyone.clear(end)), reborn);
    else this.common.keep();
  }
}
