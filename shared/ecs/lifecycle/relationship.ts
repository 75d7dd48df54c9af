import { checkKeys } from "../fields/errors.ts";
import { type Field, field } from "../fields/field.ts";
import { type Component, component, type Relation } from "../storage/component.ts";
import { type Entity, SLOT_MASK } from "../storage/entities.ts";
import type { World } from "../world.ts";

type List = readonly Entity[];

/** Options for `relationship`. */
export interface RelationshipOptions<Key extends string = string> {
  /** The name of the field that holds the target. The default is "target". */
  readonly field?: Key;
  /**
   * Despawn the linked entities with their target, and copy them in a recursive clone. Cycles are then not
   * allowed.
   */
  readonly despawnTogether?: boolean;
}

/**
 * What `relationship` returns: the component that links to a target, and the target's list of linked
 * entities.
 */
export type Relationship<Key extends string = string> = readonly [
  link: Component<Record<Key, Field<Entity, false>>, true>,
  list: Component<{ entities: Field<List, false> }, true>,
];

/** How errors speak of a link. */
export interface Wording {
  /** As in "entity 1 cannot be a child of 2". */
  readonly role: string;
  /** As in "entity 2 lists a child twice". */
  readonly member: string;
}

/**
 * Defines a relationship as two components: a link to one target, and the target's list of linked entities.
 * Insert either one, and the world updates the other. A link to a dead entity, or to the entity itself,
 * throws.
 *
 * @example
 * ```ts
 * import { relationship, World } from "rollcast";
 *
 * const [Follows, Followers] = relationship("Follows", "Followers");
 *
 * const world = new World();
 * const leader = world.spawn();
 * world.spawn(Follows({ target: leader }));
 * console.log(world.get(leader, Followers)?.entities);
 * ```
 */
export function relationship<const Key extends string = "target">(
  name: string,
  listName: string,
  options: RelationshipOptions<Key> = {},
): Relationship<Key> {
  checkKeys(`option of ${name}`, options, ["field", "despawnTogether"]);
  if (name === listName) throw new Error(`the two sides of the relationship ${name} need different names`);
  return defineRelationship(name, listName, options, {
    role: `the ${name} source`,
    member: `${name} source`,
  });
}

export function defineRelationship<Key extends string>(
  name: string,
  listName: string,
  { field: key = "target" as Key, despawnTogether = false }: RelationshipOptions<Key>,
  wording: Wording,
): Relationship<Key> {
  const list = component(
    listName,
    { entities: field.list(field.entity) },
    {
      immutable: true,
      onInsert: (world, target) => sides.adopt(world, target),
      onReplace: (world, target) => sides.release(world, target),
      onDespawn: despawnTogether ? (world, target) => sides.despawnSources(world, target) : undefined,
    },
  );
  const link = component(name, { [key]: field.entity } as Record<Key, Field<Entity, false>>, {
    immutable: true,
    onInsert: (world, source) => sides.join(world, source),
    onReplace: (world, source) => sides.leave(world, source),
  });
  const relation: Relation = { link, list, key, despawnTogether };
  const sides: Sides = new Sides(relation, wording);
  for (const side of [link, list]) Object.assign(side, { relation });
  return [link, list];
}

/** The entity that `source` points at. */
export function targetOf(world: World, { link }: Relation, source: Entity): Entity | undefined {
  return world.has(source, link)
    ? (world.storage.store(link).columns[0][source & SLOT_MASK] as Entity)
    : undefined;
}

/** The list as it is stored. On a client, it can name entities that are not there. */
export function listed(world: World, { list }: Relation, target: Entity): List {
  return world.has(target, list) ? world.storage.store(list).list(target & SLOT_MASK) : [];
}

/**
 * The hooks of one relationship. Each brings the other side of a link in line, and does nothing if it is so already.
 * A world that copies another's values gets both sides from there.
 */
class Sides {
  readonly #relation: Relation;
  readonly #wording: Wording;

  constructor(relation: Relation, wording: Wording) {
    this.#relation = relation;
    this.#wording = wording;
  }

