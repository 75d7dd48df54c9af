import { show } from "../text/suggest.ts";
import type { Bundle, ComponentType, ComponentValue, Lifecycle } from "./component.ts";
import { type Entity, SLOT_MASK } from "./entity.ts";
import type { Storage } from "./storage.ts";
import type { Store } from "./store.ts";
import type { World } from "./world.ts";

function flatten(bundle: Bundle, into: ComponentValue[]): ComponentValue[] {
  if (Array.isArray(bundle)) {
    for (const inner of bundle) flatten(inner, into);
    return into;
  }
  const value = bundle as ComponentValue;
  if (value?.component?.kind !== "component") throw new Error(`expected a component, got ${show(value)}`);
  if (into.some((other) => other.component === value.component)) {
    throw new Error(`${value.component.name} is given twice`);
  }
  into.push(value);
  return into;
}

/** Changes to which entities exist and what they have, with the hooks and observers that these set off. */
export class Structure {
  /** While another world's values are copied in, hooks keep indexes true and no observer runs. */
  copying = false;
  readonly #world: World;
  readonly #storage: Storage;
  /** What is on its way out, so that a hook which removes it again does not start over. */
  readonly #leaving: { entity: Entity; store: Store | undefined }[] = [];

  constructor(world: World) {
    this.#world = world;
    this.#storage = world.storage;
  }

  spawn(bundles: readonly Bundle[]): Entity {
    const store = this.#plainStore(bundles);
    const { entities } = this.#storage;
    if (store !== undefined) {
      const entity = entities.allocate();
      store.put(entity & SLOT_MASK, (bundles[0] as ComponentValue).cells);
      return entity;
    }
    const values = this.#expand(bundles, 0, false);
    return this.#guarded(values, () => this.#write(entities.allocate(), values));
  }

  insert(entity: Entity, bundles: readonly Bundle[], keepOld: boolean): void {
    const store = keepOld ? undefined : this.#plainStore(bundles);
    if (store !== undefined) return store.put(entity & SLOT_MASK, (bundles[0] as ComponentValue).cells);
    const values = this.#expand(bundles, entity, keepOld);
    this.#guarded(values, () => this.#write(entity, values));
  }

  /** Inserts one row as it is, with none of its requirements. */
  insertAlone(entity: Entity, value: ComponentValue): void {
    this.#write(entity, [value]);
  }

  remove(entity: Entity, store: Store): void {
    if (!store.has(entity & SLOT_MASK)) return;
    if (store.reactive && !this.#isLeaving(entity, store)) {
      this.#leave(entity, store, [store], ["replace", "remove"]);
      if (!this.#storage.entities.isAlive(entity)) return;
    }
    this.#delete(entity, store);
  }

  despawn(entity: Entity): void {
    const slot = entity & SLOT_MASK;
    const storage = this.#storage;
    let reactive: Store[] | undefined;
    for (let i = 0; i < storage.components.length; i++) {
      const store = storage.components[i];
      if (store.reactive && store.has(slot)) (reactive ??= []).push(store);
    }
    if (reactive !== undefined) {
      if (this.#leaving.some((left) => left.entity === entity && left.store === undefined)) return;
      const stores = reactive.filter((store) => !this.#isLeaving(entity, store));
      this.#leave(entity, undefined, stores, ["despawn", "replace", "remove"]);
    }
    const { components } = storage;
    for (let i = 0; i < components.length; i++) this.#delete(entity, components[i]);
    storage.entities.free(entity);
  }

  #delete(entity: Entity, store: Store): void {
    const slot = entity & SLOT_MASK;
    if (!store.has(slot)) return;
    store.delete(slot);
    if (store.removals?.hasReaders) store.removals.push(entity);
  }

  #isLeaving(entity: Entity, store: Store): boolean {
    return this.#leaving.some((left) => left.entity === entity && (left.store ?? store) === store);
  }

  #leave(entity: Entity, store: Store | undefined, stores: Store[], moments: Lifecycle[]): void {
    this.#leaving.push({ entity, store });
    try {
      this.#storage.attempt(() => {
        for (const moment of moments) for (const each of stores) this.#fire(each, moment, entity);
      });
    } finally {
      this.#leaving.pop();
    }
  }

  /** The store, if the bundles are one component that needs nothing but a write. */
  #plainStore(bundles: readonly Bundle[]): Store | undefined {
    const component = bundles.length === 1 ? (bundles[0] as ComponentValue)?.component : undefined;
    if (component === undefined) return undefined;
    const store = this.#storage.store(component);
    return store.reactive || component.requires.length > 0 ? undefined : store;
  }

  /** What to write: the given values, and then what they require and the entity lacks. */
  #expand(bundles: readonly Bundle[], entity: Entity, keepOld: boolean): ComponentValue[] {
    const given = flatten(bundles, []);
    const lacks = ({ component }: ComponentValue): boolean => !this.#world.has(entity, component);
    const values = keepOld ? given.filter(lacks) : given.slice();
    const require = (required: ComponentValue): void => {
      if (lacks(required) && !values.some(({ component }) => component === required.component))
        values.push(required);
    };
    for (const { component } of given) component.requires.forEach(require);
    return values;
  }

  /** A hook or an observer that throws must leave the world as it was. */
  #guarded<T>(values: ComponentValue[], work: () => T): T {
    let reactive = false;
    for (const { component } of values) if (this.#storage.store(component).reactive) reactive = true;
    return reactive ? this.#storage.attempt(work) : work();
  }

  #write(entity: Entity, values: readonly ComponentValue[]): Entity {
    const slot = entity & SLOT_MASK;
    const stores = values.map(({ component }) => this.#storage.store(component));
    const reactive = stores.filter((store) => store.reactive);
    for (const store of reactive) this.#fire(store, "replace", entity);
    if (!this.#storage.entities.isAlive(entity)) return entity;
    const added = reactive.filter((store) => !store.has(slot));
    stores.forEach((store, i) => store.put(slot, values[i].cells));
    for (const store of added) this.#fire(store, "add", entity);
    for (const store of reactive) this.#fire(store, "insert", entity);
    return entity;
  }

  /** Hooks are the first to see a value and the last to see it go, so observers find indexes true. */
  #fire(store: Store, moment: Lifecycle, entity: Entity): void {
    const world = this.#world;
    const type = store.type as ComponentType;
    const hook = type.hooks[moment];
    const arriving = moment === "add" || moment === "insert";
    for (const isHook of [arriving, !arriving]) {
      if (!world.has(entity, type)) return;
      if (isHook && hook) world.observers.call("a hook of", type.name, () => hook(world, entity));
      else if (!isHook && !this.copying) world.observers.lifecycle(store, moment, entity);
    }
  }
}
