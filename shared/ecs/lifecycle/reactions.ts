// Hooks and observers get the whole world, so any of them may change the entity that it is told about.
// Whatever they do, each value meets its insert hook once and then its replace hook once, which is what
// keeps an index true. Hooks are the first to see a value and the last to see it go.

import type { ComponentType, ComponentValue, Lifecycle } from "../storage/component.ts";
import { type Entity, SLOT_MASK } from "../storage/entities.ts";
import type { Store } from "../storage/component-store.ts";
import type { Observer } from "./observer.ts";
import type { World } from "../world.ts";

interface Stage {
  readonly moment: Lifecycle;
  readonly by: "hook" | "observers";
}

const stagesOf = (moment: Lifecycle): Record<Stage["by"], Stage> => ({
  hook: { moment, by: "hook" },
  observers: { moment, by: "observers" },
});
const [ADD, INSERT, REPLACE, REMOVE, DESPAWN] = (
  ["add", "insert", "replace", "remove", "despawn"] as const
).map(stagesOf);

/** The observers that one call has run. One that watches several of its components runs for the first only. */
export type Told = Observer[];

/** One stage in the life of one value, or with no store, of the whole entity. */
interface Call {
  readonly entity: Entity;
  readonly store: Store | undefined;
  readonly stage: Stage;
  /** The cells that are about to replace the value. */
  readonly incoming?: readonly unknown[];
}

/** Runs the hooks and observers that changes to one world's structure set off. */
export class Reactions {
  /** The entities that a despawn in progress takes with it. */
  readonly doomed = new Set<Entity>();
  readonly #world: World;
  /** The stages that the departures in progress have begun. A nested change does not repeat them. */
  readonly #begun: Call[] = [];
  /** The hooks that values just written have yet to meet. */
  readonly #owed: Call[] = [];

  constructor(world: World) {
    this.#world = world;
  }

  isDespawning(entity: Entity): boolean {
    return this.#find(entity, undefined, DESPAWN.hook) !== undefined;
  }

  /** Whether it is too late for the entity to get a value in this store: its last hooks have begun. */
  isClosed(entity: Entity, store: Store): boolean {
    return (
      (this.#find(entity, store, REPLACE.hook) ?? this.#find(entity, undefined, REPLACE.hook)) !== undefined
    );
  }

  /** Inside a replace hook: the cells that are to come, unless the component is being removed. */
  incoming(entity: Entity, store: Store): readonly unknown[] | undefined {
    return this.#find(entity, store, REMOVE.observers)
      ? undefined
      : this.#find(entity, store, REPLACE.hook)?.incoming;
  }

  /** Sees the old values off, and gives those of the new that are still to be written. */
  beforeInsert(entity: Entity, values: ComponentValue[]): ComponentValue[] {
    const { storage } = this.#world;
    const open =
      this.#begun.length === 0
        ? values
        : values.filter(({ component }) => !this.isClosed(entity, storage.store(component)));
    if (!open.some(({ component }) => this.#world.has(entity, component))) return open;
    const told: Told = [];
    this.#depart(entity, () => {
      for (const stage of [REPLACE.observers, REPLACE.hook])
        for (const { component, cells } of open)
          this.#once(entity, storage.store(component), stage, told, cells);
    });
    return open;
  }

  /** Writes the values, and announces them. */
  insert(entity: Entity, values: readonly ComponentValue[]): void {
    const slot = entity & SLOT_MASK;
    const stores = values.map(({ component }) => this.#world.storage.store(component));
    const added = stores.filter((store) => !store.has(slot));
    stores.forEach((store, i) => store.put(slot, values[i].cells));
    const owed = this.#owed;
    const mark = owed.length;
    for (const store of added)
      if ((store.type as ComponentType).hooks.add) owed.push({ entity, store, stage: ADD.hook });
    for (const store of stores)
      if ((store.type as ComponentType).hooks.insert) owed.push({ entity, store, stage: INSERT.hook });
    try {
      this.#pay(entity);
    } finally {
      if (owed.length > mark) owed.length = mark;
    }
    const told: Told = [];
    for (const store of added) this.#fire(entity, store, ADD.observers, told);
    for (const store of stores) this.#fire(entity, store, INSERT.observers, told);
  }

  /** Tells whether the row is still to be deleted. */
  beforeRemove(entity: Entity, store: Store, spared?: () => boolean, told: Told = []): boolean {
    return this.#depart(entity, () => {
      this.#once(entity, store, REPLACE.observers, told);
      this.#once(entity, store, REMOVE.observers, told);
      if (spared?.()) return false;
      this.#once(entity, store, REPLACE.hook);
      this.#once(entity, store, REMOVE.hook);
      return this.#world.isAlive(entity);
    });
  }

  /** Tells whether the entity is still to be freed. It is not if an outer call is at work on it. */
  beforeDespawn(entity: Entity): boolean {
    if (this.isDespawning(entity)) return false;
    const told: Told = [];
    const all = (stage: Stage): void => {
      for (const store of this.#world.storage.reactive)
        if (store.has(entity & SLOT_MASK)) this.#once(entity, store, stage, told);
    };
    return this.#depart(entity, () => {
      this.#begun.push({ entity, store: undefined, stage: DESPAWN.hook });
      [DESPAWN.observers, DESPAWN.hook, REPLACE.observers, REMOVE.observers].forEach(all);
      this.#begun.push({ entity, store: undefined, stage: REPLACE.hook });
      [REPLACE.hook, REMOVE.hook].forEach(all);
      return this.#world.isAlive(entity);
    });
  }

  #depart<T>(entity: Entity, stages: () => T): T {
    const mark = this.#begun.length;
    try {
      return this.#world.storage.attempt(() => {
        this.#pay(entity);
        return stages();
      });
    } finally {
      this.#begun.length = mark;
    }
  }

  #pay(entity: Entity): void {
    for (let i = 0; i < this.#owed.length; i++) {
      if (this.#owed[i].entity !== entity) continue;
      const [{ store, stage }] = this.#owed.splice(i, 1);
      this.#fire(entity, store as Store, stage);
      // The hook may have paid others, so the search starts over.
      i = -1;
    }
  }

  #find(entity: Entity, store: Store | undefined, stage: Stage): Call | undefined {
    for (const call of this.#begun)
      if (call.entity === entity && call.store === store && call.stage === stage) return call;
    return undefined;
  }

  #once(entity: Entity, store: Store, stage: Stage, told?: Told, incoming?: readonly unknown[]): void {
    if (this.#find(entity, store, stage)) return;
    this.#begun.push({ entity, store, stage, incoming });
    this.#fire(entity, store, stage, told);
  }

  #fire(entity: Entity, store: Store, { moment, by }: Stage, told: Told = []): void {
    const world = this.#world;
    const { name, hooks } = store.type as ComponentType;
    const hook = hooks[moment];
    if (!store.has(entity & SLOT_MASK) || !world.isAlive(entity)) return;
    if (by === "hook") {
      if (hook) world.observers.call("a hook of", name, () => hook(world, entity));
    } else if (!world.structure.copying) {
      world.observers.lifecycle(store, moment, entity, told);
    }
  }
}
