import type { Entity, World } from "../../ecs/index.ts";
import { type Refusal, refuse } from "../../game/index.ts";
import { hasLivedSince } from "../../game/plugin-tools.ts";
import { lineOfSight } from "../../math/geometry.ts";
import type { Vec2 } from "../../math/index.ts";
import { add, clampLength, distance, sub } from "../../math/vec2.ts";
import { isStealthedFrom } from "../enchanting/states.ts";
import { MAX_TARGETS } from "../library/limits.ts";
import type { Spell } from "../library/spell-format.ts";
import { coverFrom, isAffected, isLiving, positionOf } from "./bodies.ts";
import { bodiesSeenBy } from "./seen-bodies.ts";
import { areAllies } from "./sides.ts";

export interface Aimed {
  readonly targets: readonly Entity[];
  readonly aim: Vec2 | undefined;
}

type Reach = Pick<Spell, "name" | "range"> &
  Partial<Pick<Spell, "target" | "line_of_sight" | "lag_compensated">>;

const invalid = (message: string): Refusal => refuse("invalid_target", message);

function checkPoint(
  world: World,
  source: Entity,
  from: Vec2,
  to: Vec2,
  { name, range, line_of_sight }: Reach,
  target?: Entity,
): Refusal | undefined {
  if (range !== null && distance(from, to) > range)
    return refuse("out_of_range", `That is too far for ${name}.`);
  if (!line_of_sight || lineOfSight(coverFrom(world, source, target), from, to)) return undefined;
  return refuse("out_of_range", "A wall is in the way.");
}

/** Why `source` cannot reach `entity`, if it cannot. With lag compensation, to reach it as it was `seen` is enough. */
export function checkTarget(
  world: World,
  source: Entity,
  entity: Entity,
  rules: Reach,
  seen?: number,
): Refusal | undefined {
  const { name, target, range, line_of_sight } = rules;
  if (!isLiving(world, entity) || isStealthedFrom(world, source, entity))
    return invalid("That target is dead or gone.");
  if (!isAffected(world, source, "all", entity)) return invalid("That cannot be targeted now.");
  if (target === "self" && entity !== source) return invalid(`${name} works only on yourself.`);
  if ((target === "ally" || target === "enemy") && areAllies(world, source, entity) !== (target === "ally")) {
    return invalid(`${name} needs an ${target}.`);
  }
  const from = range !== null || line_of_sight ? positionOf(world, source) : undefined;
  if (!from) return undefined;
  const to = positionOf(world, entity);
  if (!to) return invalid("That target is nowhere.");
  const refusal = checkPoint(world, source, from, to, rules, entity);
  if (!refusal || !rules.lag_compensated || !hasLivedSince(world, seen ?? world.tick, entity)) return refusal;
  return checkPoint(
    world,
    source,
    from,
    bodiesSeenBy(world, source, seen).positionOf(entity) ?? to,
    rules,
    entity,
  );
}

/** What a cast is aimed at, in the form that the spell's rules ask for. */
export function takeAim(
  world: World,
  caster: Entity,
  spell: Spell,
  asked: Aimed,
  seen?: number,
): Aimed | Refusal {
  const { name, target, range } = spell;
  const named = [...new Set(asked.targets)];
  const from = positionOf(world, caster);
  const atPlace = target === "point" || target === "direction";
  for (const entity of named) {
    const refusal = checkTarget(world, caster, entity, atPlace ? { name, range: null } : spell, seen);
    if (refusal) return refusal;
  }
  let { aim } = asked;
  if (atPlace) {
    aim ??= bodiesSeenBy(world, caster, spell.lag_compensated ? seen : undefined).positionOf(named[0] ?? 0);
    if (!aim) return invalid(`${name} needs a ${target}.`);
    if (target === "direction" && aim.x === from?.x && aim.y === from.y)
      return invalid(`${name} needs a direction.`);
    const refusal = target === "point" && from && checkPoint(world, caster, from, aim, spell);
    if (refusal) return refusal;
  }
  // An aim must not carry a spell past the rules that its targets were held to.
  if (target === "self" || target === "ally" || target === "enemy") aim = undefined;
  if (aim && from && range !== null && distance(from, aim) > range)
    aim = add(from, clampLength(sub(aim, from), range));
  if (atPlace) return { targets: [], aim };
  const blocked = aim && from && checkPoint(world, caster, from, aim, { ...spell, range: null });
  if (blocked && named.length === 0) return blocked;

  const targets = named.length === 0 && (target === "self" || target === "ally") ? [caster] : named;
  const least = spell.min_targets ?? (target === "enemy" ? 1 : 0);
  const most = spell.max_targets ?? (target === "any" ? MAX_TARGETS : Math.max(1, least));
  if (targets.length < least)
    return invalid(`${name} needs ${least === 1 ? "a target" : `${least} targets`}.`);
  if (targets.length > most) return invalid(`${name} takes at most ${most} target${most === 1 ? "" : "s"}.`);
  return { targets, aim: blocked ? undefined : aim };
}
