import { show } from "../../text/suggest.ts";
import { type Accessors, accessorsOf } from "./accessors.ts";
import type { Entity } from "./entities.ts";
import { checkKeys } from "../fields/errors.ts";
import type { Fields, Values } from "../fields/field.ts";
import { checkName, Layout } from "../fields/layout.ts";
import type { World } from "../world.ts";

/** A function that runs at a lifecycle step of a component. See `ComponentOptions`. */
export type Hook = (world: World, entity: Entity) => void;

/**
 * The steps in a component's life. `add` and `insert` run after the new value is written. `despawn`,
 * `replace` and `remove` run while the old value can still be read.
 */
export type Lifecycle = "add" | "insert" | "replace" | "remove" | "despawn";

/** Options for `component`. */
export interface ComponentOptions<Immutable extends boolean = boolean> {
  /** Components that are added with this one, unless the entity already has them. */
  readonly requires?: readonly ComponentValue[];
  /**
   * The component can be replaced or removed, but not written to. So its hooks see every value that it takes.
   */
  readonly immutable?: Immutable;
  /** Runs when an entity that did not have the component gets it. */
  readonly onAdd?: Hook;
  /** Runs after each insert, whether or not the entity had the component. */
  readonly onInsert?: Hook;
  /** Runs before the value is overwritten by an insert, or removed. */
  readonly onReplace?: Hook;
  /** Runs before the component is removed, also by a despawn. */
  readonly onRemove?: Hook;
  /** Runs before an entity that has the component despawns. */
  readonly onDespawn?: Hook;
}

/** The two sides of a relationship. */
export interface Relation {
  readonly link: ComponentType;
  readonly list: ComponentType;
  /** The name of the link's one field. */
  readonly key: string;
  readonly despawnTogether: boolean;
}

/** Any component or resource. */
export interface StoredType<F extends Fields = Fields> {
  readonly kind: "component" | "resource";
  readonly name: string;
  readonly fields: F;
  readonly immutable: boolean;
  /** @internal */
  readonly layout: Layout;
  /** @internal */
  readonly accessors: Accessors;
  /** @internal An index into each world's table of stores, or -1 for a type that is found by name. */
  readonly id: number;
  /** @internal Bookkeeping, which reflection and scenes do not show. */
  readonly hidden: boolean;
  /** @internal Set on both sides of a relationship. */
  readonly relation: Relation | undefined;
}

/** A component with values, ready to spawn or insert. A bare component means its default values. */
export interface ComponentValue {
  readonly component: ComponentType;
  /** @internal */
  readonly cells: readonly unknown[];
}

/** A component value, or a nested list of them. */
export type Bundle = ComponentValue | readonly Bundle[];

/** A component's definition, as a parameter that takes any component. */
export interface ComponentType<F extends Fields = Fields> extends StoredType<F>, ComponentValue {
  readonly kind: "component";
  /** Every component that it requires, directly or indirectly, with the value that will be used. */
  readonly requires: readonly ComponentValue[];
  /** @internal */
  readonly hooks: Partial<Record<Lifecycle, Hook>>;
}

/** What `component` returns. Call it with values to get something to spawn or insert. */
export interface Component<
  F extends Fields = Fields,
  Immutable extends boolean = false,
> extends ComponentType<F> {
  (values?: Partial<Values<F>>): ComponentValue;
  readonly immutable: Immutable;
}

/** A resource with values, for `world.insertResource`. A bare resource means its default values. */
export interface ResourceValue {
  readonly resource: ResourceType;
  /** @internal */
  readonly cells: readonly unknown[];
}

/** A resource's definition, as a parameter that takes any resource. */
export interface ResourceType<F extends Fields = Fields> extends StoredType<F>, ResourceValue {
  readonly kind: "resource";
}

/** What `resource` returns. Call it with values to get something to insert. */
export interface Resource<F extends Fields = Fields> extends ResourceType<F> {
  (values?: Partial<Values<F>>): ResourceValue;
  readonly immutable: false;
}

/** Matches a component or a resource that can be written to. */
export type Mutable = { readonly immutable: false };

/** The type of a component's or a resource's value, such as `ValueOf<typeof Health>`. */
export type ValueOf<T extends { readonly fields: Fields }> = Values<T["fields"]>;

/** The error for a definition or a value of another kind than is due, or for something else altogether. */
export function wrongKind(due: string, got: unknown): Error {
  const { component, resource, type } = Object(got);
  const { kind, name } = Object(component ?? resource ?? type ?? got);
  const unnamed = got instanceof Promise ? "a promise; put await before the call that made it" : show(got);
  const what = typeof kind === "string" && typeof name === "string" ? `the ${kind} ${name}` : unnamed;
  return new Error(`expected ${/^[aeiou]/.test(due) ? "an" : "a"} ${due}, got ${what}`);
}

