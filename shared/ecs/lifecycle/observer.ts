import { type ComponentType, type Lifecycle, wrongKind } from "../storage/component.ts";
import type { Entity } from "../storage/entities.ts";
import type { Fields, Values } from "../fields/field.ts";
import { checkName } from "../fields/layout.ts";
import { defineRecord, type Maker, type RecordType } from "../storage/record-type.ts";
import type { World } from "../world.ts";

const LIFECYCLE: readonly Lifecycle[] = ["add", "insert", "replace", "remove", "despawn"];

/** An event's definition, as a parameter that takes any event. */
export interface EventType<F extends Fields = Fields> extends RecordType<"event", F> {
  readonly bubbles: boolean;
}
/** What `event` returns. Call it with values to make an event for `world.trigger`. */
export type Event<F extends Fields = Fields> = EventType<F> & Maker<EventType, F>;

/**
 * Defines an event. Triggering it runs its observers immediately. With `bubbles`, it then goes to each
 * ancestor of its target.
 *
 * @example
 * ```ts
 * import { event, field, observer, World } from "rollcast";
 *
 * const Struck = event("Struck", { damage: field.f32 });
 * const shatter = observer("shatter", Struck, ({ entity, data }, world) => {
 *   if (data.damage > 10) world.despawn(entity);
 * });
 *
 * const world = new World().addObservers(shatter);
 * world.trigger(Struck({ damage: 25 }), world.spawn());
 * ```
 */
export function event<F extends Fields = Record<never, never>>(
  name: string,
  fields: F = {} as F,
  { bubbles = false }: { bubbles?: boolean } = {},
): Event<F> {
  return defineRecord("event", name, fields, { bubbles });
}

/** The first argument of an observer. */
export interface On<T> {
  /** The entity that the event has reached, or 0 if it has no target. */
  readonly entity: Entity;
  /** The entity on which the event was triggered. */
  readonly target: Entity;
  /** The event's values, or the component's. */
  readonly data: T;
  /** Stops the event from bubbling further. */
  stop(): void;
}

/** The first argument of an event's observer. */
export interface OnEvent<T> extends On<T> {
  /** Changes some of the event's values. Later observers see the new values. */
  change(values: Partial<T>): void;
}

/**
 * The first argument of an observer that watches several components. If one call affects more than one of
 * them, the observer runs once, for the first.
 */
export interface OnComponent extends On<Readonly<Record<string, unknown>>> {
  readonly component: ComponentType;
}

/** What `observer` returns. Add it with `world.addObservers`, or to one entity with `world.observe`. */
export interface Observer {
  readonly kind: "observer";
  readonly name: string;
  /** @internal */
  readonly sources: readonly (EventType | ComponentType)[];
  /** @internal */
  readonly moment: Lifecycle | undefined;
  /** @internal */
  readonly run: (on: never, world: World) => void;
}

type Moment<F extends Fields> = { [M in Lifecycle]: Record<M, ComponentType<F>> }[Lifecycle];

type MomentOfAny = { [M in Lifecycle]: Record<M, readonly ComponentType[]> }[Lifecycle];

/** Defines an observer: a function that runs immediately when an event is triggered. */
export function observer<F extends Fields>(
  name: string,
  on: EventType<F>,
  run: (on: OnEvent<Readonly<Values<F>>>, world: World) => void,
): Observer;
/** Defines an observer of a lifecycle step of several components, such as `{ add: [Burning, Frozen] }`. */
export function observer(
  name: string,
  on: MomentOfAny,
  run: (on: OnComponent, world: World) => void,
): Observer;
/** Defines an observer of an event, or of a lifecycle step of one component, such as `{ add: Health }`. */
export function observer<F extends Fields>(
  name: string,
  on: EventType<F> | Moment<F>,
  run: (on: On<Readonly<Values<F>>>, world: World) => void,
): Observer;
export function observer(
  name: string,
  on: EventType | Moment<Fields> | MomentOfAny,
  run: Observer["run"],
): Observer {
  checkName("observer", name);
  if ("kind" in on && on.kind === "event")
    return noted({ kind: "observer", name, sources: [on], moment: undefined, run });
  const moments = LIFECYCLE.filter((moment) => Object.hasOwn(on, moment));
  if (moments.length !== 1)
    throw new Error(`observer "${name}" needs an event, or one of ${LIFECYCLE.join(", ")}`);
  const sources = [...new Set([(on as Record<Lifecycle, ComponentType>)[moments[0]]].flat())];
  if (sources.length === 0) throw new Error(`observer "${name}" needs at least one component`);
  for (const source of sources) if (source?.kind !== "component") throw wrongKind("component", source);
  return noted({ kind: "observer", name, sources, moment: moments[0], run });
}

const lastByName = new Map<string, Observer>();

function noted(defined: Observer): Observer {
  lastByName.set(defined.name, defined);
  return defined;
}

/** The newest observer with this name. It is for saves: a simulation must not ask. */
export function lastObserver(name: string): Observer | undefined {
  return lastByName.get(name);
}
