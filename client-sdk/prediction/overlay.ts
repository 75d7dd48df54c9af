// A patch says what changed, and not in which order. Hooks still have to run, to keep a client's indexes true,
// so an overlay takes the order in which a hook finds the most: what leaves goes while all else is still there,
// and what arrives comes after all else. A hook's own writes to synced state are in the patch already, so they
// are taken back afterwards. No observer runs.

import { mapEntities } from "../../shared/ecs/fields/entity-references.ts";
import { SystemError } from "../../shared/ecs/fields/errors.ts";
import { sameData } from "../../shared/ecs/fields/plain-data.ts";
import { ChildOf, Children } from "../../shared/ecs/lifecycle/hierarchy.ts";
import type { Store } from "../../shared/ecs/storage/component-store.ts";
import type { ComponentType, ComponentValue, StoredType } from "../../shared/ecs/storage/component.ts";
import { type Entity, isProvisional, SLOT_MASK } from "../../shared/ecs/storage/entities.ts";
import type { World } from "../../shared/ecs/world.ts";
import type { SyncRule } from "../../shared/game/sync.ts";
import { tableOf } from "../replication/tables.ts";

/** Whether an overlay has hooks to run for `type`. Those of a link do nothing, since both sides are synced. */
export function hasHooks(type: StoredType): boolean {
  if (type === ChildOf || type === Children) return false;
  return Object.values((type as ComponentType).hooks).some((hook) => hook !== undefined);
}

/** Whether new values of a type cause no rollback. Hooks need one, or what they write would apply twice. */
export function skipsRollback({ type, predict }: SyncRule): boolean {
  return predict === "none" && !hasHooks(type);
}

function sameRow(to: Store, from: Store, slot: number): boolean {
  if (!to.has(slot)) return false;
  const { columns } = from;
  for (let k = 0; k < columns.length; k++) if (!sameData(to.columns[k][slot], columns[k][slot])) return false;
  return true;
}

function copyRow(to: Store, from: Store, slot: number): void {
  if (!sameRow(to, from, slot)) to.put(slot, from.cells(slot));
}

/**
 * `arrive` runs the hooks of every change. `undo` takes back what those hooks wrote: it runs hooks again only
 * where their writes must have. `force` runs none, so it always ends at the server's values.
 */
type Pass = "arrive" | "undo" | "force";

class Overlay {
  readonly #world: World;
  readonly #confirmed: World;
  readonly #components: Store[];
  readonly #resources: Store[];
  /** Of synced and other types. What requires another comes before it. */
  readonly #hooked: Store[];
  /** The slots to look at in each store, if not all in which the worlds differ. */
  readonly #only: Map<Store, readonly number[]> | undefined;
  #pass: Pass = "arrive";
  #ranHooks = false;

  constructor(
    world: World,
    confirmed: World,
    rules: readonly SyncRule[],
    only: readonly (readonly number[])[] | undefined,
  ) {
    const stores = rules.map(({ type }) => world.storage.store(type));
    const needs = ({ type }: Store): number => (type as ComponentType).requires.length;
    this.#world = world;
    this.#confirmed = confirmed;
    this.#only = only && new Map(stores.map((store, i) => [store, only[i]]));
    this.#components = stores.filter(({ type }) => type.kind === "component");
    this.#resources = only ? [] : stores.filter(({ type }) => type.kind === "resource");
    this.#hooked = world.storage.reactive
      .filter(({ type }) => hasHooks(type))
      .sort((a, b) => needs(b) - needs(a));
  }

  /** Tells whether any hook may have run. */
  run(pass: Pass): boolean {
    this.#pass = pass;
    this.#ranHooks = false;
    this.#removeRows(this.#hooked.filter((store) => this.#components.includes(store)));
    this.#matchEntities();
    this.#removeRows(this.#components);
    for (const to of this.#resources) {
      const from = this.#confirmed.storage.store(to.type);
      if (from.has(0)) copyRow(to, from, 0);
      else to.delete(0);
    }
    this.#insertAll(this.#copyRows());
    return this.#ranHooks;
  }

