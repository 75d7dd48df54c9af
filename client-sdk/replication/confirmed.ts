import { eachSlot, type Store } from "../../shared/ecs/storage/component-store.ts";
import { World } from "../../shared/ecs/world.ts";
import type { Game } from "../../shared/game/game.ts";
import type { Table } from "../../shared/protocol/packed/table.ts";
import { hashSynced } from "../../shared/protocol/synced-checksum.ts";
import { PatchReader } from "./patch-reader.ts";

function copyRow(store: Store, table: Table, slot: number): void {
  const { columns } = table;
  if (!table.has(slot)) store.delete(slot);
  else if (!store.has(slot)) store.put(slot, table.cells(slot));
  else for (let k = 0; k < columns.length; k++) store.write(slot, k, columns[k][slot]);
}

/** The server's last word: a world with what is synced to this client, and no systems. */
export class Confirmed {
  readonly world: World;
  /** What the server has sent. It is kept apart from the world, so that a stray write there spoils no later patch. */
  readonly sent: PatchReader;
  /** By index in `game.synced`: the slots whose rows the last patch added, changed or removed. */
  readonly touched: (readonly number[])[];
  readonly #game: Game;
  readonly #stores: Store[];

  constructor(game: Game) {
    this.#game = game;
    this.world = new World({ tickRate: game.tickRate });
    for (const plugin of game.plugins) plugin.attach?.(this.world);
    this.sent = new PatchReader(game);
    this.#stores = game.synced.map(({ type }) => this.world.storage.store(type));
    this.touched = this.#stores.map(() => []);
  }

  /** Writes what the last patch changed into the world. */
  apply(): void {
    const { types, turned, tick } = this.sent;
    this.world.time.advance(tick);
    types.forEach(({ touched }, i) => (this.touched[i] = touched));
    this.#copy(turned);
  }

  /** Makes the whole world what was sent, whatever has been written to it. */
  repair(): void {
    const { entities } = this.world.storage;
    this.#stores.forEach((store, i) => {
      const slots = new Set(this.touched[i]);
      for (const rows of [store, this.sent.tables[i]]) eachSlot(rows, (slot) => slots.add(slot));
      this.touched[i] = [...slots];
    });
    this.#copy(Array.from({ length: Math.max(entities.end, this.sent.ids.length) }, (_, slot) => slot));
  }

  checksum(): number {
    return this.#game.synced.reduce((sum, rule) => (sum + hashSynced(this.world, rule)) | 0, 0);
  }

  #copy(turned: readonly number[]): void {
    const { entities } = this.world.storage;
    const { ids, tables } = this.sent;
    for (const slot of turned) {
      const [old, id] = [entities.ids[slot], ids[slot]];
      if (old === id) continue;
      if (old > 0) for (const store of this.#stores) store.delete(slot);
      if (old > 0) entities.free(old);
      if (id > 0) entities.claim(id);
    }
    this.#stores.forEach((store, i) => {
      for (const slot of this.touched[i])
        if (slot === 0 || entities.ids[slot] > 0) copyRow(store, tables[i], slot);
    });
  }
}
