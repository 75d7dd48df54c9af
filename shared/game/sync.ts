import type { StoredType } from "../ecs/storage/component.ts";
import type { Fields } from "../ecs/fields/field.ts";

/** Who gets it: clients that see the entity, only the one that owns it, or all whatever they see. */
export type Audience = "visible" | "owner" | "everyone";

/**
 * Whose values the view takes from the predicted world: the player's own entities', all, or none.
 * With `none`, a different value from the server causes no rollback.
 */
export type Prediction = "own" | "all" | "none";

export interface SyncOptions<F extends Fields = Fields> {
  readonly to?: Audience;
  readonly predict?: Prediction;
  /** The fields that the view blends between ticks and patches. `true` is every fractional one. */
  readonly interpolate?: boolean | readonly (keyof F & string)[];
  /** Fields in radians, which blend the short way round. */
  readonly angles?: readonly (keyof F & string)[];
  /** A move longer than this between two ticks or patches is a teleport, and is not blended. */
  readonly teleport?: number;
  /** Keep its recent past, for `rewind`. */
  readonly rewind?: boolean;
  /** An entity field. The entity with this component is seen and owned as that one is. */
  readonly follows?: keyof F & string;
}

export interface SyncRule {
  readonly type: StoredType;
  readonly to: Audience;
  readonly predict: Prediction | undefined;
  readonly interpolate: readonly string[];
  readonly angles: readonly string[];
  readonly teleport: number;
  readonly rewind: boolean;
  readonly follows: string | undefined;
  /** @internal It goes on following an entity that has despawned, and is seen by those who saw that last. */
  readonly outlives?: boolean;
}

const FRACTIONAL = ["f32", "f64", "fixed"];

/** Says how a component or a resource is synced. One that is listed bare takes the defaults. */
export function sync<F extends Fields>(type: StoredType<F>, options: NoInfer<SyncOptions<F>> = {}): SyncRule {
  if (type?.layout === undefined) throw new Error("only a component, a resource or a state can be synced");
  const { to = "visible", predict, angles = [], teleport = Infinity, rewind = false, follows } = options;
  const keys = Object.keys(type.fields);
  const asked =
    options.interpolate === true
      ? keys.filter((key) => FRACTIONAL.includes(type.fields[key].type.kind))
      : options.interpolate || [];
  for (const key of [...asked, ...angles]) {
    if (!keys.includes(key) || !("min" in type.fields[key].type)) {
      throw new Error(`${type.name}.${key} is not a number field, so it cannot be interpolated`);
    }
  }
  if (follows !== undefined && type.fields[follows]?.type.kind !== "entity") {
    throw new Error(`${type.name} cannot follow "${follows}", which is not one of its entity fields`);
  }
  if (type.kind === "resource" && (to === "owner" || rewind || follows)) {
    throw new Error(`${type.name} is a resource: it has no owner and no past, and follows nothing`);
  }
  const interpolate = asked.filter((key) => !angles.includes(key));
  return { type, to, predict, interpolate, angles, teleport, rewind, follows };
}

/** For state that has no position of its own to be judged by, and would tell where its leader was. */
export function syncWithLeader<F extends Fields>(type: StoredType<F>, follows: keyof F & string): SyncRule {
  return { ...sync(type, { follows }), outlives: true };
}

type Value = Readonly<Record<string, unknown>>;

/** `to - from`, the short way round. */
export function turn(from: number, to: number): number {
  return to - from - 2 * Math.PI * Math.round((to - from) / (2 * Math.PI));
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
  return value;
}
