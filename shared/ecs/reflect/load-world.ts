import { sealData } from "../fields/plain-data.ts";
import { lastObserver, type Observer } from "../lifecycle/observer.ts";
import { Observed } from "../lifecycle/observer-registry.ts";
import type { MessageType } from "../schedule/message.ts";
import {
  type ComponentType,
  hiddenComponent,
  hiddenResource,
  lastDefined,
  type StoredType,
} from "../storage/component.ts";
import { eachSlot, type Store } from "../storage/component-store.ts";
import type { Log } from "../storage/log.ts";
import type { World } from "../world.ts";
import type { Contents, LogEntry } from "./save-format.ts";
import {
  fitRecord,
  markGuessed,
  putRows,
  readSave,
  type SavedType,
  sameFields,
  titleOf,
} from "./saved-rows.ts";

/** Where to find what a save names and the world has not met. */
export interface Definitions {
  type(name: string): StoredType | undefined;
  observer(name: string): Observer | undefined;
}

export const NEWEST_DEFINITIONS: Definitions = { type: lastDefined, observer: lastObserver };

/** What `loadWorld` returns. */
export interface LoadedWorld {
  /** One warning for each difference between the saved game and this one that the load had to adapt to. */
  readonly warnings: string[];
  /** @internal The types whose fields are not the saved ones. */
  readonly reshaped: string[];
}

/** A system that `runSystem` runs is bound at its first run, so a new world has none of its state yet. */
const isOneShot = (key: string): boolean => /(^|:)once\//.test(key);

class Loader {
  readonly warnings = new Set<string>();
  readonly reshaped: string[] = [];
  readonly #world: World;
  readonly #definitions: Definitions;
  readonly #warn = (message: string): void => void this.warnings.add(message);

  constructor(world: World, definitions: Definitions) {
    this.#world = world;
    this.#definitions = definitions;
  }

