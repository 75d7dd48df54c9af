import type { Entity, World } from "../../ecs/index.ts";
import { Cause, causes, ownerOf } from "../../game/index.ts";
import { mix } from "../../game/plugin-tools.ts";
import type { Vec2 } from "../../math/index.ts";
import type { RuneNode } from "../library/compile.ts";
import { Caster, FreeCasts, type Numbers } from "./components.ts";
import { ownerOfCaster } from "./sides.ts";

/** What names a piece of work on both sides. A client chooses its causes, so rolls use `seed` instead. */
export interface Lineage {
  readonly cause: string;
  readonly seed: number;
}

/** What a list of runes is started with. */
export interface Scope extends Lineage {
  readonly caster: Entity;
  readonly targets: readonly Entity[];
  readonly aim?: Vec2;
  readonly origin?: Vec2;
  /** The entity that `origin` gives away, because it stands there. `NOBODY` if no client may know the place. */
  readonly anchor?: Entity;
  readonly seen?: number;
  /** It has no targets because it found none, which is not the same as a cast that names none. */
  readonly missed?: boolean;
  /** What formulas read, such as `level`. One that is left out has its usual value. */
  readonly numbers?: Numbers;
  /** The host of the enchantment, or the summon, that the runes stand in. */
  readonly host?: Entity;
  /** The runes' repeats end with this entity. */
  readonly bound?: Entity;
  /** The first target, for a rune whose `on` has put another entity in the targets' place. */
  readonly focus?: Entity;
  /** Where the beam, the chain or the projectile that led here came from. */
  readonly source?: Vec2;
  /** Whether that delivery touched the targets itself, so that `origin` is on them. */
  readonly struck?: boolean;
}

/** Every field is named, so that all scopes have one shape and the engine keeps the code fast. */
export function scopeWith(scope: Scope, { cause, seed }: Lineage, changes: Partial<Scope> = {}): Scope {
  const { caster, targets, aim, origin, anchor, seen, missed, numbers, host, bound, focus, source, struck } =
    scope;
  return Object.assign(
    {
      cause,
      seed,
      caster,
      targets,
      aim,
      origin,
      anchor,
      seen,
      missed,
      numbers,
      host,
      bound,
      focus,
      source,
      struck,
    },
    changes,
  );
}

export function descend({ cause, seed }: Lineage, step: number): Lineage {
  return { cause: causes.child(cause, step), seed: mix(seed, step) >>> 0 };
}

/** What stands for `entity` in a seed. A predicted spawn has neither the server's id nor a cause that is safe to roll on. */
export function seedOf(world: World, entity: Entity): number {
  return mix(1, [entity, ownerOf(world, entity)].find((each) => !world.has(each, Cause)) ?? 0);
}

/** Counts a free cast under `key`, and gives the number of free casts under all other keys. */
function countFree(world: World, caster: Entity, key: number | undefined): number {
  const counts = [...(world.get(caster, FreeCasts)?.counts ?? [])];
  let others = 0;
  let own = counts.length;
  for (let i = 0; i < counts.length; i += 2) {
    if (counts[i] === key) own = i;
    else others += counts[i + 1];
  }
  if (key === undefined) return others;
  counts.splice(own, 2, key, (counts[own + 1] ?? 0) + 1);
  world.insert(caster, FreeCasts({ counts }));
  return others;
}

/**
 * Counts one more cast of `caster`, and gives its lineage. Code outside a command has no `cause` to give.
 * A client can foresee its rolls, so a cast that costs nothing gives a `freeKey`, and shifts no other's rolls.
 */
export function nextLineage(world: World, caster: Entity, cause?: string, freeKey?: number): Lineage {
  const casts = (world.get(caster, Caster)?.casts ?? 0) + 1;
  if (world.has(caster, Caster)) world.set(caster, Caster, { casts });
  else world.insert(caster, Caster({ casts }));
  return {
    cause: cause ?? causes.child(causes.of(world, caster), casts),
    seed: mix(seedOf(world, caster), casts - countFree(world, caster, freeKey)) >>> 0,
  };
}

/** The scope of the rune at `index` of a list. */
export function scopeFor(world: World, { on }: RuneNode, index: number, scope: Scope): Scope {
  const lineage = descend(scope, index);
  if (on === "targets" || (on === "either" && (scope.targets.length > 0 || scope.missed)))
    return scopeWith(scope, lineage);
  const { caster, host = caster } = scope;
  const instead = on === "host" ? host : on === "owner" ? ownerOfCaster(world, caster) : caster;
  return scopeWith(scope, lineage, { targets: [instead], focus: scope.targets[0] ?? scope.focus });
}
