import { RunawayError, SystemError } from "../fields/errors.ts";
import { field } from "../fields/field.ts";
import {
  type ComponentType,
  hiddenComponent,
  type Lifecycle,
  resource,
  wrongKind,
} from "../storage/component.ts";
import type { Store } from "../storage/component-store.ts";
import { type Entity, SLOT_MASK } from "../storage/entities.ts";
import type { RecordValue } from "../storage/record-type.ts";
import type { World } from "../world.ts";
import type { Event, EventType, Observer, OnComponent, OnEvent } from "./observer.ts";
import type { Told } from "./reactions.ts";

/** How deep hooks and observers may set each other off. */
const MAX_CHAIN = 64;

/**
 * The names of the global observers that `world.removeObservers` has stopped. It is a resource, so it rolls
 * back, and you can sync it and save it.
 */
export const RemovedObservers = resource("Rollcast_RemovedObservers", { names: field.list(field.string) });

/** An entity's own observers, by name. They are data, so they end with it and a rollback brings them back. */
export const Observed = hiddenComponent("observed", { names: field.list(field.string) });

/** One world's observers, and the running of them. */
export class Observers {
  readonly events = new Map<string, EventType>();
  readonly #world: World;
  readonly known = new Map<string, Observer>();
  /** The global observers that were added once the world had begun to tick. No plugin adds them to a new world. */
  readonly late: string[] = [];
  /** The names that a loaded save has matched to a definition. The game's own observer replaces such a guess. */
  readonly guessed = new Set<string>();
  readonly #global = new Set<Observer>();
  readonly #ofEvent = new Map<EventType, Observer[]>();
  #depth = 0;

  constructor(world: World) {
    this.#world = world;
  }

  register(observer: Observer): void {
    if (observer?.kind !== "observer") throw wrongKind("observer", observer);
    const { name, sources, moment } = observer;
    const known = this.known.get(name);
    if (known === observer) return;
    if (known && !this.guessed.delete(name))
      throw new Error(`two different observers in one world are named "${name}"; rename one`);
    if (known && this.#global.delete(known)) this.#global.add(observer);
    this.known.set(name, observer);
    for (const source of sources) {
      if (source.kind === "event") {
        this.events.set(source.name, source);
        this.#ofEvent.set(source, [...(this.#ofEvent.get(source) ?? []), observer]);
      } else if (moment) {
        const store = this.#world.storage.store(source);
        (store.observers[moment] ??= []).push(observer);
        this.#world.storage.makeReactive(store);
      }
    }
  }

  /** Makes another world's observers known here, where no observer has the name yet. */
  adopt(others: ReadonlyMap<string, Observer> = this.known): void {
    if (others === this.known) return;
    for (const [name, observer] of others) if (!this.known.has(name)) this.register(observer);
  }

  addGlobal(observer: Observer): void {
    this.register(observer);
    if (this.#world.storage.built !== undefined && !this.#global.has(observer)) this.late.push(observer.name);
    this.#global.add(observer);
    if (this.#removed.includes(observer.name))
      this.#setRemoved(this.#removed.filter((name) => name !== observer.name));
  }

  removeGlobal(observer: Observer): void {
    this.register(observer);
    if (this.#global.has(observer) && !this.#removed.includes(observer.name))
      this.#setRemoved([...this.#removed, observer.name].sort());
  }

  observe(entity: Entity, observer: Observer): void {
    const names = this.#ownNames(entity);
    this.register(observer);
    if (!names.includes(observer.name))
      this.#world.insert(entity, Observed({ names: [...names, observer.name] }));
  }

  unobserve(entity: Entity, observer: Observer): void {
    this.register(observer);
    const names = this.#ownNames(entity).filter((name) => name !== observer.name);
    if (names.length > 0) this.#world.insert(entity, Observed({ names }));
    else this.#world.remove(entity, Observed);
  }

  lifecycle(store: Store, moment: Lifecycle, entity: Entity, told: Told): void {
    const observers = store.observers[moment]?.filter((observer) => !told.includes(observer));
    if (!observers?.length) return;
    told.push(...observers);
    const data = Object.freeze(store.read(entity & SLOT_MASK));
    this.#notify(observers, {
      entity,
      target: entity,
      component: store.type as ComponentType,
      data,
      stop() {},
    });
  }

  trigger({ type, data }: RecordValue<EventType>, target: Entity): void {
    const observers = this.#ofEvent.get(type) ?? [];
    let going = type.bubbles;
    let entity = target;
    const stop = (): void => void (going = false);
    do {
      // Read first: an observer may despawn the entity, and the event still reaches its parent.
      const parent = this.#world.hierarchy.parent(entity) ?? 0;
      const change = (values: object): void => {
        const given = Object.entries(values).filter(([, value]) => value !== undefined);
        on.data = data = (type as Event)({ ...data, ...Object.fromEntries(given) }).data;
      };
      const on = { entity, target, data, stop, change };
      this.#notify(observers, on);
      entity = parent;
    } while (going && this.#world.isAlive(entity));
  }

  /** Whether a hook, an observer or a one-shot system is running. */
  get inChain(): boolean {
    return this.#depth > 0;
  }

  /** Runs a hook, an observer or a one-shot system, and cuts a chain of them that would not end. */
  call<T>(role: string, name: string, work: () => T): T {
    const { storage, tick } = this.#world;
    const { actor } = storage;
    try {
      if (++this.#depth > MAX_CHAIN)
        throw new RunawayError(
          role,
          name,
          tick,
          `hooks, observers and one-shot systems set each other off ${MAX_CHAIN} deep`,
        );
      storage.actor = name;
      return work();
    } catch (error) {
      throw error instanceof SystemError ? error : new SystemError(role, name, tick, error);
    } finally {
      this.#depth--;
      storage.actor = actor;
    }
  }

  /** Global observers run first, in the order they were added, and then the entity's own in theirs. */
  #notify(observers: readonly Observer[], on: OnComponent | OnEvent<unknown>): void {
    const world = this.#world;
    const own = this.#ownNames(on.entity).map((name) => {
      const observer = this.known.get(name);
      if (observer) return observer;
      throw new Error(
        `entity ${on.entity} has the observer "${name}", which this world lacks; register it in a plugin`,
      );
    });
    const run = (observer: Observer): void =>
      this.call("observer", observer.name, () => observer.run(on as never, world));
    // An observer may remove one that comes after it. Despawning the entity does not.
    for (const observer of [...this.#global])
      if (observers.includes(observer) && !this.#removed.includes(observer.name)) run(observer);
    for (const observer of own) {
      if (!observers.includes(observer)) continue;
      if (!world.isAlive(on.entity) || this.#ownNames(on.entity).includes(observer.name)) run(observer);
    }
  }

  #ownNames(entity: Entity): readonly string[] {
    return this.#world.get(entity, Observed)?.names ?? [];
  }

  /** A world that never removes an observer never gets the resource's store. */
  get #removed(): readonly string[] {
    const known = this.#world.storage.named(RemovedObservers.name);
    return (known && this.#world.getResource(RemovedObservers)?.names) ?? [];
  }

  #setRemoved(names: readonly string[]): void {
    if (names.length > 0) this.#world.insertResource(RemovedObservers({ names }));
    else this.#world.removeResource(RemovedObservers);
  }
}