  load(contents: Contents, ids: Float64Array, types: readonly SavedType[]): void {
    const { storage, time } = this.#world;
    if (contents.tickRate !== time.tickRate)
      this.#warn(
        `the save has ${contents.tickRate} ticks a second and this world ${time.tickRate}, so running timers are off`,
      );
    for (const name of contents.observers) {
      const observer = this.#observer(name);
      if (observer) this.#world.addObservers(observer);
    }
    this.#clear(new Set(types.map(({ name }) => name)));
    storage.entities.load({ ids, count: ids.reduce((count, id) => count + Number(id > 0), 0) });
    // A write takes a reader's tag off its row, so the tags come last.
    for (const type of types) if (!type.watches) this.#fill(type);
    this.#addRequired(types);
    this.#findOwnObservers();
    for (const type of types) if (type.watches) this.#fill(type);
    for (const entry of contents.logs) this.#fillLog(entry);
  }

  /** Empties the world, except for the resources that the game has gained since the save. */
  #clear(saved: ReadonlySet<string>): void {
    const { storage } = this.#world;
    const built = new Set(storage.parts.slice(0, storage.built));
    for (const store of storage.stores()) {
      const isNew = !saved.has(store.key) && built.has(store);
      if (isNew && !store.type.hidden)
        this.#warn(`the ${store.type.kind} ${store.key} is new since the save`);
      if (!isNew || store.type.kind === "component") store.load(undefined);
    }
    for (const log of storage.logs) {
      const readers = [...(log.save()?.cursors.keys() ?? [])].filter((reader) => !isOneShot(reader));
      log.load({ items: [], old: 0, cursors: new Map(readers.map((reader) => [reader, 0])) });
    }
  }

  #fill(saved: SavedType): void {
    const { name, kind, rows, loose } = saved;
    const store = this.#world.storage.named(name) ?? (rows > 0 ? this.#guess(saved) : undefined);
    if (store?.type.kind === kind) {
      if (!sameFields(store.type.fields, loose.layout.fields)) this.reshaped.push(name);
      putRows(store, loose, this.#warn);
    } else if (rows > 0 && !saved.watches) {
      this.#warn(
        `this game no longer has ${name.startsWith("#") ? titleOf(name) : `the ${kind} ${name}`}, so the saved values are dropped`,
      );
    }
  }

  /** Makes the store for a type that the world has not met yet, unless the game has lost it. */
  #guess({ name, kind, watches, loose }: SavedType): Store | undefined {
    const { storage } = this.#world;
    if (!name.startsWith("#")) return this.#storeOf(name);
    if ((watches || name.startsWith("#local:")) && !isOneShot(name)) return undefined;
    if (watches) {
      const watched = this.#storeOf(watches[0]);
      return watched && storage.seenTag(name.slice(1), watched.type, watches[1]);
    }
    const define = kind === "component" ? hiddenComponent : hiddenResource;
    return this.#guessed(define(name.slice(1), loose.layout.fields));
  }

  #storeOf(name: string): Store | undefined {
    const known = this.#world.storage.named(name);
    const type = known ? undefined : this.#definitions.type(name);
    return type ? this.#guessed(type) : known;
  }

  #guessed(type: StoredType): Store {
    const world = this.#world;
    const store = world.storage.store(type);
    markGuessed(store, world.storage, (message) => world.schedules.warn(message));
    return store;
  }

  #addRequired(types: readonly SavedType[]): void {
    const { storage } = this.#world;
    for (const { name, requires } of types) {
      const store = storage.named(name);
      if (store === undefined || store.size === 0) continue;
      for (const { component, cells } of (store.type as ComponentType).requires) {
        if (requires.includes(component.name)) continue;
        this.#warn(`${name} now requires ${component.name}, so its entities get that`);
        const required = storage.store(component);
        eachSlot(store, (slot) => required.has(slot) || required.put(slot, cells));
      }
    }
  }

  #observer(name: string): Observer | undefined {
    const { observers } = this.#world;
    const known = observers.known.get(name);
    const found = known ?? this.#definitions.observer(name);
    if (found === undefined) this.#warn(`this game no longer has the observer "${name}", so it is dropped`);
    if (found === known) return known;
    observers.register(found as Observer);
    observers.guessed.add(name);
    return found;
  }

  #findOwnObservers(): void {
    const store = this.#world.storage.named(Observed.name);
    if (store === undefined) return;
    eachSlot(store, (slot) => {
      const names = (store.columns[0][slot] as string[]).filter((name) => this.#observer(name));
      if (names.length > 0) store.write(slot, 0, Object.freeze(names));
      else store.delete(slot);
    });
  }

  #fillLog({ name, items, old, cursors }: LogEntry): void {
    const log = this.#logOf(
      name,
      cursors.some(([reader]) => isOneShot(reader)),
    );
    if (log === undefined) return;
    const kept = new Map(log.save()?.cursors);
    for (const [reader, cursor] of cursors)
      if (kept.has(reader) || isOneShot(reader)) kept.set(reader, cursor);
    const type = log.type as MessageType | undefined;
    const fit = (item: unknown): unknown =>
      type ? fitRecord(type.fields, item as Record<string, unknown>, type.name, this.#warn) : sealData(item);
    log.load({ items: items.map(fit), old, cursors: kept });
  }

  #logOf(name: string, readLater: boolean): Log | undefined {
    const { storage } = this.#world;
    const [, removed] = name.split("#removed:");
    if (removed === undefined) return storage.log(name);
    const store = readLater ? this.#storeOf(removed) : storage.named(removed);
    return store?.type.kind === "component" ? storage.removals(store.type) : undefined;
  }
}

/** `loadWorld`, with a say in where unknown names are looked up. */
export function loadWith(world: World, save: Uint8Array, definitions: Definitions): LoadedWorld {
  const { contents, ids, types } = readSave(save);
  const { storage } = world;
  if (storage.actor !== "" || storage.undo) throw new Error("a world cannot be loaded from inside itself");
  world.schedules.abandonTick();
  world.start();
  storage.built ??= storage.parts.length;
  const before = world.snapshot();
  const loader = new Loader(world, definitions);
  try {
    loader.load(contents, ids, types);
  } catch (error) {
    world.restore(before);
    throw error;
  }
  return { warnings: [...loader.warnings], reshaped: loader.reshaped };
}

/**
 * Replaces a world's state with bytes from `saveWorld`. Add the world's plugins first. It runs `startup` if
 * that has not run yet. Loading does not run hooks or observers.
 *
 * If the bytes are damaged or are not a save, it throws a `SaveError` and changes nothing.
 */
export function loadWorld(world: World, save: Uint8Array): LoadedWorld {
  return loadWith(world, save, NEWEST_DEFINITIONS);
}
