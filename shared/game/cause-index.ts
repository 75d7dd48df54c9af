import { eachSlot, type RowWatcher, type Store } from "../ecs/storage/component-store.ts";
import type { Entity } from "../ecs/storage/entities.ts";
import type { World } from "../ecs/world.ts";
import { Cause, causes } from "./cause.ts";

/** Spare entries that a small world may gather before its index is dropped. */
const SLACK = 1024;

/**
 * Finds an entity by its cause, without a walk over the world. It is a cache, built at the first lookup. From
 * then on it notes each row that is written and ignores removals, so a lookup checks what it finds. Once most
 * entries are out of date it is dropped, so the spawns since the last build have paid for the next one.
 */
export class CauseIndex implements RowWatcher {
  readonly #world: World;
  readonly #store: Store;
  /** By path: the slots that have had it. */
  #slots: Map<string, number[]> | undefined;
  #entries = 0;

  constructor(world: World) {
    this.#world = world;
    this.#store = world.storage.store(Cause);
  }

  /** If several entities have the path, the one in the lowest slot. */
  find(path: string): Entity | undefined {
    const store = this.#store;
    let lowest = Infinity;
    for (const slot of (this.#slots ?? this.#build()).get(path) ?? []) {
      if (slot < lowest && store.has(slot) && store.columns[0][slot] === path) lowest = slot;
    }
    return lowest === Infinity ? undefined : this.#world.storage.entities.ids[lowest];
  }

  /** A child of `cause` that no entity has. It takes a few lookups, however many are taken. */
  freeChild(cause: string): string {
    const isTaken = (step: number): boolean => this.find(causes.child(cause, step)) !== undefined;
    let [taken, free] = [0, 1];
    while (isTaken(free)) [taken, free] = [free, 2 * free];
    while (free - taken > 1) {
      const middle = (taken + free) >>> 1;
      if (isTaken(middle)) taken = middle;
      else free = middle;
    }
    return causes.child(cause, free);
  }

  written(slot: number): void {
    const slots = this.#slots;
    if (slots === undefined) return;
    if (++this.#entries > 2 * this.#store.size + SLACK) return this.reset();
    const path = this.#store.columns[0][slot] as string;
    if (slots.get(path)?.push(slot) === undefined) slots.set(path, [slot]);
  }

  reset(): void {
    this.#slots = undefined;
    this.#entries = 0;
  }

  #build(): Map<string, number[]> {
    const slots = (this.#slots = new Map());
    this.#store.watch(this);
    eachSlot(this.#store, (slot) => this.written(slot));
    return slots;
  }
}
