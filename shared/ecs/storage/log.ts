import { mix, mixString, mixValue } from "../fields/hash.ts";
import { Part } from "./part.ts";
import type { Storage } from "./world-storage.ts";

/** A removal waits for a reader that does not run, but past this many the oldest go. */
const MAX_WAITING_REMOVALS = 10_000;

export interface SavedLog {
  readonly items: readonly unknown[];
  readonly old: number;
  readonly cursors: ReadonlyMap<string, number>;
}

/** The messages of one type, or the removals of one component, with a cursor for each reader. */
export class Log extends Part<SavedLog> {
  items: unknown[] = [];
  /** How many of the items were there when the last tick ended. */
  #old = 0;
  /** Indices into `items`, which move down as it is trimmed, so no counter can overflow. */
  #cursors = new Map<string, number>();
  /** For a log of removals: finds the log of the same component in another world. */
  removalsIn: ((storage: Storage) => Log) | undefined;

  /** For a log of messages: their definition. */
  type: object | undefined;

  get hasReaders(): boolean {
    return this.#cursors.size > 0;
  }

  push(item: unknown): void {
    this.storage.undo?.push(() => {
      this.items.pop();
      this.version++;
    });
    this.items.push(item);
    this.version++;
  }

  /** Makes sure that `reader` has a cursor, and tells how many items are past it. */
  unread(reader: string): number {
    if (!this.#cursors.has(reader)) this.#move(reader, 0);
    return this.items.length - (this.#cursors.get(reader) ?? 0);
  }

  read(reader: string): unknown[] {
    const count = this.unread(reader);
    if (count === 0) return [];
    this.#move(reader, this.items.length);
    return this.items.slice(-count);
  }

  /** A message lasts to the end of the tick after its own, or longer if a reader is `held`. */
  endTick(held: (reader: string) => boolean): void {
    if (this.items.length === 0) return;
    this.touch();
    let drop = this.#old;
    for (const [reader, cursor] of this.#cursors) {
      if (held(reader)) drop = Math.min(drop, cursor);
      else if (this.removalsIn) drop = Math.min(drop, Math.max(cursor, this.#old - MAX_WAITING_REMOVALS));
    }
    this.items.splice(0, drop);
    for (const [reader, cursor] of this.#cursors) this.#cursors.set(reader, Math.max(0, cursor - drop));
    this.#old = this.items.length;
  }

  #move(reader: string, cursor: number): void {
    const before = this.#cursors.get(reader);
    this.storage.undo?.push(() => {
      if (before === undefined) this.#cursors.delete(reader);
      else this.#cursors.set(reader, before);
      this.version++;
    });
    this.#cursors.set(reader, cursor);
    this.version++;
  }

  hash(): number {
    if (this.items.length === 0) return 0;
    let sum = this.items.reduce<number>(mixValue, mixString(this.#old, this.key));
    for (const [reader, cursor] of this.#cursors)
      if (cursor > 0) sum = (sum + mix(mixString(0, reader), cursor)) | 0;
    return sum;
  }

  counterpart(storage: Storage): Part {
    return this.removalsIn?.(storage) ?? storage.log(this.key);
  }

  protected copy(): SavedLog {
    return { items: this.items.slice(), old: this.#old, cursors: new Map(this.#cursors) };
  }

  protected overwrite(saved: SavedLog | undefined): void {
    this.items = saved?.items.slice() ?? [];
    this.#old = saved?.old ?? 0;
    this.#cursors = new Map(saved?.cursors);
  }
}
