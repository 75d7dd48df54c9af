import { type ComponentType, hiddenComponent, type Lifecycle, wrongKind } from "../storage/component.ts";
import { type Entity, SLOT_MASK } from "../storage/entities.ts";
import { RunawayError, SystemError } from "../fields/errors.ts";
import { field, type Fields, type Values } from "../fields/field.ts";
import { checkName } from "../fields/layout.ts";
import { defineRecord, type Maker, type RecordType, type RecordValue } from "../storage/record-type.ts";
import type { Store } from "../storage/component-store.ts";
import type { World } from "../world.ts";

/** How deep hooks and observers may set each other off. */
const MAX_CHAIN = 64;
const LIFECYCLE: readonly Lifecycle[] = ["add", "insert", "replace", "remove", "despawn"];

export interface EventType<F extends Fields = Fields> extends RecordType<"event", F> {
  readonly bubbles: boolean;
}
export type Event<F extends Fields = Fields> = EventType<F> & Maker<EventType, F>;

/** Defines an event, which runs its observers at once. One that `bubbles` goes on to each ancestor. */
export function event<F extends Fields = Record<never, never>>(
  name: string,
  fields: F = {} as F,
  { bubbles = false }: { bubbles?: boolean } = {},
): Event<F> {
  return defineRecord("event", name, fields, { bubbles });
}

/** What an observer is told. */
export interface On<T> {
  /** Where the event is now, or 0 if it has no target. */
  readonly entity: Entity;
  /** Where the event started. */
  readonly target: Entity;
  /** The event's values, or the component's. */
  readonly data: T;
  /** Keeps the event from bubbling further. */
  stop(): void;
}

export interface Observer {
  readonly kind: "observer";
  readonly name: string;
  /** @internal */
  readonly source: EventType | ComponentType;
  /** @internal */
  readonly moment: Lifecycle | undefined;
  /** @internal */
  readonly run: (on: On<never>, world: World) => void;
}

type Moment<F extends Fields> = { [M in Lifecycle]: Record<M, ComponentType<F>> }[Lifecycle];

/** Defines an observer of an event, or of a moment in a component's life, such as `{ add: Health }`. */
export function observer<F extends Fields>(
  name: string,
  on: EventType<F> | Moment<F>,
  run: (on: On<Readonly<Values<F>>>, world: World) => void,
): Observer {
  checkName("observer", name);
  if ("kind" in on && on.kind === "event")
    return { kind: "observer", name, source: on, moment: undefined, run };
  const moments = LIFECYCLE.filter((moment) => Object.hasOwn(on, moment));
  if (moments.length !== 1)
    throw new Error(`observer "${name}" needs an event, or one of ${LIFECYCLE.join(", ")}`);
  const source = (on as Record<Lifecycle, ComponentType>)[moments[0]];
  if (source?.kind !== "component") throw wrongKind("component", source);
  return { kind: "observer", name, source, moment: moments[0], run };
}

/** An entity's own observers, by name. They are data, so they end with it and a rollback brings them back. */
export const Observed = hiddenComponent("observed", { names: field.list(field.string) });

/** One world's observers, and the running of them. */
export class Observers {
  readonly events = new Map<string, EventType>();
  readonly #world: World;
  readonly known = new Map<string, Observer>();
  readonly #global = new Set<Observer>();
  readonly #ofEvent = new Map<EventType, Observer[]>();
  #depth = 0;

  constructor(world: World) {
    this.#world = world;
  }

  register(observer: Observer): void {
    if (observer?.kind !== "observer") throw wrongKind("observer", observer);
    const { name, source, moment } = observer;
    const known = this.known.get(name);
    if (known === observer) return;
    if (known) throw new Error(`two different observers in one world are named "${name}"; rename one`);
    this.known.set(name, observer);
    if (source.kind === "event") {
      this.events.set(source.name, source);
      this.#ofEvent.set(source, [...(this.#ofEvent.get(source) ?? []), observer]);
    } else if (moment) {
      const store = this.#world.storage.store(source);
      (store.observers[moment] ??= []).push(observer);
      this.#world.storage.makeReactive(store);
    }
  }

  /** Makes another world's observers known here, where no observer has the name yet. */
  adopt(others: ReadonlyMap<string, Observer> = this.known): void {
    if (others === this.known) return;
    for (const [name, observer] of others) if (!this.known.has(name)) this.register(observer);
  }

  addGlobal(observer: Observer): void {
    this.register(observer);
    this.#global.add(observer);
  }

  lifecycle(store: Store, moment: Lifecycle, entity: Entity): void {
    const observers = store.observers[moment];
    if (observers)
      this.#notify(observers, {
        entity,
        target: entity,
        data: Object.freeze(store.read(entity & SLOT_MASK)),
        stop() {},
      });
  }

  trigger({ type, data }: RecordValue<EventType>, target: Entity): void {
    const observers = this.#ofEvent.get(type) ?? [];
    let going = type.bubbles;
    const stop = (): void => void (going = false);
    let entity = target;
    do {
      // Read first: an observer may despawn the entity, and the event still reaches its parent.
      const parent = this.#world.hierarchy.parent(entity) ?? 0;
      this.#notify(observers, { entity, target, data, stop });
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
  #notify(observers: readonly Observer[], on: On<unknown>): void {
    const world = this.#world;
    const own = (world.get(on.entity, Observed)?.names ?? []).map((name) => {
      const observer = this.known.get(name);
      if (observer) return observer;
      throw new Error(
        `entity ${on.entity} has the observer "${name}", which this world lacks; register it in a plugin`,
      );
    });
    for (const observer of [...this.#global, ...own]) {
      if (!observers.includes(observer)) continue;
      this.call("observer", observer.name, () => observer.run(on as On<never>, world));
    }
  }
}
