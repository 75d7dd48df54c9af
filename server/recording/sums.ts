import { mixNumber, mixValue } from "../../shared/ecs/fields/hash.ts";
import { eachSlot, type Store } from "../../shared/ecs/storage/component-store.ts";
import type { World } from "../../shared/ecs/world.ts";

/** The name of the checksum of the living ids. No type can have it. */
export const ENTITIES = "(entities)";

/** Pairs of a name and its new checksum. A name is spelt out once, and after that is its index among those. */
export type SumChanges = (string | number)[];

/** The checksum of field `k`, or with -1 of the ids alone. `as` stands in for each value. */
export function sumOf({ storage }: World, store: Store, k: number, as?: (value: unknown) => unknown): number {
  const { ids } = storage.entities;
  let sum = 0;
  eachSlot(store, (slot) => {
    const id = mixNumber(0, ids[slot]);
    const value = k < 0 ? undefined : store.layout.fromCell(k, store.columns[k][slot]);
    sum = (sum + (k < 0 ? id : mixValue(id, as ? as(value) : value))) | 0;
  });
  return sum >>> 0;
}

/**
 * A checksum for each field, as `Type.field`, and for which entities have each type, as `Type`. They are over
 * values, not over storage, and are part of the format. What has no rows has 0.
 */
export class FieldSums {
  readonly values = new Map<string, number>();
  readonly #world: World;
  readonly #seen = new Map<Store, { version: number; shape: number; names: string[] }>();
  #entitiesVersion = -1;
  #parts = -1;

  constructor(world: World) {
    this.#world = world;
  }

  /** Brings `values` up to date, and tells of each that has changed. */
  update(onChange: (name: string, sum: number) => void): void {
    const { storage } = this.#world;
    const { entities } = storage;
    const note = (name: string, sum: number): void => {
      if ((this.values.get(name) ?? 0) === sum >>> 0) return;
      this.values.set(name, sum >>> 0);
      onChange(name, sum >>> 0);
    };
    if (this.#entitiesVersion !== entities.version) {
      this.#entitiesVersion = entities.version;
      note(
        ENTITIES,
        entities.living().reduce((sum, entity) => (sum + mixNumber(0, entity)) | 0, 0),
      );
    }
    if (this.#parts !== storage.parts.length) this.#meetStores();
    for (const [store, seen] of this.#seen) {
      if (seen.version === store.version) continue;
      if (seen.shape !== store.shape) note(store.key, sumOf(this.#world, store, -1));
      seen.names.forEach((name, k) => note(name, sumOf(this.#world, store, k)));
      seen.version = store.version;
      seen.shape = store.shape;
    }
  }

  #meetStores(): void {
    const { storage } = this.#world;
    this.#parts = storage.parts.length;
    for (const store of storage.visible()) {
      const names = store.layout.keys.map((key) => `${store.key}.${key}`);
      if (!this.#seen.has(store)) this.#seen.set(store, { version: -1, shape: -1, names });
    }
  }
}
