import type { Component, ComponentType, ComponentValue } from "../storage/component.ts";
import type { Entity } from "../storage/entities.ts";
import { checkKeys } from "../fields/errors.ts";
import { mapRecordEntities } from "../fields/entity-references.ts";
import { ChildOf, Children } from "./hierarchy.ts";
import type { World } from "../world.ts";

export interface CloneOptions {
  /** Copy only these components, and what they require. */
  readonly allow?: readonly ComponentType[];
  readonly deny?: readonly ComponentType[];
  /** Clone the descendants too. */
  readonly recursive?: boolean;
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
  if (recursive) for (const below of world.hierarchy.descendants(source)) clones.set(below, world.spawn());

  const copies = [...clones.keys()].map((original) => {
    // `Children` follows from `ChildOf`, which a cloned descendant needs whatever the lists say.
    const wanted = (type: ComponentType): boolean =>
      type !== Children &&
      ((type === ChildOf && original !== source) ||
        ((allow?.includes(type) ?? true) && !deny.includes(type)));
    const copy = (type: ComponentType): ComponentValue =>
      (type as Component)(
        mapRecordEntities(type.fields, world.get(original, type) ?? {}, (e) => clones.get(e) ?? e),
      );
    return world.componentsOf(original).filter(wanted).map(copy);
  });
  [...clones.values()].forEach((clone, i) => world.insert(clone, copies[i]));
}
