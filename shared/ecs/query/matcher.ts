import type { ComponentType } from "../storage/component.ts";
import { Disabled } from "../storage/disabled.ts";
import type { Storage } from "../storage/world-storage.ts";
import type { Store } from "../storage/component-store.ts";

/** A filter in terms of bitsets. `added` and `changed` are a component in `all` and a seen tag in `none`. */
export interface Clause {
  readonly all: Store[];
  readonly none: Store[];
  /** Of each group, one clause must hold. */
  readonly some: Clause[][];
}

function storesOf({ all, none, some }: Clause): Store[] {
  return [...all, ...none, ...some.flat().flatMap(storesOf)];
}

/** Which of the 32 slots in one word of the bitsets match. */
function matchWord({ all, none, some }: Clause, word: number): number {
  let mask = -1;
  for (let i = 0; i < all.length; i++) mask &= word < all[i].bits.length ? all[i].bits[word] : 0;
  for (let i = 0; i < none.length; i++) if (word < none[i].bits.length) mask &= ~none[i].bits[word];
  for (let i = 0; i < some.length && mask !== 0; i++) {
    let any = 0;
    for (const clause of some[i]) any |= matchWord(clause, word);
    mask &= any;
  }
  return mask;
}

/** The slots that match a clause, as runs in ascending order, kept until a bitset changes. */
export class Matcher {
  readonly #storage: Storage;
  readonly #clause: Clause;
  readonly #stores: Store[];
  /** With no required component, only the allocator knows which slots are in use. */
  readonly unanchored: boolean;
  readonly #skipsDisabled: boolean;
  #runs: readonly number[] = [];
  #slots: readonly number[] | undefined;
  #storageShape = -1;
  #ownShape = -1;

  /** It skips disabled entities, unless the clause names `Disabled` or `withDisabled` is true. */
  constructor(storage: Storage, clause: Clause, withDisabled: boolean) {
    this.#storage = storage;
    this.#clause = clause;
    this.#stores = storesOf(clause);
    this.#skipsDisabled = !withDisabled && !this.#stores.some(({ type }) => type === Disabled);
    this.unanchored = clause.all.length === 0;
  }

  /** Pairs of a first slot and one past the last. The array is replaced, never changed. */
  runs(): readonly number[] {
    if (this.#storageShape === this.#storage.shape && !this.unanchored) return this.#runs;
    this.#storageShape = this.#storage.shape;
    let shape = this.unanchored ? this.#storage.entities.version : 0;
    for (let i = 0; i < this.#stores.length; i++) shape += this.#stores[i].shape;
    shape += this.#storage.disabled?.shape ?? 0;
    if (shape !== this.#ownShape) this.#update();
    this.#ownShape = shape;
    return this.#runs;
  }

  /** Each slot, and then a 0. The array is replaced, never changed. */
  slots(): readonly number[] {
    const runs = this.runs();
    if (this.#slots !== undefined) return this.#slots;
    const slots = new Array<number>(this.count() + 1);
    let next = 0;
    for (let i = 0; i < runs.length; i += 2)
      for (let slot = runs[i], end = runs[i + 1]; slot < end; slot++) slots[next++] = slot;
    slots[next] = 0;
    return (this.#slots = slots);
  }

  matches(slot: number): boolean {
    return (this.#word(slot >>> 5) & (1 << slot)) !== 0 && this.#storage.entities.ids[slot] > 0;
  }

  count(): number {
    const runs = this.runs();
    let count = 0;
    for (let i = 0; i < runs.length; i += 2) count += runs[i + 1] - runs[i];
    return count;
  }

  entities(): number[] {
    const runs = this.runs();
    const { ids } = this.#storage.entities;
    const found = new Array<number>(this.count());
    for (let i = 0, next = 0; i < runs.length; i += 2)
      for (let slot = runs[i], end = runs[i + 1]; slot < end; slot++) found[next++] = ids[slot];
    return found;
  }

  #word(word: number): number {
    const mask = matchWord(this.#clause, word);
    const hidden = this.#skipsDisabled ? this.#storage.disabled?.bits : undefined;
    return hidden !== undefined && word < hidden.length ? mask & ~hidden[word] : mask;
  }

  #update(): void {
    const [old, runs] = [this.#runs, this.#find()];
    // A rollback reshapes every store that it restores, and mostly leaves the same slots.
    if (old.length === runs.length && old.every((edge, i) => edge === runs[i])) return;
    this.#runs = runs;
    this.#slots = undefined;
  }

  #find(): number[] {
    const { ids, end } = this.#storage.entities;
    let words = (end + 31) >>> 5;
    for (const store of this.#clause.all) words = Math.min(words, store.size === 0 ? 0 : store.bits.length);
    const runs: number[] = [];
    let carry = 0;
    for (let word = 0; word < words; word++) {
      let mask = this.#word(word);
      if (this.unanchored)
        for (let bit = 0; bit < 32; bit++) if (!(ids[word * 32 + bit] > 0)) mask &= ~(1 << bit);
      // A run starts or ends wherever a bit differs from the one before it.
      for (let edges = mask ^ ((mask << 1) | carry); edges !== 0; edges &= edges - 1) {
        runs.push(word * 32 + 31 - Math.clz32(edges & -edges));
      }
      carry = mask >>> 31;
    }
    if (carry) runs.push(words * 32);
    return runs;
  }
}

interface CacheNode {
  matcher: Matcher | undefined;
  readonly longer: Map<Store, CacheNode>;
}

/** A matcher for each list of components that `world.query` has been given. */
export class MatcherCache {
  readonly #storage: Storage;
  readonly #withDisabled: boolean;
  readonly #root: CacheNode = { matcher: undefined, longer: new Map() };

  constructor(storage: Storage, withDisabled: boolean) {
    this.#storage = storage;
    this.#withDisabled = withDisabled;
  }

  of(types: readonly ComponentType[]): Matcher {
    const storage = this.#storage;
    let node = this.#root;
    for (let i = 0; i < types.length; i++) {
      const store = storage.component(types[i]);
      let next = node.longer.get(store);
      if (next === undefined) node.longer.set(store, (next = { matcher: undefined, longer: new Map() }));
      node = next;
    }
    if (node.matcher !== undefined) return node.matcher;
    const all = types.map((type) => storage.store(type));
    return (node.matcher = new Matcher(storage, { all, none: [], some: [] }, this.#withDisabled));
  }
}
