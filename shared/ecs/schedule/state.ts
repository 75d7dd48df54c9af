import {
  component,
  type ComponentValue,
  hiddenResource,
  resource,
  type ResourceType,
  wrongKind,
} from "../storage/component.ts";
import { acceptValue } from "../fields/accept.ts";
import { within } from "../fields/errors.ts";
import { type Field, field } from "../fields/field.ts";
import type { Phase } from "./phases.ts";
import type { World } from "../world.ts";

type Names = readonly [string, ...string[]];

/** Any state: a resource whose `current` field is one of a few names. You can sync it like any resource. */
export interface StateType<V extends string = string> extends ResourceType<{ current: Field<V> }> {
  readonly immutable: true;
  /** The phase that runs when the state becomes `value`. */
  onEnter(value: V): Phase;
  /** The phase that runs when the state leaves `value`. */
  onExit(value: V): Phase;
  /** The phase that runs between `onExit(from)` and `onEnter(to)`. */
  onTransition(from: V, to: V): Phase;
  /** Returns a component that despawns its entity when the state leaves `value`. */
  despawnOnExit(value: V): ComponentValue;
  /** @internal */
  readonly sources: readonly StateType[];
  /** @internal What the state should be now, given what it is and what was asked for. */
  readonly derive: (world: World, wanted: string | undefined) => string | undefined;
}

/** A state that `world.setState` can change. A computed state is not one. */
export interface State<V extends string = string> extends StateType<V> {
  readonly settable: true;
}

/** The component that a state's `despawnOnExit` returns. */
export const DespawnOnExit = component("DespawnOnExit", { state: field.string, value: field.string });

/** What was asked of states that did not exist yet. It lasts until states next change. */
const Early = hiddenResource("early", {
  wishes: field.list(field.struct({ state: field.string, next: field.string })),
});

function define<S extends StateType>(name: string, values: Names, own: Partial<State>): S {
  const current = field.enum(...values);
  const known = (value: string): string => {
    try {
      return acceptValue(current.type, value, true) as string;
    } catch (error) {
      throw within(error, name);
    }
  };
  return Object.assign(
    resource(name, own.settable ? { current, next: field.optional(current) } : { current }),
    own,
    {
      immutable: true,
      onEnter: (value: string) => ({ label: `enter ${name}.${known(value)}` }),
      onExit: (value: string) => ({ label: `exit ${name}.${known(value)}` }),
      onTransition: (from: string, to: string) => ({ label: `from ${name}.${known(from)} to ${known(to)}` }),
      despawnOnExit: (value: string) => DespawnOnExit({ state: name, value: known(value) }),
    },
  ) as unknown as S;
}

/** Refuses a value that the state does not have. */
export function checkValue(type: StateType, value: string): void {
  type.layout.toCell(0, value);
}

/**
 * Defines a state, such as the stage of a match. It starts as the first of `values`.
 *
 * @example
 * ```ts
 * import { state, World } from "rollcast";
 *
 * const Stage = state("Stage", ["lobby", "playing"]);
 *
 * const world = new World().addState(Stage);
 * world.setState(Stage, "playing");
 * ```
 */
export function state<const V extends Names>(name: string, values: V): State<V[number]> {
  return define(name, values, { settable: true, sources: [], derive: (_, wanted) => wanted ?? values[0] });
}

/**
 * Defines a state that exists only while `parent` has the value `under`. It starts from its first value each
 * time.
 */
export function subState<const V extends Names, P extends string>(
  name: string,
  values: V,
  parent: StateType<P>,
  under: NoInfer<P>,
): State<V[number]> {
  checkValue(parent, under);
  const derive: StateType["derive"] = (world, wanted) =>
    world.getState(parent) === under ? (wanted ?? values[0]) : undefined;
  return define(name, values, { settable: true, sources: [parent], derive });
}

type Current<S extends readonly StateType[]> = {
  [K in keyof S]: S[K]["fields"]["current"]["initial"] | undefined;
};

/** Defines a state that is computed from other states. It does not exist while `compute` returns undefined. */
export function computedState<const V extends Names, const S extends readonly StateType[]>(
  name: string,
  values: V,
  sources: S,
  compute: (...current: Current<S>) => NoInfer<V[number]> | undefined,
): StateType<V[number]> {
  const derive: StateType["derive"] = (world) =>
    compute(...(sources.map((each) => world.getState(each)) as Current<S>));
  return define(name, values, { sources, derive });
}

/** One world's states, each after those that it follows from. */
export class States {
  readonly all: StateType[] = [];
  readonly #world: World;

  constructor(world: World) {
    this.#world = world;
  }

  add(type: StateType): void {
    if (type?.derive === undefined) throw wrongKind("state", type);
    if (this.all.includes(type)) return;
    for (const source of type.sources) this.add(source);
    this.#world.register(type, DespawnOnExit);
    this.all.push(type);
  }

  set(type: State, next: string): void {
    if (!this.all.includes(type)) throw new Error(`the world has no state ${type.name}; call addState first`);
    if (!type.settable) throw new Error(`${type.name} is computed from other states, and cannot be set`);
    const store = this.#world.storage.store(type);
    const cell = store.layout.toCell(1, next);
    if (store.has(0)) return store.write(0, 1, cell);
    const wishes = this.#world.getResource(Early)?.wishes ?? [];
    this.#world.insertResource(
      Early({ wishes: [...wishes.filter(({ state }) => state !== type.name), { state: type.name, next }] }),
    );
  }

  /** Takes every state to its next value. Exits run from the leaves up, and entries from the roots down. */
  transition(): void {
    if (this.all.length === 0) return;
    const world = this.#world;
    const changes: { type: StateType; from: string | undefined; to: string | undefined }[] = [];
    const wishes = world.getResource(Early)?.wishes;
    if (wishes) world.removeResource(Early);
    for (const type of this.all) {
      const { columns, layout, size } = world.storage.store(type);
      const from = size > 0 ? (layout.fromCell(0, columns[0][0]) as string) : undefined;
      const next = size > 0 ? (columns[1]?.[0] as string | null | undefined) : undefined;
      const wish = wishes?.find(({ state }) => state === type.name)?.next;
      // A root state enters its first value whatever was asked, and goes on from there at the next change.
      const isRoot = type.sources.length === 0;
      const to = type.derive(world, next ?? from ?? (isRoot ? undefined : wish));
      if (to === from && typeof next !== "string") continue;
      if (to === undefined) world.removeResource(type);
      else world.insertResource((type as unknown as (values: object) => typeof type)({ current: to }));
      if (isRoot && wish !== undefined) this.set(type as State, wish);
      if (to !== from) changes.push({ type, from, to });
    }
    if (changes.length === 0) return;
    const run = (phase: Phase): void => world.schedules.get(phase).run();
    for (const { type, from } of [...changes].reverse()) {
      if (from === undefined) continue;
      run(type.onExit(from));
      this.#despawnScoped(type.name, from);
    }
    for (const { type, from, to } of changes)
      if (from !== undefined && to !== undefined) run(type.onTransition(from, to));
    for (const { type, to } of changes) if (to !== undefined) run(type.onEnter(to));
  }

  #despawnScoped(state: string, value: string): void {
    for (const entity of this.#world.holders(DespawnOnExit)) {
      const ends = this.#world.get(entity, DespawnOnExit);
      if (ends?.state === state && ends.value === value) this.#world.despawn(entity);
    }
  }
}
