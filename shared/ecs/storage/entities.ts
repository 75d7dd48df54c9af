import { show } from "../../text/suggest.ts";
import type { Entity } from "../fields/field.ts";
import { mix, mixNumber } from "../fields/hash.ts";
import { Part } from "./part.ts";
import type { Storage } from "./world-storage.ts";

export type { Entity };

const SLOTS = 0x100000;
export const SLOT_MASK = SLOTS - 1;
/** Ids from 2^52 up are provisional. A world that decides never makes one. */
const FIRST_PROVISIONAL = 0x10000000000000;

export function isProvisional(entity: Entity): boolean {
  return entity >= FIRST_PROVISIONAL;
}

export function notAlive(entity: Entity, verb: string): Error {
  return new Error(`cannot ${verb} entity ${show(entity)}: it is not alive`);
}

interface SavedEntities {
  readonly ids: Float64Array;
  readonly count: number;
}

/** The id allocator. It takes the lowest free slot, so its choice depends on the snapshot alone. */
export class Entities extends Part<SavedEntities> {
  /**
   * By slot: the living id, or minus the next id, or 0 if never used, or NaN once out of generations.
   * Slot 0 holds the resources, and is no entity.
   */
  ids: Float64Array = new Float64Array(32);
  /** One past the highest slot ever used. */
  end = 1;
  count = 0;
  limit = SLOT_MASK;
  /** Whether new ids are provisional. */
  provisional = false;
  /** Never restored, so that a provisional id from an undone tick is not given out again. */
  #provisionalCount = 0;
  /** No slot below this one is free. */
  #firstFree = 1;

  isAlive(entity: Entity): boolean {
    return entity > 0 && this.ids[entity & SLOT_MASK] === entity;
  }

  allocate(): Entity {
    const { ids, end } = this;
    let slot = this.#firstFree;
    while (slot < end && !(ids[slot] <= 0)) slot++;
    if (this.count >= this.limit || slot > SLOT_MASK) {
      throw new Error(`the world is full: it holds ${this.count} entities`);
    }
    let entity = slot < end && ids[slot] < 0 ? -ids[slot] : slot;
    if (this.provisional) entity = FIRST_PROVISIONAL + (this.#provisionalCount++ >>> 0) * SLOTS + slot;
    this.#firstFree = slot + 1;
    this.#put(slot, entity, 1);
    return entity;
  }

  /** Outside an attempt, and within the limit. */
  allocateAll(count: number): Entity[] {
    const made = new Array<Entity>(count);
    const { ids } = this;
    const end = this.provisional ? 0 : this.end;
    let slot = this.#firstFree;
    let next = 0;
    // A slot that was never used, or a provisional id, takes the usual way.
    for (; next < count && slot < end && ids[slot] !== 0; slot++)
      if (ids[slot] < 0) made[next++] = ids[slot] = -ids[slot];
    this.#firstFree = slot;
    this.count += next;
    this.version++;
    while (next < count) made[next++] = this.allocate();
    return made;
  }

  /** Outside an attempt: frees the slots of a bitset. */
  freeAll(slots: Int32Array): void {
    const { ids } = this;
    let freed = 0;
    for (let word = 0; word < slots.length; word++) {
      for (let rest = slots[word]; rest !== 0; rest &= rest - 1, freed++) {
        const slot = word * 32 + 31 - Math.clz32(rest & -rest);
        const next = ids[slot] + SLOTS;
        ids[slot] = next < FIRST_PROVISIONAL ? -next : this.#spent;
      }
      if (slots[word] !== 0) this.#firstFree = Math.min(this.#firstFree, Math.max(1, word * 32));
    }
    this.count -= freed;
    this.version++;
  }

  /** Gives life to an id that another world chose. Its slot must be free. */
  claim(entity: Entity): void {
    this.#put(entity & SLOT_MASK, entity, 1);
  }

  free(entity: Entity): void {
    const slot = entity & SLOT_MASK;
    if (this.storage.undo !== undefined) this.#journal(this.storage.undo, slot);
    this.ids[slot] = entity + SLOTS < FIRST_PROVISIONAL ? -(entity + SLOTS) : this.#spent;
    this.count--;
    this.version++;
    this.written?.push(slot);
    if (slot < this.#firstFree) this.#firstFree = slot;
  }

  living(): Entity[] {
    const found: Entity[] = [];
    for (let slot = 1; slot < this.end; slot++) if (this.ids[slot] > 0) found.push(this.ids[slot]);
    return found;
  }

  /** What a slot holds after its last generation, or after a provisional id. */
  get #spent(): number {
    return this.provisional ? 0 : NaN;
  }

  #put(slot: number, id: number, change: number): void {
    if (slot >= this.ids.length) this.#grow(slot);
    if (this.storage.undo !== undefined) this.#journal(this.storage.undo, slot);
    this.ids[slot] = id;
    if (slot >= this.end) this.end = slot + 1;
    this.count += change;
    this.version++;
    this.written?.push(slot);
  }

  #grow(slot: number): void {
    const ids = new Float64Array(Math.min(SLOTS, slot * 2));
    ids.set(this.ids);
    this.ids = ids;
  }

  #journal(undo: (() => void)[], slot: number): void {
    const [id, count] = [this.ids[slot], this.count];
    undo.push(() => {
      this.#put(slot, id, count - this.count);
      this.#firstFree = Math.min(this.#firstFree, slot);
    });
  }

  hash(): number {
    let sum = 0;
    for (let slot = 1; slot < this.end; slot++) {
      if (this.ids[slot] !== 0) sum = (sum + mixNumber(mix(1, slot), this.ids[slot] || 0)) | 0;
    }
    return sum;
  }

  counterpart(storage: Storage): Part {
    return storage.entities;
  }

  protected copy(): SavedEntities {
    return { ids: this.ids.slice(0, this.end), count: this.count };
  }

  protected overwrite(saved: SavedEntities | undefined): void {
    const end = saved?.ids.length ?? 1;
    if (end > this.ids.length) this.#grow(end);
    if (saved) this.ids.set(saved.ids);
    this.ids.fill(0, end, this.end);
    this.end = end;
    this.count = saved?.count ?? 0;
    this.#firstFree = 1;
  }
}