  #slotsOf(to: Store): readonly number[] {
    const from = this.#confirmed.storage.store(to.type);
    return this.#only?.get(to) ?? tableOf(this.#world, to).changed(tableOf(this.#confirmed, from));
  }

  /** The slots that hold different entities in the two worlds. */
  #strangeSlots(): readonly number[] {
    const [ours, theirs] = [this.#world, this.#confirmed];
    if (this.#only === undefined)
      return tableOf(ours, ours.storage.entities).changed(tableOf(theirs, theirs.storage.entities));
    const differs = (slot: number): boolean =>
      ours.storage.entities.ids[slot] !== theirs.storage.entities.ids[slot];
    return [...new Set([...this.#only.values()].flatMap((slots) => slots.filter(differs)))];
  }

  /** Makes a change through its hooks. If one throws, that is reported, and the change is made without them. */
  #change(withHooks: () => void, without: () => void): void {
    const world = this.#world;
    if (this.#pass === "force") return without();
    this.#ranHooks = true;
    try {
      world.attempt(withHooks);
    } catch (error) {
      without();
      world.onError(
        error instanceof SystemError ? error : new SystemError("a hook in", "a patch", world.tick, error),
      );
    }
  }

  #removeRows(stores: readonly Store[]): void {
    const { structure, storage } = this.#world;
    const theirs = this.#confirmed.storage.entities;
    for (const to of stores) {
      const from = this.#confirmed.storage.store(to.type);
      const hooked = this.#hooked.includes(to);
      for (const slot of this.#slotsOf(to)) {
        const entity = storage.entities.ids[slot];
        if (from.has(slot) || !to.has(slot) || !theirs.isAlive(entity)) continue;
        if (hooked)
          this.#change(
            () => structure.remove(entity, to),
            () => to.delete(slot),
          );
        else structure.remove(entity, to);
      }
    }
  }

  #hasHooks(entity: Entity): boolean {
    return this.#hooked.some((store) => store.has(entity & SLOT_MASK));
  }

  #despawn(entity: Entity): void {
    const { structure, storage } = this.#world;
    if (!storage.entities.isAlive(entity)) return;
    if (!this.#hasHooks(entity)) return structure.despawn(entity);
    const withoutHooks = (): void => {
      for (const store of this.#hooked) store.delete(entity & SLOT_MASK);
      structure.despawn(entity);
    };
    this.#change(() => structure.despawn(entity), withoutHooks);
  }

  /** A predicted spawn gives way to the server's, or was wrong. One with nothing synced is the client's own. */
  #matchEntities(): void {
    const ours = this.#world.storage.entities;
    const theirs = this.#confirmed.storage.entities;
    const slots = this.#strangeSlots();
    const gone = slots
      .map((slot) => ours.ids[slot])
      .filter((entity) => {
        const slot = entity & SLOT_MASK;
        if (!(entity > 0)) return false;
        return (
          !isProvisional(entity) || theirs.ids[slot] > 0 || this.#components.some((store) => store.has(slot))
        );
      });
    // As on the server, children go before their parents.
    const hooked = gone.filter((entity) => this.#hasHooks(entity));
    const depths = new Map(hooked.map((entity) => [entity, this.#world.hierarchy.ancestors(entity).length]));
    for (const [entity] of [...depths].sort((a, b) => b[1] - a[1])) this.#despawn(entity);
    for (const entity of gone) this.#despawn(entity);
    for (const slot of hooked.length > 0 ? this.#strangeSlots() : slots) {
      const entity = theirs.ids[slot];
      if (!(entity > 0)) continue;
      // A hook of what was just despawned may have spawned into this slot.
      this.#despawn(ours.ids[slot]);
      ours.claim(entity);
    }
  }

  /** Writes the rows that need no hook, and gives the others by entity. */
  #copyRows(): Map<Entity, ComponentValue[]> {
    const { storage } = this.#world;
    const waiting = new Map<Entity, ComponentValue[]>();
    const hold = (slot: number, value: ComponentValue): void => {
      const entity = storage.entities.ids[slot];
      const values = waiting.get(entity) ?? [];
      if (!values.some(({ component }) => component === value.component))
        waiting.set(entity, [...values, value]);
    };
    const arrivals: [slot: number, type: ComponentType][] = [];
    for (const to of this.#components) {
      const component = to.type as ComponentType;
      const from = this.#confirmed.storage.store(component);
      const hooked = this.#pass !== "force" && this.#hooked.includes(to);
      const rewrites = this.#pass === "arrive" || component.immutable;
      for (const slot of this.#slotsOf(to)) {
        if (!from.has(slot) || sameRow(to, from, slot)) continue;
        if (component.requires.length > 0 && !to.has(slot)) arrivals.push([slot, component]);
        if (hooked && (rewrites || !to.has(slot))) hold(slot, { component, cells: from.cells(slot) });
        else to.put(slot, from.cells(slot));
      }
    }
    // What a component requires and the server does not send starts from its default. If that is a synced type,
    // which this client may not see, it is there only for the hooks, and the next pass removes it.
    for (const [slot, { requires }] of arrivals) {
      const forHooks = this.#pass === "arrive" && waiting.has(storage.entities.ids[slot]);
      for (const required of requires) {
        const store = storage.store(required.component);
        if (store.has(slot) || (this.#components.includes(store) && !forHooks)) continue;
        if (hasHooks(store.type) && this.#pass !== "force") hold(slot, required);
        else store.put(slot, required.cells);
      }
    }
    return waiting;
  }

  /** An entity's values arrive together, as in a spawn, and after those of its parent and the entities they name. */
  #insertAll(waiting: Map<Entity, ComponentValue[]>): void {
    const world = this.#world;
    const met = new Set<Entity>();
    const stack = [...waiting.keys()].reverse();
    const first = (entity: Entity): unknown => waiting.has(entity) && !met.has(entity) && stack.push(entity);
    for (let entity = stack.pop(); entity !== undefined; entity = stack.pop()) {
      const values = waiting.get(entity);
      if (values === undefined || !world.isAlive(entity)) continue;
      if (met.has(entity)) {
        waiting.delete(entity);
        this.#insert(entity, values);
        continue;
      }
      met.add(entity);
      stack.push(entity);
      first(world.hierarchy.parent(entity) ?? 0);
      for (const { component, cells } of values)
        component.layout.types.forEach((type, k) => mapEntities(type, cells[k], first));
    }
  }

  #insert(entity: Entity, values: ComponentValue[]): void {
    const { structure, storage } = this.#world;
    this.#change(
      () => structure.insertAlone(entity, ...values),
      () => values.forEach(({ component, cells }) => storage.store(component).put(entity & SLOT_MASK, cells)),
    );
  }
}

function copying<T>(world: World, work: () => T): T {
  world.structure.copying = true;
  try {
    return work();
  } finally {
    world.structure.copying = false;
  }
}

/** Makes all that is synced in `world` equal to `confirmed`. The rest stays. */
export function overlay(world: World, confirmed: World, rules: readonly SyncRule[]): void {
  const work = new Overlay(world, confirmed, rules, undefined);
  world.time.advance(confirmed.tick);
  copying(world, () => work.run("arrive") && work.run("undo") && work.run("force"));
}

/** Likewise for some slots of each rule, and their entities. Tells whether a hook may have run. */
export function overlayRows(
  world: World,
  confirmed: World,
  rules: readonly SyncRule[],
  slots: readonly (readonly number[])[],
): boolean {
  return copying(world, () => new Overlay(world, confirmed, rules, slots).run("arrive"));
}
