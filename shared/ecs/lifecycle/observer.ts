import { type ComponentType, type Lifecycle, wrongKind } from "../storage/component.ts";
import type { Entity } from "../storage/entities.ts";
import type { Fields, Values } from "../fields/field.ts";
import { checkName } from "../fields/layout.ts";
import { defineRecord, type Maker, type RecordType } from "../storage/record-type.ts";
import type { World } from "../world.ts";

const LIFECYCLE: readonly Lifecycle[] = ["add", "insert", "replace", "remove", "despawn"];

export interface EventType<F extends Fields = Fields> extends RecordType<"event", F> {
  readonly bubbles: boolean;
}
export type Event<F extends Fields = Fields> = EventType<F> & Maker<EventType, F>;

/** Defines an event, which runs its observers at once. One that `bubbles` goes on to each ancestor. */
export function event<F extends Fields = Record<never, never>>(
  name: string,
  fields: F = {} as F,
  { bubbles = false }: { bubbles?: boolean } = {},
): Event<F> {
  return defineRecord("event", name, fields, { bubbles });
}

/** What an observer is told. */
export interface On<T> {
  /** Where the event is now, or 0 if it has no target. */
  readonly entity: Entity;
  /** Where the event started. */
  readonly target: Entity;
  /** The event's values, or the component's. */
  readonly data: T;
  /** Keeps the event from bubbling further. */
  stop(): void;
}

/** What an observer of an event is told. */
export interface OnEvent<T> extends On<T> {
  /** Changes some of the event's values, for the observers that come after this one. */
  change(values: Partial<T>): void;
}

/** What an observer of several components is told. A call that affects more than one runs it once, for the first. */
export interface OnComponent extends On<Readonly<Record<string, unknown>>> {
  readonly component: ComponentType;
}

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

/** Defines an observer of an event. */
export function observer<F extends Fields>(
  name: string,
  on: EventType<F>,
  run: (on: OnEvent<Readonly<Values<F>>>, world: World) => void,
): Observer;
/** Defines an observer of a moment in the lives of several components, such as `{ add: [Burning, Frozen] }`. */
export function observer(
  name: string,
  on: MomentOfAny,
  run: (on: OnComponent, world: World) => void,
): Observer;
/** Defines an observer of an event, or of a moment in a component's life, such as `{ add: Health }`. */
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
