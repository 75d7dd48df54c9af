import type { Entity } from "../ecs/storage/entities.ts";
import type { Fields, Values } from "../ecs/fields/field.ts";
import type { Param } from "../ecs/query/binding.ts";
import { defineRecord, type Maker, type RecordType, type RecordValue } from "../ecs/storage/record-type.ts";
import type { World } from "../ecs/world.ts";
import { causes } from "./cause.ts";
import { type Audience, checkAudience } from "./sync.ts";

export interface EffectType<F extends Fields = Fields> extends RecordType<"effect", F> {
  readonly to: Audience;
}
export type Effect<F extends Fields = Fields> = EffectType<F> & Maker<EffectType, F>;

/** Defines an effect: a sound, a flash or a number for the player, which the simulation never reads back. */
export function effect<F extends Fields = Record<never, never>>(
  name: string,
  fields: F = {} as F,
  { to = "visible" }: { to?: Audience } = {},
): Effect<F> {
  checkAudience(name, to);
  return defineRecord("effect", name, fields, { to });
}

/** An effect that waits for the server in some cases. */
export interface ServerEffect {
  readonly kind: "serverEffect";
  readonly type: EffectType;
  readonly when: (world: World, effect: RaisedEffect) => boolean;
}

/** For a game's `serverEffects`: the effect waits only if `when` is true as the prediction raises it. */
export function serverEffect<F extends Fields>(
  type: EffectType<F>,
  when: (world: World, effect: { readonly entity: Entity; readonly data: Readonly<Values<F>> }) => boolean,
): ServerEffect {
  return { kind: "serverEffect", type, when: when as ServerEffect["when"] };
}

export interface EffectOrigin {
  /** What it happens to. Only clients that may see this entity get the effect. */
  readonly entity?: Entity;
  /** What a predicted effect and the server's are matched by. It defaults to the entity's. */
  readonly cause?: string;
  /** For values that tell where another entity is. Make them with `pluginTools.secretOf`. */
  readonly secrets?: readonly Secret[];
}

export interface RaisedEffect {
  readonly type: EffectType;
  readonly data: Readonly<Record<string, unknown>>;
  readonly entity: Entity;
  readonly cause: string;
  readonly tick: number;
}

/** Something in an effect that only some of its audience may know. */
export interface Secret {
  readonly knownTo: ReadonlySet<Entity>;
  /** The values that the others get. Without them, the others do not get the effect. */
  readonly instead?: Readonly<Record<string, unknown>>;
}

/** Where a world's effects go. They are output, not state, so no snapshot holds them. */
export interface EffectOutbox {
  /** Tells whether it has kept the effect. */
  push(effect: RaisedEffect, secrets: readonly Secret[]): boolean;
  pop(): unknown;
}

const outboxes = new WeakMap<World, EffectOutbox>();

export function collectEffects(world: World, outbox: EffectOutbox): void {
  outboxes.set(world, outbox);
}

/** Raises an effect. In a world that no match runs, it goes nowhere. */
export function raise(
  world: World,
  { type, data }: RecordValue<EffectType>,
  origin: EffectOrigin = {},
): void {
  const outbox = outboxes.get(world);
  if (outbox === undefined) return;
  const { entity = 0, cause = causes.of(world, entity), secrets = [] } = origin;
  if (outbox.push({ type, data, entity, cause, tick: world.tick }, secrets))
    world.storage.undo?.push(() => outbox.pop());
}

/** A system parameter that raises effects. */
export const Effects: Param<{ raise(effect: RecordValue<EffectType>, origin?: EffectOrigin): void }> = {
  bind: ({ world }) => ({ value: { raise: (value, origin) => raise(world, value, origin) } }),
};
