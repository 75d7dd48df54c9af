import { component } from "./component.ts";
import type { Entity } from "./entity.ts";
import { field } from "./field.ts";
import type { Binding, SystemContext } from "./param.ts";
import type { World } from "./world.ts";

/** An entity's children, in order. It follows `ChildOf`, and is absent when there are none. */
export const Children = component(
  "Children",
  { entities: field.list(field.entity) },
  { immutable: true, onInsert: adopt, onReplace: release, onDespawn: despawnChildren },
);

/** Makes an entity the last child of `parent`. A dead parent or a cycle is refused. */
export const ChildOf = component(
  "ChildOf",
  { parent: field.entity },
  { immutable: true, onInsert: join, onReplace: leave },
);

/** The worlds in which one side of a link is being brought in line with the other. */
const linking = new WeakSet<World>();

/** A world that copies another's values gets both sides of each link from there. */
function link(world: World, work: () => void): void {
  if (linking.has(world) || world.structure.copying) return;
  linking.add(world);
  try {
    work();
  } finally {
    linking.delete(world);
  }
}

/** Writes past the hooks of `Children`, which are for those who insert it themselves. */
function setChildren(world: World, parent: Entity, entities: readonly Entity[]): void {
  if (entities.length === 0) link(world, () => world.remove(parent, Children));
  else link(world, () => world.insert(parent, Children({ entities })));
}

function listed(world: World, parent: Entity): readonly Entity[] {
  return world.get(parent, Children)?.entities ?? [];
}

function join(world: World, child: Entity): void {
  if (world.structure.copying) return;
  const parent: Entity = world.hierarchy.parent(child) ?? 0;
  if (!world.isAlive(parent))
    throw new Error(`entity ${child} cannot be a child of ${parent}, which is not alive`);
  for (let above: Entity | undefined = parent; above !== undefined; above = world.hierarchy.parent(above)) {
    if (above === child) throw new Error(`making entity ${child} a child of ${parent} would form a cycle`);
  }
  const siblings = listed(world, parent);
  if (!siblings.includes(child)) setChildren(world, parent, [...siblings, child]);
}

function leave(world: World, child: Entity): void {
  const parent: Entity = world.hierarchy.parent(child) ?? 0;
  const siblings = listed(world, parent);
  if (!siblings.includes(child)) return;
  setChildren(
    world,
    parent,
    siblings.filter((sibling) => sibling !== child),
  );
}

function adopt(world: World, parent: Entity): void {
  link(world, () => {
    const children = listed(world, parent);
    if (new Set(children).size < children.length) throw new Error(`entity ${parent} lists a child twice`);
    if (children.length === 0) world.remove(parent, Children);
    for (const child of children) {
      const old = world.hierarchy.parent(child) ?? 0;
      const rest = listed(world, old).filter((sibling) => sibling !== child);
      if (old !== parent && rest.length > 0) world.insert(old, Children({ entities: rest }));
      else if (old !== parent && world.has(old, Children)) world.remove(old, Children);
      world.insert(child, ChildOf({ parent }));
    }
  });
}

function release(world: World, parent: Entity): void {
  link(world, () => {
    for (const child of world.hierarchy.children(parent)) world.remove(child, ChildOf);
  });
}

function despawnChildren(world: World, parent: Entity): void {
  if (world.structure.copying) return;
  // Deepest first and in a loop, so that depth is no limit.
  for (const entity of world.hierarchy.descendants(parent).reverse()) {
    if (world.isAlive(entity)) world.despawn(entity);
  }
}

/** Walks over parents and children: `world.hierarchy`, or a system parameter. */
export class Hierarchy {
  readonly #world: World;

  /** @internal */
  constructor(world: World) {
    this.#world = world;
  }

  /** @internal */
  static bindParam({ world, access }: SystemContext): Binding<Hierarchy> {
    access.reads.add(ChildOf.name).add(Children.name);
    return { value: world.hierarchy };
  }

  parent(entity: Entity): Entity | undefined {
    return this.#world.get(entity, ChildOf)?.parent;
  }

  /** In order. On a client, children that it cannot see are left out. */
  children(entity: Entity): Entity[] {
    return listed(this.#world, entity).filter((child) => this.#world.isAlive(child));
  }

  /** The parent first, the root last. */
  ancestors(entity: Entity): Entity[] {
    const found: Entity[] = [];
    for (let above = this.parent(entity); above !== undefined; above = this.parent(above)) found.push(above);
    return found;
  }

  /** The entity itself if it has no parent. */
  root(entity: Entity): Entity {
    return this.ancestors(entity).at(-1) ?? entity;
  }

  siblings(entity: Entity): Entity[] {
    return this.children(this.parent(entity) ?? 0).filter((sibling) => sibling !== entity);
  }

  /** Breadth first, unless `order` says otherwise. */
  descendants(entity: Entity, order: "breadth" | "depth" = "breadth"): Entity[] {
    const found: Entity[] = [];
    if (order === "breadth") {
      for (let i = -1; i < found.length; i++)
        for (const child of this.children(found[i] ?? entity)) found.push(child);
      return found;
    }
    const stack = this.children(entity).reverse();
    for (let next = stack.pop(); next !== undefined; next = stack.pop()) {
      found.push(next);
      for (const child of this.children(next).reverse()) stack.push(child);
    }
    return found;
  }

  /** The descendants that have no children, depth first. */
  leaves(entity: Entity): Entity[] {
    return this.descendants(entity, "depth").filter((below) => !this.#world.has(below, Children));
  }
}
