import type { ComponentType, StoredType } from "../ecs/storage/component.ts";
import type { Fields } from "../ecs/fields/field.ts";
import { normalized, type Quaternion, slerp } from "./quaternion.ts";
import { show, suggest } from "../text/suggest.ts";
import { warnOfUnknown } from "../text/warnings.ts";

/**
 * Which clients get a synced value or an effect: those that can see its entity, only its owner, or everyone.
 */
export type Audience = "visible" | "owner" | "everyone";

/**
 * Which entities the view draws with the predicted value of a component: the player's own, all, or none. With
 * `none`, a different value from the server does not cause a rollback.
 */
export type Prediction = "own" | "all" | "none";

/** Options for `sync`. */
export interface SyncOptions<F extends Fields = Fields> {
  /** Which clients get it. The default is "visible". */
  readonly to?: Audience;
  /**
   * Which entities are drawn with their predicted value, with no delay. Use "all" for a ball that players
   * push.
   */
  readonly predict?: Prediction;
  /**
   * The fields that the view interpolates between ticks and patches. `true` means every `f32`, `f64` and
   * `fixed` field.
   */
  readonly interpolate?: boolean | readonly (keyof F & string)[];
  /** Fields that are angles in radians. They are interpolated the short way round. */
  readonly angles?: readonly (keyof F & string)[];
  /**
   * The four fields of a 3D rotation, as `[x, y, z, w]`. They are interpolated together, the short way round.
   */
  readonly quaternion?: readonly [keyof F & string, keyof F & string, keyof F & string, keyof F & string];
  /**
   * For a position: a synced component, and its entity field that says what this entity stands on. The view
   * then draws a rider at the right spot on its carrier, even if only one of the two is predicted.
   */
  readonly carriedBy?: readonly [component: ComponentType, field: string];
  /** A move longer than this between two ticks or patches is drawn as a jump, with no interpolation. */
  readonly teleport?: number;
  /** Keep its recent values, so that `rewind` can read them. */
  readonly rewind?: boolean;
  /**
   * The name of an entity field. An entity with this component has the same visibility and owner as the
   * entity in that field.
   */
  readonly follows?: keyof F & string;
}

/** What `sync` returns. */
export interface SyncRule {
  readonly type: StoredType;
  readonly to: Audience;
  readonly predict: Prediction | undefined;
  readonly interpolate: readonly string[];
  readonly angles: readonly string[];
  readonly quaternion?: readonly string[];
  readonly carriedBy?: readonly [ComponentType, string];
  readonly teleport: number;
  readonly rewind: boolean;
  readonly follows: string | undefined;
  /** @internal It goes on following an entity that has despawned, and is seen by those who saw that last. */
  readonly outlives?: boolean;
}

/** A misspelt audience must not send a secret to everyone. */
export function checkAudience(name: string, to: Audience): void {
  const known = ["visible", "owner", "everyone"];
  if (!known.includes(to)) throw new Error(`${name} cannot go to ${show(to)}${suggest(String(to), known)}`);
}

const FRACTIONAL = ["f32", "f64", "fixed"];

/**
 * Sets how a component or a resource is sent to clients and drawn. Put the result in a game's `sync` list. A
 * type that you list without `sync` uses the defaults.
 *
 * @example
 * ```ts
 * import { component, field, sync } from "rollcast";
 *
 * const Position = component("Position", { x: field.f32, y: field.f32 });
 * const Hand = component("Hand", { cards: field.list(field.u8) });
 *
 * const rules = [sync(Position, { interpolate: true, teleport: 5 }), sync(Hand, { to: "owner" })];
 * ```
 */
