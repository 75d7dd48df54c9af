import type { Storage } from "./world-storage.ts";

/** One piece of a world's state. A snapshot is the saved form of every part. */
export abstract class Part<Saved = unknown> {
  /** The same in every world, whatever the order in which parts were made. */
  readonly key: string;
  protected readonly storage: Storage;
  /** Rises with each write and each load, and is never restored. Equal versions mean equal contents. */
  version = 0;
  /**
   * While this is a list, a write to one slot adds that slot as it raises `version`. Other writes add nothing,
   * so the list is whole only if it has grown by as much as `version` has.
   */
  written: number[] | undefined = undefined;
  #saved: Saved | undefined;
  #savedVersion = 0;

  constructor(storage: Storage, key: string) {
    this.storage = storage;
    this.key = key;
  }

  /** An immutable copy, or undefined if never written. Snapshots share it until the next write. */
  save(): Saved | undefined {
    if (this.#savedVersion !== this.version) this.#saved = this.copy();
    this.#savedVersion = this.version;
    return this.#saved;
  }

  load(saved: Saved | undefined): void {
    if (saved === this.#saved && this.#savedVersion === this.version) return;
    this.overwrite(saved);
    this.#saved = saved;
    this.#savedVersion = ++this.version;
  }

  /** Call before a write that makes no entry of its own in the journal. */
  touch(): void {
    if (this.storage.undo !== undefined) {
      const saved = this.save();
      this.storage.undo.push(() => this.load(saved));
    }
    this.version++;
  }

  /** 0 when empty, so that a part that one world made and another did not is no difference. */
  abstract hash(): number;
  /** The part with this key in another world, which is made if need be. */
  abstract counterpart(storage: Storage): Part;
  protected abstract copy(): Saved;
  protected abstract overwrite(saved: Saved | undefined): void;
}
