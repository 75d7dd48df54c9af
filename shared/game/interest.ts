import { checkKeys } from "../ecs/fields/errors.ts";
import type { Field, Fields } from "../ecs/fields/field.ts";
import type { ComponentType } from "../ecs/storage/component.ts";
import type { Entity } from "../ecs/storage/entities.ts";
import type { World } from "../ecs/world.ts";
import { show } from "../text/suggest.ts";
import { type Interest, ownerOf } from "./visibility.ts";

type Placed = ComponentType<{ x: Field<number>; y: Field<number> }>;

/** Options for `interest.radius`. */
export interface RadiusOptions {
  /**
   * A client keeps an entity until it is this far outside the radius, so that it does not flicker at the
   * edge.
   */
  readonly margin?: number;
  /** The two or three fields in which distance is measured. The default is `["x", "y"]`. */
  readonly axes?: readonly string[];
}

/** Limits how many of its visible entities each client gets. A client always gets the entities that it owns. */
export interface Budget {
  /** The most entities that a client has at once. Children come with their parent, and do not count. */
  readonly entities?: number;
  /** The most entities that a client gains in one patch. The rest come in later patches. The default is 100. */
  readonly entering?: number;
  /**
   * Entities with a higher priority are sent first. By default the nearest are, using the `interest.radius`
   * in `visible`.
   */
  readonly priority?: (world: World, viewer: Entity, entity: Entity) => number;
}

export interface Radius extends Required<RadiusOptions> {
  readonly kind: "radius";
  readonly position: ComponentType;
  readonly radius: number;
}

export interface Team {
  readonly kind: "team";
  /** Whether an entity of no team passes. */
  readonly neutrals: boolean;
  /** Undefined for an entity of no team. */
  of(world: World, entity: Entity): unknown;
  ofViewer(world: World, viewer: Entity): unknown;
}

/** What a rule of ours is made of. A server finds what passes it without asking it about each entity. */
export type Shape =
  | Radius
  | Team
  | { readonly kind: "spectators" }
  | { readonly kind: "all" | "any"; readonly rules: readonly Interest[] };

const shapes = new WeakMap<Interest, Shape>();

function shaped(shape: Shape, rule: Interest): Interest {
  shapes.set(rule, shape);
  return rule;
}

export function shapeOf(rule: Interest | undefined): Shape | undefined {
  return rule && shapes.get(rule);
}

/** The first radius in a rule. */
export function radiusIn(rule: Interest | undefined): Radius | undefined {
  const shape = shapeOf(rule);
  if (shape?.kind === "radius") return shape;
  return shape && "rules" in shape ? shape.rules.map(radiusIn).find((each) => each !== undefined) : undefined;
}

export function hasMargin(rule: Interest | undefined): boolean {
  const shape = shapeOf(rule);
  if (shape?.kind === "radius") return shape.margin > 0;
  return shape !== undefined && "rules" in shape && shape.rules.some(hasMargin);
}

export function checkBudget(budget: Budget, visible: Interest | undefined): void {
  checkKeys("option of budget", budget, ["entities", "entering", "priority"]);
  for (const [key, value = 1] of Object.entries({ entities: budget.entities, entering: budget.entering })) {
    if (!(value >= 1 && Math.floor(value) === value))
      throw new Error(`budget.${key} must be a whole number above 0, got ${show(value)}`);
  }
  if (typeof budget.priority !== "function" && (budget.priority !== undefined || !radiusIn(visible)))
    throw new Error(
      'a budget needs a "priority" function, or an interest.radius in "visible" to tell what is nearest',
    );
}

