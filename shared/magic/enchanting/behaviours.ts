// Enchantments that move their host: a summon's behaviour, a taunt, a fear and a leash.

import type { Entity, World } from "../../ecs/index.ts";
import type { Vec2 } from "../../math/index.ts";
import { distance, scale, sub, tryDirection } from "../../math/vec2.ts";
import { facingOf, isAffected, isLiving, isUnseenBy, positionOf } from "../casting/bodies.ts";
import { bodiesOf } from "../casting/body-index.ts";
import { castSpell } from "../casting/cast-spell.ts";
import { Casting, Memory, unpackPoint } from "../casting/components.ts";
import { meets, WorldFacts } from "../casting/facts.ts";
import { knows } from "../casting/levels.ts";
import { isCarried, slideBy } from "../casting/moving.ts";
import { evaluate } from "../library/formula/evaluate.ts";
import { libraryOf } from "../library/loaded-spells.ts";
import { type Applied, definitionOf, nodeOf, notesOf, scopeOf } from "./applied.ts";
import { baseOf, modified } from "./attributes.ts";
import type { Definition } from "./definition.ts";
import { hasState, isMovableBy } from "./states.ts";
import { inForce, isSuspended } from "./suspension.ts";

type Behaviour = NonNullable<Definition["behaviour"]>;

const USUAL_SPEED = 4;
const USUAL_REACH = 1.5;

const compels = ({ states }: Definition): boolean => states.includes("taunted") || states.includes("feared");
export const drives = (definition: Definition): boolean =>
  definition.behaviour !== null || compels(definition);

/** One tick's walk towards `goal` that stops `short` of it. With a negative `short`, it walks away. */
function walk(
  world: World,
  host: Entity,
  base: number | null | undefined,
  goal: Vec2 | undefined,
  short: number,
): void {
  const from = positionOf(world, host);
  if (!from || !goal || hasState(world, host, "rooted") || isCarried(world, host) || world.has(host, Casting))
    return;
  const speed = modified(world, host, "speed", base ?? baseOf(world, host, "speed") ?? USUAL_SPEED);
  const step = Math.max(0, speed) / world.time.tickRate;
  const way = tryDirection(sub(goal, from)) ?? { direction: facingOf(world, host), length: 0 };
  const length = short < 0 ? -step : Math.min(step, Math.max(0, way.length - short));
  if (length !== 0) slideBy(world, host, scale(way.direction, length));
}

function chooseEnemy(world: World, applied: Applied, behaviour: Behaviour): Entity | undefined {
  const { host } = applied;
  const { seek, where, order_by } = behaviour;
  const at = positionOf(world, host);
  if (!at || seek === null) return undefined;
  const node = nodeOf(world, applied);
  const scope = scopeOf(world, applied);
  const filter = (body: Entity): boolean =>
    isAffected(world, host, "enemies", body) && !isUnseenBy(world, host, body);
  const order = order_by === null ? undefined : node.formulas.get(order_by);
  const count = where === null && !order ? 1 : Infinity;
  // A formula may search the bodies too, so none is evaluated during this search.
  const found = bodiesOf(world)
    .nearest(at, { maxDistance: seek, filter, count })
    .filter((body) => meets(world, node, where, scope, body));
  if (!order) return found[0];
  const keys = found.map((body) => evaluate(order, new WorldFacts(world, scope, body)));
  return found[keys.indexOf(keys.reduce((a, b) => Math.min(a, b), Infinity))];
}

function castFirst(
  world: World,
  host: Entity,
  ids: readonly (string | null)[],
  foe: Entity | undefined,
  friend: Entity,
  level?: number,
): void {
  for (const id of ids) {
    const target = id === null ? undefined : libraryOf(world).castable(id)?.spell.target;
    const at = target === "self" ? host : target === "ally" ? friend : foe;
    if (id !== null && at !== undefined && !castSpell(world, host, id, { targets: [at] }, { level })) return;
  }
}

function attacksOf(world: World, host: Entity): string[] {
  const all = [...libraryOf(world).current.values()];
  return all
    .filter(({ spell }) => spell.tags.includes("attack") && knows(world, host, spell.id))
    .map(({ spell }) => spell.id);
}

/** The newest taunt or fear decides what the host does, or else its newest behaviour. */
export function drive(world: World, applied: Applied): void {
  const { host, applier } = applied;
  const all = inForce(world, host).filter((each) => drives(definitionOf(world, each)));
  const own = all.filter((each) => !compels(definitionOf(world, each))).at(-1);
  const compelling = all.filter((each) => compels(definitionOf(world, each))).at(-1);
  if ((compelling ?? own)?.entity !== applied.entity || !isLiving(world, host)) return;
  const { states, behaviour } = definitionOf(world, applied);
  const usual = own && definitionOf(world, own).behaviour;
  const speed = behaviour?.speed ?? usual?.speed;
  const level = own && (notesOf(world, own)?.level ?? 1);
  if (states.includes("feared")) return walk(world, host, speed, positionOf(world, applier), -1);
  if (compelling) {
    if (!isLiving(world, applier)) return;
    walk(world, host, speed, positionOf(world, applier), (behaviour ?? usual)?.reach ?? USUAL_REACH);
    return castFirst(world, host, usual?.casts ?? attacksOf(world, host), applier, host, level);
  }
  if (!behaviour) return;
  const { seek, follow, reach, casts } = behaviour;
  const foe = chooseEnemy(world, applied, behaviour);
  if (foe !== undefined) walk(world, host, speed, positionOf(world, foe), reach);
  else if (follow !== null) walk(world, host, speed, positionOf(world, applier), follow);
  if (foe !== undefined || seek === null) castFirst(world, host, casts, foe, applier, level);
}

export function holdLeash(world: World, applied: Applied): void {
  const { host, applier, entity } = applied;
  const { leash, leash_to } = definitionOf(world, applied);
  const post =
    leash_to === "place" ? unpackPoint(world.get(entity, Memory)?.source ?? []) : positionOf(world, applier);
  const at = positionOf(world, host);
  if (leash === null || !post || !at || !isLiving(world, host) || !isMovableBy(world, applier, host)) return;
  const length = distance(at, post);
  if (length > leash && !isSuspended(world, applied))
    slideBy(world, host, scale(sub(post, at), 1 - leash / length));
}
