import { show, suggest } from "../../text/suggest.ts";
import type { ComponentValue, Relation, ResourceValue, StoredType } from "../storage/component.ts";
import { type Entity, SLOT_MASK } from "../storage/entities.ts";
import { checkKeys, messageOf, within } from "../fields/errors.ts";
import { conform } from "../fields/conform.ts";
import { mapRecordEntities } from "../fields/entity-references.ts";
import { field, type FieldType, type Timer } from "../fields/field.ts";
import { Observed } from "../lifecycle/observer-registry.ts";
import { Seed } from "../schedule/random.ts";
import { reflect, valueOfType } from "./reflect.ts";
import {
  readScene,
  type Scene,
  SCENE_FORMAT,
  SCENE_VERSION,
  type SceneEntity,
  SceneError,
} from "./scene-format.ts";
import type { World } from "../world.ts";

export type { Scene };

/** Options for `saveScene`. */
export interface SceneOptions {
  /** Save only these components and resources. `Seed` is saved only if it is named here. */
  readonly allow?: readonly (StoredType | string)[];
  /** Do not save these components and resources. */
  readonly deny?: readonly (StoredType | string)[];
  /** Save only these entities. */
  readonly entities?: Iterable<Entity>;
}

/** What `loadScene` returns. */
export interface LoadedScene {
  /** Maps each id in the scene to the new entity. */
  readonly entities: ReadonlyMap<Entity, Entity>;
  /** One warning for each field that the game has added or removed since the scene was saved. */
  readonly warnings: readonly string[];
}

type Value = Record<string, unknown>;

function chosenTypes(world: World, { allow, deny = [] }: SceneOptions): StoredType[] {
  const types = reflect(world);
  const resolve = (list: readonly (StoredType | string)[]): StoredType[] =>
    list
      .map((each) => (typeof each === "string" ? types.type(each) : world.storage.store(each).type))
      // Each side of a link implies the other.
      .flatMap((type) => (type.relation ? [type.relation.link, type.relation.list] : [type]));
  const [allowed, denied] = [allow && resolve(allow), resolve(deny)];
  const all = world.storage.visible().map(({ type }) => type);
  return all.filter((type) => (allowed?.includes(type) ?? type !== Seed) && !denied.includes(type));
}

/**
 * Returns the world's resources and entities as plain data. References to entities that are not saved are
 * cleared.
 */
export function saveScene(world: World, options: SceneOptions = {}): Scene {
  checkKeys("option of saveScene", options, ["allow", "deny", "entities"]);
  const stores = chosenTypes(world, options).map((type) => world.storage.store(type));
  const chosen = new Set(options.entities ?? world.storage.entities.living());
  for (const entity of chosen)
    if (!world.isAlive(entity)) throw new Error(`cannot save entity ${show(entity)}: it is not alive`);

  // Resources are the rows of slot 0.
  const valuesAt = (slot: number): Record<string, Value> =>
    Object.fromEntries(
      stores.filter((store) => store.has(slot)).map((store) => [store.key, store.read(slot)]),
    );
  const entities = [...chosen].map((id): SceneEntity => {
    const components = valuesAt(id & SLOT_MASK);
    for (const { link, list } of world.storage.relations) {
      const walks = world.hierarchy.along(link);
      const children = walks.children(id).filter((child) => chosen.has(child));
      if (!chosen.has(walks.parent(id) ?? 0)) delete components[link.name];
      if (children.length === 0) delete components[list.name];
      else if (components[list.name]) components[list.name] = { entities: children };
    }
    const observers = world.get(id, Observed)?.names;
    return { id, components, ...(observers && { observers: [...observers] }) };
  });
  const { tick, tickRate } = world.time;
  const scene = {
    format: SCENE_FORMAT,
    version: SCENE_VERSION,
    tick,
    tickRate,
    resources: valuesAt(0),
    entities,
  };
  // Stored lists are frozen, and a scene is the caller's to edit.
  return JSON.parse(JSON.stringify(scene));
}

function mapTimers(type: FieldType, value: unknown, map: (timer: Timer) => Timer): unknown {
  if (value === null) return value;
  if (type === field.timer.type) return map(value as Timer);
  if (type.kind === "optional") return mapTimers(type.of.type, value, map);
  if (type.kind === "list") return (value as unknown[]).map((item) => mapTimers(type.of.type, item, map));
  if (type.kind !== "struct") return value;
  return Object.fromEntries(
    Object.entries(type.fields).map(([key, inner]) => [
      key,
      mapTimers(inner.type, (value as Value)[key], map),
    ]),
  );
}

function at<T>(where: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw new SceneError(`${where}: ${messageOf(error)}`, { cause: error });
  }
}

/** Turns a scene's values into a world's: checked, completed, and with references and timers moved over. */
class Loader {
  readonly entities = new Map<Entity, Entity>();
  readonly warnings = new Set<string>();
  readonly #world: World;
  readonly #scene: Scene;
  readonly #dangling = new Map<Entity, Entity>();

  constructor(world: World, scene: Scene) {
    this.#world = world;
    this.#scene = scene;
  }

