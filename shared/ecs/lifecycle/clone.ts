import type { Component, ComponentType, ComponentValue } from "../storage/component.ts";
import type { Entity } from "../storage/entities.ts";
import { checkKeys } from "../fields/errors.ts";
import { mapRecordEntities } from "../fields/entity-references.ts";
import type { World } from "../world.ts";

/** Options for `world.clone`. */
export interface CloneOptions {
  /** Copy only these components, and the components that they require. */
  readonly allow?: readonly ComponentType[];
  /** Do not copy these components. */
  readonly deny?: readonly ComponentType[];
  /** Also clone every entity that would despawn with this one, such as its descendants. */
  readonly recursive?: boolean;
}

type Value = Readonly<Record<string, unknown>>;

const identities = new WeakMap<World, { type: ComponentType; next: (original: Value) => Value }>();

/** For a component that names its entity, so that a clone needs a value of its own. A world has one such type. */
export function setIdentity(world: World, type: ComponentType, next: (original: Value) => Value): void {
  identities.set(world, { type, next });
}

/** Fills `target` as a copy of `source`. References among the cloned entities lead to their clones. */
export function cloneInto(world: World, source: Entity, target: Entity, options: CloneOptions): void {
  if (!world.isAlive(source)) throw new Error(`cannot clone entity ${source}: it is not alive`);
  checkKeys("option of clone", options, ["allow", "deny", "recursive"]);
  for (const type of [...(options.allow ?? []), ...(options.deny ?? [])])
    world.storage.storeOf("component", type);
  const { deny = [], recursive = false } = options;
  const allow = options.allow?.flatMap((type) => [type, ...type.requires.map(({ component }) => component)]);
  const clones = new Map([[source, target]]);
  const owning = recursive ? world.storage.relations.filter(({ despawnTogether }) => despawnTogether) : [];
  const walks = owning.map(({ link }) => world.hierarchy.along(link));
  // A map's loop reaches the keys that are added during it.
  for (const original of clones.keys())
    for (const below of walks.flatMap((walk) => walk.children(original)))
      if (!clones.has(below)) clones.set(below, world.spawn());

  const identity = identities.get(world);
  const copies = [...clones.keys()].map((original) => {
    // A list follows from its links, and a clone needs the link that brought it along, whatever the options say.
    const brought = (type: ComponentType): boolean =>
      original !== source &&
      owning.some(({ link }, i) => link === type && clones.has(walks[i].parent(original) ?? 0));
    const wanted = (type: ComponentType): boolean =>
      type !== type.relation?.list &&
      (brought(type) || ((allow?.includes(type) ?? true) && !deny.includes(type)));
    const copy = (type: ComponentType): ComponentValue => {
      const value = mapRecordEntities(
        type.fields,
        world.get(original, type) ?? {},
        (e) => clones.get(e) ?? e,
      );
      return (type as Component)(type === identity?.type ? identity.next(value) : value);
    };
    return world.componentsOf(original).filter(wanted).map(copy);
  });
  [...clones.values()].forEach((clone, i) => world.insert(clone, copies[i]));
}
