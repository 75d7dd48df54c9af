import { checkKeys } from "../ecs/fields/errors.ts";
import type { Field, Fields } from "../ecs/fields/field.ts";
import type { ComponentType } from "../ecs/storage/component.ts";
import type { Entity } from "../ecs/storage/entities.ts";
import type { World } from "../ecs/world.ts";
import { show } from "../text/suggest.ts";
import { type Interest, ownerOf } from "./visibility.ts";

type Placed = ComponentType<{ x: Field<number>; y: Field<number> }>;

export interface RadiusOptions {
  /** An entity that a client has is kept until it is this much further away, so that it does not flicker at the edge. */
  readonly margin?: number;
  /** The two or three fields that distance is measured along. The default is `["x", "y"]`. */
  readonly axes?: readonly string[];
}

/** Limits how many of the entities that a client may see are sent to it. What it owns is always sent. */
export interface Budget {
  /** The most that a client holds. Children come with their parent, and do not count. */
  readonly entities?: number;
  /** The most that enter in one patch. The rest of a burst follow in the next ones. The default is 100. */
  readonly entering?: number;
  /** Higher goes first. The default is the nearest first, by the `interest.radius` in `visible`. */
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

/** Common rules for a game's `visible`. They cost the server what a client sees, and not what the world holds. */
export const interest: {
  /** Entities near the viewer, and those that have no position. */
  radius(position: Placed, radius: number): Interest;
  radius(position: ComponentType, radius: number, options: RadiusOptions): Interest;
  /** Entities whose `key` is the viewer's. One with no team has its owner's, or else everyone sees it. */
  team<F extends Fields>(team: ComponentType<F>, key: keyof F): Interest;
  /** With `neutrals: false`, an entity of no team does not pass. Use that in `interest.any` to see teammates at any distance. */
  team<F extends Fields>(
    team: ComponentType<F>,
    key: keyof F,
    options: { readonly neutrals?: boolean },
  ): Interest;
  /** Every entity, if the viewer is a spectator. A spectator has no position, so a radius alone shows it nothing. */
  spectators(): Interest;
  /** Entities that pass every rule. Your own rules are asked only about what passes a radius or a team. */
  all(...rules: Interest[]): Interest;
  /** Entities that pass at least one rule. */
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
