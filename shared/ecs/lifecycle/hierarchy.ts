import { component } from "../storage/component.ts";
import { type Entity, SLOT_MASK } from "../storage/entities.ts";
import { field } from "../fields/field.ts";
import type { Binding, SystemContext } from "../schedule/param.ts";
import type { World } from "../world.ts";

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

// Each hook brings the other side of a link in line, and does nothing if it is so already. A world that
// copies another's values gets both sides from there.

type List = readonly Entity[];

/** Who is in a list that was inserted whole, so that adopting each child needs no search. Lists are frozen. */
const members = new WeakMap<List, ReadonlySet<Entity>>();

function listed(world: World, parent: Entity): List {
  const store = world.storage.store(Children);
  return world.has(parent, Children) ? (store.columns[0][parent & SLOT_MASK] as List) : [];
}

/** An edit of a list. The journal keeps the opposite edit and not the old list, or a batch would keep them all. */
function splicing(index: number, count: number, ...added: Entity[]): (list: unknown) => List {
  return (list) => {
    const copy = [...(list as List)];
    copy.splice(index, count, ...added);
    return Object.freeze(copy);
  };
}

function cycle(parent: Entity, child: Entity): Error {
  return new Error(`making entity ${child} a child of ${parent} would form a cycle`);
}

function join(world: World, child: Entity): void {
  const { copying, reactions } = world.structure;
  if (copying) return;
  const parent: Entity = world.hierarchy.parent(child) ?? 0;
  if (!world.isAlive(parent))
    throw new Error(`entity ${child} cannot be a child of ${parent}, which is not alive`);
  // Only an entity with children can be an ancestor, so building a long chain needs no walks.
  let steps = world.has(child, Children) ? world.storage.entities.count : 1;
  for (
    let above: Entity | undefined = parent;
    above !== undefined && steps-- > 0;
    above = world.hierarchy.parent(above)
  )
    if (above === child) throw cycle(parent, child);
  const store = world.storage.store(Children);
  const siblings = listed(world, parent);
  if (reactions.isClosed(parent, store)) world.remove(child, ChildOf);
  else if (!world.has(parent, Children)) world.insert(parent, Children({ entities: [child] }));
  else if (!(members.get(siblings)?.has(child) ?? siblings.includes(child)))
    store.edit(parent & SLOT_MASK, 0, splicing(siblings.length, 0, child), splicing(siblings.length, 1));
}

function leave(world: World, child: Entity): void {
  const { copying, reactions } = world.structure;
  const parent: Entity = world.hierarchy.parent(child) ?? 0;
  // When both are on their way out, the list need not be copied for each child.
  if (copying || (reactions.doomed.has(parent) && reactions.isDespawning(child))) return;
  unlist(world, parent, child);
}

function unlist(world: World, parent: Entity, child: Entity): void {
  const index = listed(world, parent).indexOf(child);
  if (index < 0) return;
  const store = world.storage.store(Children);
  store.edit(parent & SLOT_MASK, 0, splicing(index, 1), splicing(index, 0, child));
  // An observer of the removal may give the parent a new child.
  const hasChildren = (): boolean => listed(world, parent).length > 0;
  if (!hasChildren()) world.structure.remove(parent, store, hasChildren);
}

function adopt(world: World, parent: Entity): void {
  if (world.structure.copying) return;
  const children = listed(world, parent);
  if (children.length === 0) return world.remove(parent, Children);
  const distinct = new Set(children);
  if (children.length > 1) members.set(children, distinct);
  if (distinct.size < children.length) throw new Error(`entity ${parent} lists a child twice`);
  const strangers = children.filter((child) => world.hierarchy.parent(child) !== parent);
  const line = strangers.length > 0 ? [parent, ...world.hierarchy.ancestors(parent)] : [];
  for (const child of strangers) {
    if (!world.isAlive(child))
      throw new Error(`entity ${parent} cannot have the child ${child}, which is not alive`);
    if (line.includes(child)) throw cycle(parent, child);
  }
  for (const child of strangers) world.insert(child, ChildOf({ parent }));
  // An observer may have despawned a child meanwhile, or listed one whose own link is just going.
  const links = world.storage.store(ChildOf);
  for (const child of children)
    if (world.hierarchy.parent(child) !== parent || world.structure.reactions.isClosed(child, links))
      unlist(world, parent, child);
}

/** Children that are in the new list too keep their `ChildOf`, so a change of order is no news to them. */
function release(world: World, parent: Entity): void {
  const { copying, reactions } = world.structure;
  if (copying) return;
  const store = world.storage.store(Children);
  const kept = new Set(reactions.incoming(parent, store)?.[0] as List | undefined);
  const children = listed(world, parent);
  store.write(parent & SLOT_MASK, 0, Object.freeze(children.filter((child) => kept.has(child))));
  for (const child of children)
    if (!kept.has(child) && world.hierarchy.parent(child) === parent) world.remove(child, ChildOf);
}

function despawnChildren(world: World, parent: Entity): void {
  const { copying, reactions } = world.structure;
  if (copying) return;
  const below = world.hierarchy.descendants(parent);
  const newlyDoomed = [parent, ...below].filter((entity) => !reactions.doomed.has(entity));
  for (const entity of newlyDoomed) reactions.doomed.add(entity);
  try {
    // Deepest first and in a loop, so that depth is no limit.
    for (const entity of below.reverse()) if (world.isAlive(entity)) world.despawn(entity);
  } finally {
    for (const entity of newlyDoomed) reactions.doomed.delete(entity);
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
    return listed(this.#world, entity).filter((child) => this.parent(child) === entity);
  }

  /** The parent first, the root last. */
  ancestors(entity: Entity): Entity[] {
    const found: Entity[] = [];
    for (let above = this.parent(entity); above !== undefined; above = this.parent(above))
      this.#reach(found, above);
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
        for (const child of this.children(found[i] ?? entity)) this.#reach(found, child);
      return found;
    }
    const stack = this.children(entity).reverse();
    for (let next = stack.pop(); next !== undefined; next = stack.pop()) {
      this.#reach(found, next);
      for (const child of this.children(next).reverse()) stack.push(child);
    }
    return found;
  }

  /** The descendants that have no children, depth first. */
  leaves(entity: Entity): Entity[] {
    return this.descendants(entity, "depth").filter((below) => !this.#world.has(below, Children));
  }

  /** A hook can meet a cycle in the moment between its writing and its refusal, and must not walk it for ever. */
  #reach(found: Entity[], entity: Entity): void {
    if (found.push(entity) > this.#world.storage.entities.count)
      throw cycle(this.parent(entity) ?? 0, entity);
  }
}
