import type { Entity } from "../ecs/storage/entities.ts";
import type { Fields, Values } from "../ecs/fields/field.ts";
import type { Param } from "../ecs/query/binding.ts";
import { defineRecord, type Maker, type RecordType, type RecordValue } from "../ecs/storage/record-type.ts";
import type { World } from "../ecs/world.ts";
import { causes } from "./cause.ts";
import { type Audience, checkAudience } from "./sync.ts";

/** An effect's definition, as a parameter that takes any effect. */
export interface EffectType<F extends Fields = Fields> extends RecordType<"effect", F> {
  readonly to: Audience;
}
/** What `effect` returns. Call it with values to make an effect for `raise`. */
export type Effect<F extends Fields = Fields> = EffectType<F> & Maker<EffectType, F>;

/**
 * Defines an effect: something to show the player, such as a sound, a flash or a damage number. The
 * simulation never reads it back. List it in the game's `effects`, and listen with `view.onEffect`.
 *
 * @example
 * ```ts
 * import { command, effect, field, raise } from "rollcast";
 *
 * const Shouted = effect("Shouted", { volume: field.u8 });
 *
 * const shout = command("shout", {}, ({ world, player, cause }) => {
 *   raise(world, Shouted({ volume: 11 }), { entity: player, cause });
 * });
 * ```
 */
export function effect<F extends Fields = Record<never, never>>(
  name: string,
  fields: F = {} as F,
  { to = "visible" }: { to?: Audience } = {},
): Effect<F> {
  checkAudience(name, to);
  return defineRecord("effect", name, fields, { to });
}

/** What `serverEffect` returns. */
export interface ServerEffect {
  readonly kind: "serverEffect";
  readonly type: EffectType;
  readonly when: (world: World, effect: RaisedEffect) => boolean;
}

/**
 * Makes an entry for a game's `serverEffects` that applies only in some cases. If `when` returns true as the
 * prediction raises the effect, the client waits for the server's effect instead.
 */
export function serverEffect<F extends Fields>(
  type: EffectType<F>,
  when: (world: World, effect: { readonly entity: Entity; readonly data: Readonly<Values<F>> }) => boolean,
): ServerEffect {
  return { kind: "serverEffect", type, when: when as ServerEffect["when"] };
}

/** Options for `raise`. */
export interface EffectOrigin {
  /** The entity that the effect happens to. Only clients that may see this entity get the effect. */
  readonly entity?: Entity;
  /** Matches a predicted effect with the server's. The default is the entity's cause. */
  readonly cause?: string;
  /** Protects values that would reveal where another entity is. Make them with `pluginTools.secretOf`. */
  readonly secrets?: readonly Secret[];
}

/** An effect that the simulation has raised, as server code sees it. */
export interface RaisedEffect {
  readonly type: EffectType;
  readonly data: Readonly<Record<string, unknown>>;
  readonly entity: Entity;
  readonly cause: string;
  readonly tick: number;
}

/** A part of an effect that only some players may know. */
export interface Secret {
  readonly knownTo: ReadonlySet<Entity>;
  /** The values that the other players get. Without `instead`, they do not get the effect at all. */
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

/** Raises an effect, for clients to show. In a world that is not part of a match, it does nothing. */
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