export function sync<F extends Fields>(type: StoredType<F>, options: NoInfer<SyncOptions<F>> = {}): SyncRule {
  if (type?.layout === undefined) throw new Error("only a component, a resource or a state can be synced");
  const { to = "visible", predict, angles = [], teleport = Infinity, rewind = false, follows } = options;
  const { quaternion, carriedBy } = options;
  checkAudience(type.name, to);
  // prettier-ignore
  warnOfUnknown("option of sync", options, {
    to: 1, predict: 1, interpolate: 1, angles: 1, quaternion: 1, carriedBy: 1, teleport: 1, rewind: 1, follows: 1,
  });
  const turning: readonly string[] = [...angles, ...(quaternion ?? [])];
  const keys = Object.keys(type.fields);
  const asked =
    options.interpolate === true
      ? keys.filter((key) => FRACTIONAL.includes(type.fields[key].type.kind))
      : options.interpolate || [];
  for (const key of [...asked, ...turning]) {
    if (!keys.includes(key) || !("min" in type.fields[key].type)) {
      throw new Error(`${type.name}.${key} is not a number field, so it cannot be interpolated`);
    }
  }
  if (quaternion && (quaternion.length !== 4 || new Set(turning).size < new Set(angles).size + 4)) {
    throw new Error(
      `the quaternion of ${type.name} needs four fields of its own, as in ["x", "y", "z", "w"]`,
    );
  }
  if (
    carriedBy &&
    (carriedBy[0]?.kind !== "component" || carriedBy[0].fields[carriedBy[1]]?.type.kind !== "entity")
  ) {
    throw new Error(
      `carriedBy of ${type.name} takes a component and one of its entity fields, as in [Standing, "on"]`,
    );
  }
  if (follows !== undefined && type.fields[follows]?.type.kind !== "entity") {
    throw new Error(`${type.name} cannot follow "${follows}", which is not one of its entity fields`);
  }
  if (type.kind === "resource" && (to === "owner" || rewind || follows)) {
    throw new Error(`${type.name} is a resource: it has no owner and no past, and follows nothing`);
  }
  const interpolate = asked.filter((key) => !turning.includes(key));
  if (carriedBy && interpolate.length === 0)
    throw new Error(`${type.name} has carriedBy, so it needs interpolate for the fields that are carried`);
  return { type, to, predict, interpolate, angles, quaternion, carriedBy, teleport, rewind, follows };
}

/**
 * Like `sync` with `follows`, for state that has no position of its own. When the entity that it follows
 * despawns, only the clients that last saw that entity still get it.
 */
export function syncWithLeader<F extends Fields>(type: StoredType<F>, follows: keyof F & string): SyncRule {
  return { ...sync(type, { follows }), outlives: true };
}

type Value = Readonly<Record<string, unknown>>;

/** `to - from`, the short way round. */
export function turn(from: number, to: number): number {
  return to - from - 2 * Math.PI * Math.round((to - from) / (2 * Math.PI));
}

export function rotationOf(fields: readonly string[], value: Value): Quaternion {
  return normalized(fields.map((key) => value[key] as number));
}

export function setRotation(fields: readonly string[], value: Record<string, number>, to: Quaternion): void {
  fields.forEach((key, part) => (value[key] = to[part]));
}

export function isTeleport({ interpolate, teleport }: SyncRule, from: Value, to: Value): boolean {
  let squared = 0;
  for (const key of interpolate) {
    const step = (to[key] as number) - (from[key] as number);
    squared += step * step;
  }
  return squared > teleport * teleport;
}

/** The value a share of the way between two. The view and lag compensation both use it, so they agree. */
export function blend(rule: SyncRule, from: Value, to: Value, share: number): Value {
  if (share >= 1) return to;
  if (isTeleport(rule, from, to)) return from;
  const value = { ...from } as Record<string, number>;
  for (const key of rule.interpolate) value[key] += ((to[key] as number) - value[key]) * share;
  for (const key of rule.angles) value[key] += turn(value[key], to[key] as number) * share;
  const { quaternion } = rule;
  if (quaternion?.some((key) => from[key] !== to[key]))
    setRotation(quaternion, value, slerp(rotationOf(quaternion, from), rotationOf(quaternion, to), share));
  return value;
}