function radius(position: ComponentType, radius: number, options: RadiusOptions = {}): Interest {
  checkKeys("option of interest.radius", options, ["margin", "axes"]);
  const { margin = 0, axes = ["x", "y"] } = options;
  if (!(margin >= 0)) throw new Error(`the margin of interest.radius must be 0 or more, got ${show(margin)}`);
  const numeric = (axis: string): boolean => "min" in (position.fields[axis]?.type ?? {});
  if (axes.length < 2 || axes.length > 3 || !axes.every(numeric))
    throw new Error(
      `interest.radius needs two or three number fields of ${position.name}, got ${axes.join(", ")}`,
    );
  return shaped(
    { kind: "radius", position, radius: Math.abs(radius), margin, axes },
    (world, viewer, entity) => {
      const there = world.get(entity, position);
      if (there === undefined) return true;
      const here = world.get(viewer, position);
      if (here === undefined) return false;
      let squared = 0;
      for (const axis of axes) {
        const step = (there[axis] as number) - (here[axis] as number);
        squared += step * step;
      }
      return squared <= radius * radius;
    },
  );
}

function team<F extends Fields>(
  type: ComponentType<F>,
  key: keyof F,
  options: { readonly neutrals?: boolean } = {},
): Interest {
  checkKeys("option of interest.team", options, ["neutrals"]);
  const { neutrals = true } = options;
  const shape: Team = {
    kind: "team",
    neutrals,
    of: (world, entity) => (world.get(entity, type) ?? world.get(ownerOf(world, entity), type))?.[key],
    ofViewer: (world, viewer) => world.get(viewer, type)?.[key],
  };
  return shaped(shape, (world, viewer, entity) => {
    const theirs = shape.of(world, entity);
    return theirs === undefined ? neutrals : theirs === shape.ofViewer(world, viewer);
  });
}

function combined(kind: "all" | "any", rules: readonly Interest[]): Interest {
  if (rules.length === 0 || rules.some((rule) => typeof rule !== "function"))
    throw new Error(`interest.${kind} takes one or more rules, each a function`);
  return shaped({ kind, rules }, (world, viewer, entity) =>
    rules[kind === "all" ? "every" : "some"]((rule) => rule(world, viewer, entity)),
  );
}

/**
 * Ready-made rules for a game's `visible`. Their cost on the server grows with what a client sees, not with
 * the size of the world.
 *
 * @example
 * ```ts
 * import { component, field, interest } from "rollcast";
 *
 * const Position = component("Position", { x: field.f32, y: field.f32 });
 * const Team = component("Team", { id: field.u8 });
 *
 * const teammates = interest.team(Team, "id", { neutrals: false });
 * const visible = interest.any(interest.radius(Position, 30), teammates);
 * ```
 */
export const interest: {
  /** Passes entities within `radius` of the viewer, and entities that have no position. */
  radius(position: Placed, radius: number): Interest;
  radius(position: ComponentType, radius: number, options: RadiusOptions): Interest;
  /**
   * Passes entities whose `key` field equals the viewer's. An entity with no team uses its owner's team. If
   * there is none, everyone sees it.
   */
  team<F extends Fields>(team: ComponentType<F>, key: keyof F): Interest;
  /**
   * With `neutrals: false`, an entity with no team does not pass. Use that in `interest.any` to see teammates at
   * any distance.
   */
  team<F extends Fields>(
    team: ComponentType<F>,
    key: keyof F,
    options: { readonly neutrals?: boolean },
  ): Interest;
  /** Passes every entity for a spectator. A spectator has no position, so a radius alone shows it nothing. */
  spectators(): Interest;
  /**
   * Passes entities that pass every rule. Your own rules are called only for entities that pass the radius
   * and team rules.
   */
  all(...rules: Interest[]): Interest;
  /** Passes entities that pass at least one rule. */
  any(...rules: Interest[]): Interest;
} = {
  radius,
  team,
  spectators: () => shaped({ kind: "spectators" }, (_, viewer) => viewer === 0),
  all: (...rules) => combined("all", rules),
  any: (...rules) => combined("any", rules),
};

/** A game's definition, with a `visible` that also leaves out what its plugins hide. */
export function withHiding<D extends { readonly visible?: Interest }>(
  definition: D,
  plugins: readonly { readonly hides?: Interest }[],
): D {
  const rules = plugins.flatMap(({ hides }): Interest[] =>
    typeof hides === "function" ? [(world, viewer, entity) => !hides(world, viewer, entity)] : [],
  );
  if (rules.length === 0) return definition;
  const { visible } = definition;
  return { ...definition, visible: combined("all", visible ? [visible, ...rules] : rules) };
}
