import { type Bundle, type ComponentValue, wrongKind } from "../storage/component.ts";
import { type Entity, SLOT_MASK } from "../storage/entities.ts";
import { Reactions, type Told } from "./reactions.ts";
import type { Storage } from "../storage/world-storage.ts";
import type { Store } from "../storage/component-store.ts";
import type { World } from "../world.ts";

function flatten(bundle: Bundle, into: ComponentValue[]): ComponentValue[] {
  if (Array.isArray(bundle)) {
    for (const inner of bundle) flatten(inner, into);
    return into;
  }
  const value = bundle as ComponentValue;
  if (value?.component?.kind !== "component") throw wrongKind("component", value);
  if (into.some((other) => other.component === value.component)) {
    throw new Error(`${value.component.name} is given twice`);
  }
  into.push(value);
  return into;
}

/** Changes to which entities exist and what they have. */
export class Structure {
  /** While another world's values are copied in, hooks keep indexes true and no observer runs. */
  copying = false;
  /** Hears of each despawn while the entity is still whole. It must not change the world. */
  onDespawn: ((entity: Entity) => void) | undefined;
  readonly reactions: Reactions;
  readonly #world: World;
  readonly #storage: Storage;

  constructor(world: World) {
    this.#world = world;
    this.#storage = world.storage;
    this.reactions = new Reactions(world);
  }

  spawn(bundles: readonly Bundle[]): Entity {
    const { entities } = this.#storage;
    const plain = this.#plain(bundles);
    if (plain !== undefined) return this.#put(entities.allocate(), plain);
    const values = this.#expand(bundles, 0, false);
    return this.#guarded(values, () => this.#write(entities.allocate(), values));
  }

  insert(entity: Entity, bundles: readonly Bundle[], keepOld: boolean): void {
    const plain = keepOld ? undefined : this.#plain(bundles);
    if (plain !== undefined) return void this.#put(entity, plain);
    const values = this.#expand(bundles, entity, keepOld);
    this.#guarded(values, () => this.#write(entity, values));
  }

  /** Inserts rows as they are, with none of their requirements. */
  insertAlone(entity: Entity, ...values: ComponentValue[]): void {
    this.#write(entity, values);
  }

  /** `spared` is asked after the observers have run, and can call the removal off. */
  remove(entity: Entity, store: Store, spared?: () => boolean, told?: Told): void {
    if (!store.has(entity & SLOT_MASK)) return;
    if (store.reactive && !this.reactions.beforeRemove(entity, store, spared, told)) return;
    this.#delete(entity, store);
  }

  despawn(entity: Entity): void {
    this.onDespawn?.(entity);
    const slot = entity & SLOT_MASK;
    const storage = this.#storage;
    const { reactive } = storage;
    let reacts = false;
    for (let i = 0; i < reactive.length && !reacts; i++) reacts = reactive[i].has(slot);
    if (reacts && !this.reactions.beforeDespawn(entity)) return;
    const { components } = storage;
    const quick = storage.undo === undefined;
    for (let i = 0; i < components.length; i++) {
      if (quick && components[i].bare) components[i].deleteBare(slot);
      else this.#delete(entity, components[i]);
    }
    storage.entities.free(entity);
  }

  #delete(entity: Entity, store: Store): void {
    const slot = entity & SLOT_MASK;
    if (!store.has(slot)) return;
    store.delete(slot);
    if (store.removals?.hasReaders) store.removals.push(entity);
  }

  /** The values, if the bundles are one flat list of components that need nothing but a write. */
  #plain(bundles: readonly Bundle[]): readonly ComponentValue[] | undefined {
    if (bundles.length === 1 && Array.isArray(bundles[0])) return this.#plain(bundles[0]);
    const values = bundles as readonly ComponentValue[];
    for (let i = 0; i < values.length; i++) {
      const component = values[i]?.component;
      if (component === undefined || this.#storage.store(component).reactive || component.requires.length > 0)
        return undefined;
      for (let j = 0; j < i; j++) if (values[j].component === component) return undefined;
    }
    return values;
  }

  #put(entity: Entity, values: readonly ComponentValue[]): Entity {
    for (let i = 0; i < values.length; i++)
      this.#storage.store(values[i].component).put(entity & SLOT_MASK, values[i].cells);
    return entity;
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
    let reactive: ComponentValue[] | undefined;
    for (const value of values)
      if (this.#storage.store(value.component).reactive) (reactive ??= []).push(value);
    if (reactive !== undefined) {
      reactive = this.reactions.beforeInsert(entity, reactive);
      if (!this.#storage.entities.isAlive(entity)) return entity;
    }
    for (const { component, cells } of values) {
      const store = this.#storage.store(component);
      if (!store.reactive) store.put(slot, cells);
    }
    if (reactive !== undefined) this.reactions.insert(entity, reactive);
    return entity;
  }
}
