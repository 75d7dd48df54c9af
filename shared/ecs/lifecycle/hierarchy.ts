import type { Field } from "../fields/field.ts";
import { type Component, type ComponentType, type Relation, wrongKind } from "../storage/component.ts";
import type { Entity } from "../storage/entities.ts";
import type { Binding, SystemContext } from "../query/binding.ts";
import type { World } from "../world.ts";
import { defineRelationship, listed, targetOf } from "./relationship.ts";

const family = defineRelationship(
  "ChildOf",
  "Children",
  { field: "parent", despawnTogether: true },
  { role: "a child", member: "child" },
);

/**
 * Makes an entity the last child of `parent`. Inserting it throws if the parent is dead, or if it would make
 * a cycle.
 */
export const ChildOf: Component<{ parent: Field<number, false> }, true> = family[0];

/**
 * An entity's children, in order. The world keeps it in step with `ChildOf`, and removes it when there are no
 * children.
 */
export const Children = family[1];

/** Finds parents and children. Use `world.hierarchy`, or name this class as a system parameter. */
export class Hierarchy {
  readonly #world: World;
  readonly #relation: Relation;

  /** @internal */
  constructor(world: World, relation = ChildOf.relation as Relation) {
    this.#world = world;
    this.#relation = relation;
  }

  /** @internal */
  static bindParam({ world, access }: SystemContext): Binding<Hierarchy> {
    access.reads.add(ChildOf.name).add(Children.name);
    return { value: world.hierarchy };
  }

  /**
   * Returns a `Hierarchy` for another relationship, whose target counts as the parent. A cycle is followed
   * only once.
   */
  along(relationship: ComponentType): Hierarchy {
    if (relationship?.relation === undefined) throw wrongKind("side of a relationship", relationship);
    return new Hierarchy(this.#world, relationship.relation);
  }

  parent(entity: Entity): Entity | undefined {
    return targetOf(this.#world, this.#relation, entity);
  }

  /** Returns the children in order. On a client, children that it cannot see are left out. */
  children(entity: Entity): Entity[] {
    return listed(this.#world, this.#relation, entity).filter((child) => this.parent(child) === entity);
  }

  /** Returns the parent first and the root last. */
  ancestors(entity: Entity): Entity[] {
    const found = new Set<Entity>();
    for (let above = this.parent(entity); above !== undefined; above = this.parent(above)) {
      if (above === entity || found.has(above)) {
        this.#metCycle(above);
        break;
      }
      found.add(above);
    }
    return [...found];
  }

  /** Returns the top ancestor, or the entity itself if it has no parent. */
  root(entity: Entity): Entity {
    return this.ancestors(entity).at(-1) ?? entity;
  }

  siblings(entity: Entity): Entity[] {
    return this.children(this.parent(entity) ?? 0).filter((sibling) => sibling !== entity);
  }

  /** Returns all descendants, breadth first by default. */
  descendants(entity: Entity, order: "breadth" | "depth" = "breadth"): Entity[] {
    const found: Entity[] = [];
    if (order === "breadth") {
      for (let i = -1; i < found.length; i++)
        for (const child of this.#below(found[i] ?? entity, entity)) found.push(child);
      return found;
    }
    const stack = this.#below(entity, entity).reverse();
    for (let next = stack.pop(); next !== undefined; next = stack.pop()) {
      found.push(next);
      for (const child of this.#below(next, entity).reverse()) stack.push(child);
    }
    return found;
  }

  /** Returns the descendants that have no children, depth first. */
  leaves(entity: Entity): Entity[] {
    return this.descendants(entity, "depth").filter((below) => !this.#world.has(below, this.#relation.list));
  }

  /** An entity has one parent, so the only one that a walk downwards can meet twice is its `start`. */
  #below(entity: Entity, start: Entity): Entity[] {
    const children = this.children(entity);
    if (!children.includes(start)) return children;
    this.#metCycle(start);
    return children.filter((child) => child !== start);
  }

  /** Where cycles are refused, a hook can still meet one in the moment between its writing and its refusal. */
  #metCycle(entity: Entity): void {
    if (this.#relation.despawnTogether)
      throw new Error(`making entity ${entity} a child of ${this.parent(entity)} would form a cycle`);
  }
}