  check(type: StoredType, saved: unknown): Value {
    try {
      return conform(type.fields, saved, (problem, path) => {
        const steps = path.map((step) => (typeof step === "number" ? "[]" : `.${step}`)).join("");
        const news =
          problem === "missing"
            ? "is not in the scene, and takes its default"
            : "is not a field any more, and is dropped";
        this.warnings.add(`${type.name}${steps} ${news}`);
      });
    } catch (error) {
      throw within(error, type.name);
    }
  }

  value(type: StoredType, saved: unknown): ComponentValue & ResourceValue {
    const { fields } = type;
    const { tick: now, tickRate } = this.#world.time;
    const { tick: then = 0, tickRate: savedRate = tickRate } = this.#scene;
    const linked = mapRecordEntities(
      fields,
      this.check(type, saved),
      (id) => this.entities.get(id) ?? this.#dead(id),
    );
    const timed = mapTimers({ kind: "struct", fields }, linked, (timer) => ({
      ...timer,
      start: now - Math.round(((then - timer.start) * tickRate) / savedRate),
    }));
    return valueOfType(type, timed as Value);
  }

  /** Each parent's children, by their ids in the scene. Either side of a link is enough, but they must agree. */
  families({ link: Link, list: List, key }: Relation): Map<Entity, Entity[]> {
    const families = new Map<Entity, Entity[]>();
    const parents = new Map<Entity, Entity>();
    const link = (parent: Entity, child: Entity): void => {
      const absent = [parent, child].find((id) => !this.entities.has(id));
      if (absent !== undefined) throw new Error(`its parent or child ${absent} is not in the scene`);
      if (parents.has(child)) throw new Error(`entity ${child} is a child of ${parents.get(child)} already`);
      parents.set(child, parent);
      families.get(parent)?.push(child);
    };
    for (const { id } of this.#scene.entities) families.set(id, []);
    for (const { id, components } of this.#scene.entities) {
      if (!Object.hasOwn(components, List.name)) continue;
      at(`scene entity ${id}`, () => {
        for (const child of this.check(List, components[List.name]).entities as Entity[]) link(id, child);
      });
    }
    for (const { id, components } of this.#scene.entities) {
      if (!Object.hasOwn(components, Link.name)) continue;
      at(`scene entity ${id}`, () => {
        const parent = this.check(Link, components[Link.name])[key] as Entity;
        if (parents.get(id) !== parent) link(parent, id);
      });
    }
    return families;
  }

  /** Slot 0 is never an entity's, so these ids stay dead for ever. Those that differed still differ. */
  #dead(id: Entity): Entity {
    if (!this.#dangling.has(id)) this.#dangling.set(id, (this.#dangling.size + 1) * (SLOT_MASK + 1));
    return this.#dangling.get(id) as Entity;
  }
}

/**
 * Adds a scene, or its JSON text, to the world. Entities get new ids, and resources are replaced. Hooks and
 * global observers run as they do for any spawn. If it throws a `SceneError`, the world is unchanged.
 */
export function loadScene(world: World, source: Scene | string): LoadedScene {
  const scene = readScene(source);
  const types = reflect(world);
  const loader = new Loader(world, scene);
  const idOf = (id: Entity): Entity => loader.entities.get(id) as Entity;
  // A hook or an observer may despawn what is being loaded.
  const forEachLiving = (work: (entity: Entity, index: number) => void): void =>
    scene.entities.forEach(
      ({ id }, i) => world.isAlive(idOf(id)) && at(`scene entity ${id}`, () => work(idOf(id), i)),
    );

  world.attempt(() => {
    for (const { id } of scene.entities)
      loader.entities.set(
        id,
        at(`scene entity ${id}`, () => world.spawn()),
      );
    // Values are checked before any hook or observer hears of the scene.
    const resources = Object.entries(scene.resources).map(([name, saved]) =>
      at("scene.resources", () => loader.value(types.type(name, "resource"), saved)),
    );
    const plans = scene.entities.map(({ id, components, observers = [] }) =>
      at(`scene entity ${id}`, () => ({
        values: Object.entries(components)
          .map(([name, saved]) => ({ type: types.type(name, "component"), saved }))
          .filter(({ type }) => type.relation === undefined)
          .map(({ type, saved }) => loader.value(type, saved)),
        observers: observers.map((name) => {
          const { known } = world.observers;
          const observer = known.get(name);
          if (observer) return observer;
          throw new Error(`unknown observer ${show(name)}${suggest(String(name), known.keys())}`);
        }),
      })),
    );
    const links = world.storage.relations.map((relation) => ({
      list: relation.list,
      families: loader.families(relation),
    }));

    world.insertResource(...resources);
    for (const { list, families } of links)
      forEachLiving((parent, i) => {
        const entities = (families.get(scene.entities[i].id) ?? [])
          .map(idOf)
          .filter((child) => world.isAlive(child));
        if (entities.length > 0) world.insert(parent, valueOfType(list, { entities }));
      });
    forEachLiving((entity, i) => world.insert(entity, plans[i].values));
    forEachLiving((entity, i) => plans[i].observers.forEach((observer) => world.observe(entity, observer)));
  });
  return { entities: loader.entities, warnings: [...loader.warnings] };
}
