import {
  type ComponentType,
  hiddenComponent,
  type Relation,
  type StoredType,
  wrongKind,
} from "./component.ts";
import { Disabled } from "./disabled.ts";
import { Entities } from "./entities.ts";
import { field } from "../fields/field.ts";
import { mix } from "../fields/hash.ts";
import { Log } from "./log.ts";
import type { Observer } from "../lifecycle/observer.ts";
import type { Part } from "./part.ts";
import { Store } from "./component-store.ts";

/**
 * An immutable copy of a world's state, from `world.snapshot`. Snapshots share the data that did not change
 * between them.
 */
export interface Snapshot {
  readonly tick: number;
  /** @internal The parts of the world that it came from. That list only grows. */
  readonly parts: readonly Part[];
  /** @internal By index in `parts`. */
  readonly saved: readonly unknown[];
  /** @internal The observers that its entities may name, for a world that has not met them yet. */
  readonly observers?: ReadonlyMap<string, Observer>;
}

/** Every part of one world's state. Parts are made when first needed. */
export class Storage {
  readonly entities: Entities = new Entities(this, "#entities");
  readonly parts: Part[] = [this.entities];
  /** Sorted by name, so that no order depends on when a store was first needed. */
  components: readonly Store[] = [];
  /** Those of `components` that have a hook or an observer. */
  reactive: readonly Store[] = [];
  /** The relationships that this world has met, by the names of their links. */
  relations: readonly Relation[] = [];
  /** The store of `Disabled`, once this world has met it. */
  disabled: Store | undefined;
  readonly logs: Log[] = [];
  /** Rises when any store's set of slots may have changed. */
  shape = 0;
  /** Inside `attempt`: how to take back each write so far. */
  undo: (() => void)[] | undefined;
  /** The name of the system that is running, or "" outside one. */
  actor = "";
  /** How many of `parts` the world had before its first tick: those that plugins and `startup` made. */
  built: number | undefined;
  readonly #trackWriters: boolean;
  readonly #byId: (Store | undefined)[] = [];
  readonly #componentsById: (Store | undefined)[] = [];
  readonly #byKey = new Map<string, Part>();

  constructor(trackWriters: boolean) {
    this.#trackWriters = trackWriters;
  }

  store(type: StoredType): Store {
    const store = type?.id >= 0 ? this.#byId[type.id] : undefined;
    return store !== undefined && store.type === type ? store : this.#findOrMake(type);
  }

  /** The store of a component that this world has met, if its rows can come and go with no more ado. */
  bareStore(type: ComponentType | undefined): Store | undefined {
    if (type === undefined || this.undo !== undefined) return undefined;
    const store = this.#byId[type.id];
    return store !== undefined && store.type === type && store.bare ? store : undefined;
  }

  /** `storeOf("component", type)`, small enough to be inlined several times in a user's loop. */
  component(type: ComponentType): Store {
    const store = type?.id >= 0 ? this.#componentsById[type.id] : undefined;
    return store !== undefined && store.type === type ? store : this.storeOf("component", type);
  }

  /** Like `store`, where only one kind will do. */
  storeOf(kind: StoredType["kind"], type: StoredType): Store {
    if (type?.kind !== kind) throw wrongKind(kind, type);
    return this.store(type);
  }

  makeReactive(store: Store): void {
    store.reactive = true;
    store.bare = false;
    this.reactive = this.components.filter((each) => each.reactive);
  }

  /** The store of a component or a resource that this world has met. */
  named(name: string): Store | undefined {
    const part = this.#byKey.get(name);
    return part instanceof Store ? part : undefined;
  }

  /** The stores of the user's components and resources, by name. */
  visible(): Store[] {
    return this.stores().filter(({ type }) => !type.hidden);
  }