const OPTIONS = ["requires", "immutable", "onAdd", "onInsert", "onReplace", "onRemove", "onDespawn"];

/** Numbers the definitions. It only speeds up a lookup: no result depends on it. */
let definitions = 0;
const lastByName = new Map<string, StoredType>();

/** The newest component or resource with this name. It is for replays and saves: a simulation must not ask. */
export function lastDefined(name: string): StoredType | undefined {
  return lastByName.get(name);
}

function define(kind: StoredType["kind"], name: string, fields: Fields, extra: object): unknown {
  const layout = new Layout(name, fields);
  const accessors = accessorsOf(layout);
  const cellsOf = (values: unknown): readonly unknown[] =>
    values === undefined ? layout.defaults : accessors.cellsOf(layout, values);
  // The key names the function. Redefining `name` would make V8 look up each of its properties slowly.
  const { [name]: type }: Record<string, unknown> =
    kind === "component"
      ? { [name]: (values: unknown): object => ({ component: type, cells: cellsOf(values) }) }
      : { [name]: (values: unknown): object => ({ resource: type, cells: cellsOf(values) }) };
  const basics = { kind, fields, layout, accessors, cells: layout.defaults, [kind]: type };
  const plain = { immutable: false, hidden: false, relation: undefined, requires: [], hooks: {} };
  const defined = Object.assign(type as StoredType, basics, plain, extra);
  if (!defined.hidden) lastByName.set(name, defined);
  return defined;
}

/** Direct requirements win, and then those of each in turn, depth first. */
function allRequired(name: string, direct: readonly ComponentValue[]): ComponentValue[] {
  if (direct.some((value) => value?.component?.kind !== "component")) {
    throw new Error(`${name} requires something that is not a component`);
  }
  const winners = new Map<ComponentType, ComponentValue>();
  for (const value of [...direct, ...direct.flatMap(({ component }) => component.requires)]) {
    if (!winners.has(value.component)) winners.set(value.component, value);
  }
  return [...winners.values()];
}

/**
 * Defines a component: data that an entity can have. A component with no fields is a tag. Call the result to
 * make a value to spawn or insert.
 *
 * @example
 * ```ts
 * import { component, field, World } from "rollcast";
 *
 * const Health = component("Health", { current: field.f32.default(100) });
 * const Boss = component("Boss");
 *
 * const world = new World();
 * const dragon = world.spawn(Boss, Health({ current: 900 }));
 * world.set(dragon, Health, { current: 850 });
 * ```
 */
export function component<F extends Fields = Record<never, never>, const Immutable extends boolean = false>(
  name: string,
  fields: F = {} as F,
  options: ComponentOptions<Immutable> = {},
): Component<F, NoInfer<Immutable>> {
  checkName("component", name);
  checkKeys(`option of ${name}`, options, OPTIONS);
  const { onAdd, onInsert, onReplace, onRemove, onDespawn } = options;
  return define("component", name, fields, {
    id: definitions++,
    immutable: options.immutable ?? false,
    requires: allRequired(name, options.requires ?? []),
    hooks: { add: onAdd, insert: onInsert, replace: onReplace, remove: onRemove, despawn: onDespawn },
  }) as Component<F, Immutable>;
}

/**
 * Defines a resource: data that belongs to the whole world. A world has at most one value of each resource.
 *
 * @example
 * ```ts
 * import { field, resource, World } from "rollcast";
 *
 * const Score = resource("Score", { red: field.u8, blue: field.u8 });
 *
 * const world = new World();
 * world.insertResource(Score);
 * world.setResource(Score, { red: 1 });
 * ```
 */
export function resource<F extends Fields = Record<never, never>>(
  name: string,
  fields: F = {} as F,
): Resource<F> {
  checkName("resource", name);
  return define("resource", name, fields, { id: definitions++ }) as Resource<F>;
}

/**
 * Defines a component for a plugin's own bookkeeping. Its name gets a character that a game's names cannot
 * have.
 */
export function hiddenComponent<F extends Fields>(name: string, fields: F): Component<F> {
  return define("component", `#${name}`, fields, { id: -1, hidden: true }) as Component<F>;
}

export function hiddenResource<F extends Fields>(name: string, fields: F): Resource<F> {
  return define("resource", `#${name}`, fields, { id: -1, hidden: true }) as Resource<F>;
}