  join(world: World, source: Entity): void {
    const { copying, reactions } = world.structure;
    if (copying) return;
    const { link, list, despawnTogether } = this.#relation;
    const target = this.#targetOf(world, source) ?? 0;
    if (!world.isAlive(target))
      throw new Error(`entity ${source} cannot be ${this.#wording.role} of ${target}, which is not alive`);
    // Only an entity with a list can be an ancestor, so building a long chain needs no walks.
    let steps = despawnTogether && world.has(source, list) ? world.storage.entities.count : 1;
    for (
      let above: Entity | undefined = target;
      above !== undefined && steps-- > 0;
      above = this.#targetOf(world, above)
    )
      if (above === source) throw this.#cycle(target, source);
    const store = world.storage.store(list);
    if (reactions.isClosed(target, store)) world.remove(source, link);
    else if (!world.has(target, list))
      world.insert(target, (list as Relationship[1])({ entities: [source] }));
    else if (!store.openList(target & SLOT_MASK).has(source))
      store.editList(target & SLOT_MASK, (entities) => entities.add(source));
  }

  leave(world: World, source: Entity): void {
    const { copying, reactions } = world.structure;
    const target = this.#targetOf(world, source) ?? 0;
    // When both are on their way out, the target keeps its list to the end.
    if (copying || (reactions.doomed.has(target) && reactions.isDespawning(source))) return;
    this.#unlist(world, target, source);
  }

  adopt(world: World, target: Entity): void {
    if (world.structure.copying) return;
    const { link, list, key, despawnTogether } = this.#relation;
    const { member } = this.#wording;
    const sources = listed(world, this.#relation, target);
    if (sources.length === 0) return world.remove(target, list);
    if (new Set(sources).size < sources.length) throw new Error(`entity ${target} lists a ${member} twice`);
    const strangers = sources.filter((source) => this.#targetOf(world, source) !== target);
    const above =
      strangers.length > 0 && despawnTogether ? world.hierarchy.along(link).ancestors(target) : [];
    for (const source of strangers) {
      if (!world.isAlive(source))
        throw new Error(`entity ${target} cannot have the ${member} ${source}, which is not alive`);
      if (source === target || above.includes(source)) throw this.#cycle(target, source);
    }
    for (const source of strangers) world.insert(source, (link as Relationship[0])({ [key]: target }));
    // An observer may have despawned a source meanwhile, or listed one whose own link is just going.
    const links = world.storage.store(link);
    for (const source of sources)
      if (this.#targetOf(world, source) !== target || world.structure.reactions.isClosed(source, links))
        this.#unlist(world, target, source);
  }

  /** Sources that are in the new list too keep their link, so a change of order is no news to them. */
  release(world: World, target: Entity): void {
    const { copying, reactions } = world.structure;
    if (copying) return;
    const store = world.storage.store(this.#relation.list);
    const kept = new Set(reactions.incoming(target, store)?.[0] as List | undefined);
    const sources = listed(world, this.#relation, target);
    store.write(target & SLOT_MASK, 0, Object.freeze(sources.filter((source) => kept.has(source))));
    for (const source of sources)
      if (!kept.has(source) && this.#targetOf(world, source) === target)
        world.remove(source, this.#relation.link);
  }

  despawnSources(world: World, target: Entity): void {
    const { copying, reactions } = world.structure;
    if (copying) return;
    const below = world.hierarchy.along(this.#relation.link).descendants(target);
    const newlyDoomed = [target, ...below].filter((entity) => !reactions.doomed.has(entity));
    for (const entity of newlyDoomed) reactions.doomed.add(entity);
    try {
      // Deepest first and in a loop, so that depth is no limit.
      for (const entity of below.reverse()) if (world.isAlive(entity)) world.despawn(entity);
    } finally {
      for (const entity of newlyDoomed) reactions.doomed.delete(entity);
    }
  }

  #unlist(world: World, target: Entity, source: Entity): void {
    const { list } = this.#relation;
    const store = world.storage.store(list);
    const slot = target & SLOT_MASK;
    if (!world.has(target, list) || !store.openList(slot).has(source)) return;
    store.editList(slot, (entities) => entities.remove(source));
    // An observer of the removal may give the target a new source.
    const hasSources = (): boolean => world.has(target, list) && store.openList(slot).size > 0;
    if (!hasSources()) world.structure.remove(target, store, hasSources);
  }

  #targetOf(world: World, source: Entity): Entity | undefined {
    return targetOf(world, this.#relation, source);
  }

  #cycle(target: Entity, source: Entity): Error {
    return new Error(`making entity ${source} ${this.#wording.role} of ${target} would form a cycle`);
  }
}