  /** Every store, by name. */
  stores(): Store[] {
    return [...this.#byKey.values()].filter((part) => part instanceof Store).sort(byKey);
  }

  /** Frees a store's name for another type. The store stays in `parts`, where snapshots count on its place. */
  retire(store: Store): void {
    this.#byKey.delete(store.key);
    if (store.type.id >= 0) this.#byId[store.type.id] = this.#componentsById[store.type.id] = undefined;
    this.components = this.components.filter((each) => each !== store);
    this.reactive = this.reactive.filter((each) => each !== store);
  }

  log(key: string): Log {
    let log = this.#byKey.get(key) as Log | undefined;
    if (log === undefined) this.logs.push((log = this.#add(new Log(this, key))));
    return log;
  }

  removals(type: StoredType): Log {
    const store = this.storeOf("component", type);
    const log = (store.removals ??= this.log(`#removed:${type.name}`));
    store.bare = false;
    log.removalsIn ??= (storage) => storage.removals(type);
    return log;
  }

  /** The tag that marks which rows of `type` one reader has seen. */
  seenTag(name: string, type: StoredType, news: "added" | "changed"): Store {
    const known = this.named(`#${name}`);
    if (known) return known;
    const store = this.store(type);
    const tag = this.#add(new Store(this, hiddenComponent(name, {})));
    tag.watches = { store, news };
    (news === "added" ? store.seenAdded : store.seenChanged).push(tag);
    store.tracked ||= news === "changed";
    store.bare = false;
    return tag;
  }

  /** Runs `work`. If it throws, every write that it made is taken back. Attempts nest. */
  attempt<T>(work: () => T): T {
    const outer = this.undo;
    const undo = (this.undo = outer ?? []);
    const mark = undo.length;
    try {
      return work();
    } catch (error) {
      this.undo = undefined;
      while (undo.length > mark) undo.pop()?.();
      throw error;
    } finally {
      this.undo = outer;
    }
  }

  snapshot(tick: number, observers?: ReadonlyMap<string, Observer>): Snapshot {
    return { tick, parts: this.parts, saved: this.parts.map((part) => part.save()), observers };
  }

  restore(snapshot: Snapshot): void {
    const { parts, saved } = snapshot;
    if (parts === this.parts) {
      for (let i = 0; i < parts.length; i++) parts[i].load(saved[i]);
      return;
    }
    const found = new Map(saved.map((data, i) => [parts[i].counterpart(this), data]));
    for (const part of this.parts) part.load(found.get(part));
  }

  checksum(): number {
    let sum = 0;
    for (const part of this.parts) sum = (sum + part.hash()) | 0;
    return mix(0, sum) >>> 0;
  }

  #findOrMake(type: StoredType): Store {
    if (type?.layout === undefined) throw wrongKind("component or a resource", type);
    const known = this.named(type.name);
    if (known?.giveWay && known.type !== type) return known.giveWay(type);
    if (known?.type === type || (known && type.hidden)) return known;
    if (known) throw new Error(`two different types in one world are named "${type.name}"; rename one`);
    const store = this.#add(new Store(this, type));
    if (type.id >= 0) this.#byId[type.id] = store;
    if (type.id >= 0 && type.kind === "component") this.#componentsById[type.id] = store;
    if (type.kind === "component") this.components = [...this.components, store].sort(byKey);
    if (Object.values((type as ComponentType).hooks).some((hook) => hook !== undefined))
      this.makeReactive(store);
    if (this.#trackWriters && !type.hidden) {
      store.writers = this.store(hiddenComponent(`writer:${type.name}`, { system: field.string }));
      store.writers.hashed = false;
      store.tracked = true;
      store.bare = false;
    }
    if (type === Disabled) this.disabled = store;
    if (type.relation) this.#meet(type.relation);
    return store;
  }

  /** Either side of a relationship makes the other known, so that a scene can name both. */
  #meet({ link, list }: Relation): void {
    this.store(link);
    this.store(list);
    this.relations = this.components.flatMap(({ type }) =>
      type.relation?.link === type ? [type.relation] : [],
    );
  }

  #add<P extends Part>(part: P): P {
    this.parts.push(part);
    this.#byKey.set(part.key, part);
    return part;
  }
}

function byKey(a: Part, b: Part): number {
  return a.key < b.key ? -1 : 1;
}
