import type { MapSchema } from "@colyseus/schema";
import { type Entity, SLOT_MASK } from "../../shared/ecs/storage/entities.ts";
import { eachSlot, type Store } from "../../shared/ecs/storage/component-store.ts";
import { World } from "../../shared/ecs/world.ts";
import type { Game } from "../../shared/game/game.ts";
import { codecOf, type FieldCodec } from "../../shared/protocol/field-codec.ts";
import { hashSynced } from "../../shared/protocol/synced-checksum.ts";

type Entry = Readonly<Record<string, unknown>>;

interface Synced {
  readonly store: Store;
  readonly codecs: readonly FieldCodec[];
  /** By slot: the entity, and its values as they were sent, so that only news is decoded. */
  rows: ({ entity: Entity; sent: unknown[]; read: number } | undefined)[];
}

/**
 * The server's last word: a world with what is synced to this client, and no systems. It is read from the
 * whole decoded state at each patch, so a late join, a reconnect and a change of view need no cases of their own.
 */
export class Confirmed {
  readonly world: World;
  readonly #game: Game;
  readonly #synced: Synced[];
  #reads = 0;

  constructor(game: Game) {
    this.#game = game;
    this.world = new World({ tickRate: game.tickRate });
    for (const plugin of game.plugins) plugin.attach?.(this.world);
    this.#synced = game.synced.map(({ type }) => ({
      store: this.world.storage.store(type),
      codecs: type.layout.types.map(codecOf),
      rows: [],
    }));
  }

  read(state: Entry): void {
    const { entities } = this.world.storage;
    const read = ++this.#reads;
    const losers = new Set<Entity>();
    this.world.time.advance(state.tick as number);
    for (const synced of this.#synced) {
      const { store } = synced;
      // A filtered map is undefined until something in it has been visible.
      const held = state[store.key];
      let count = 0;
      if (held !== undefined && store.type.kind === "resource") {
        this.#readRow(synced, 0, held as Entry);
        count = 1;
      } else if (held !== undefined) {
        (held as MapSchema<Entry>).forEach((entry, key) => {
          this.#readRow(synced, this.#claim(Number(key)), entry);
          count++;
        });
      }
      if (count === store.size) continue;
      eachSlot(store, (slot) => {
        if (synced.rows[slot]?.read === read) return;
        store.delete(slot);
        synced.rows[slot] = undefined;
        losers.add(entities.ids[slot]);
      });
    }
    for (const entity of losers) {
      const slot = entity & SLOT_MASK;
      if (entities.isAlive(entity) && !this.#synced.some(({ store }) => store.has(slot)))
        entities.free(entity);
    }
  }

  checksum(): number {
    return this.#game.synced.reduce((sum, rule) => (sum + hashSynced(this.world, rule)) | 0, 0);
  }

  /** Makes the next read write every value again. */
  distrust(): void {
    for (const synced of this.#synced) synced.rows = [];
  }

  #claim(entity: Entity): Entity {
    const { entities } = this.world.storage;
    const slot = entity & SLOT_MASK;
    if (entities.ids[slot] === entity) return entity;
    if (entities.ids[slot] > 0) {
      for (const { store } of this.#synced) store.delete(slot);
      entities.free(entities.ids[slot]);
    }
    entities.claim(entity);
    return entity;
  }

  #readRow({ store, codecs, rows }: Synced, entity: Entity, entry: Entry): void {
    const slot = entity & SLOT_MASK;
    const { keys } = store.layout;
    let row = rows[slot];
    if (row?.entity !== entity || !store.has(slot)) {
      row = rows[slot] = { entity, sent: [], read: 0 };
      if (!store.has(slot)) store.put(slot, store.layout.defaults);
    }
    row.read = this.#reads;
    for (let k = 0; k < keys.length; k++) {
      const sent = entry[keys[k]];
      if (sent === row.sent[k]) continue;
      row.sent[k] = sent;
      store.write(slot, k, codecs[k].decode(sent));
    }
  }
}
