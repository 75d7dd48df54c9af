import {
  type CastOptions,
  type Controls,
  enchantments,
  type Entity,
  geometry,
  ownerOf,
  type Roll,
  type Spell,
  spells,
  vec2,
  type Vec2,
  type World,
} from "rollcast";
import { Dead, Health, type Input, Mana, Position } from "./components.ts";
import { BODY_RADIUS, WALLS } from "./map.ts";

/** A bot thinks about three times a second. */
const THINK_TICKS = { min: 14, max: 26 };
const FAVOURITE_DISTANCE = 7;
const AIM_ERROR = 0.8;

interface Foe {
  readonly entity: Entity;
  readonly position: Vec2;
  readonly distance: number;
}

function nearestFoe(world: World, me: Entity, here: Vec2): Foe | undefined {
  let nearest: Foe | undefined;
  for (const entity of world.query(Health, Position)) {
    const position = world.get(entity, Position);
    if (!position || world.has(entity, Dead) || ownerOf(world, entity) === me) continue;
    const distance = vec2.distance(here, position);
    if (!nearest || distance < nearest.distance) nearest = { entity, position, distance };
  }
  return nearest;
}

/** Circles the foe at a distance, or the middle if there is none, and turns away from walls. */
function steer(here: Vec2, foe: Foe | undefined, clockwise: boolean): Vec2 {
  const center = foe?.position ?? { x: 0, y: 0 };
  const towards = vec2.tryDirection(vec2.sub(center, here)) ?? { direction: { x: 1, y: 0 }, length: 0 };
  const approach = vec2.scale(towards.direction, (towards.length - FAVOURITE_DISTANCE) / 3);
  const wish = vec2.normalizeOrZero(
    vec2.add(approach, vec2.scale(vec2.perp(towards.direction), clockwise ? 1 : -1)),
  );
  const wall = geometry.sweep(WALLS, here, vec2.scale(wish, 2), BODY_RADIUS);
  return wall ? vec2.scale(vec2.perp(wall.normal), clockwise ? -1 : 1) : wish;
}

/** Goes by a spell's rules and runes, not its id, so the bot can use a spell that it has never seen. */
function aimOf(spell: Spell, foe: Foe, roll: Roll): CastOptions {
  const helps = spell.runes.every(({ type }) => ["heal", "shield", "dispel"].includes(type));
  if (helps || spell.target === "self" || spell.target === "ally") return {};
  if (spell.target !== "point" && spell.target !== "direction") return { targets: [foe.entity] };
  return {
    aim: vec2.add(
      foe.position,
      vec2.scale(vec2.fromAngle(roll.range(0, 2 * Math.PI)), roll.range(0, AIM_ERROR)),
    ),
  };
}

function isWorthCasting(world: World, me: Entity, spell: Spell): boolean {
  const health = world.get(me, Health);
  return (
    !spell.runes.some(({ type }) => type === "heal") ||
    (health !== undefined && health.current < 0.8 * health.max)
  );
}

function useTriggers(controls: Controls<typeof Input.fields>, foe: Foe): void {
  const { world, me } = controls;
  for (const source of [me, ...world.hierarchy.children(me)]) {
    for (const { trigger, name, applier, readyAt, range } of enchantments.list(world, source)) {
      if (trigger !== "on_demand" || applier !== me || readyAt > world.tick) continue;
      if (foe.distance < (range ?? Infinity)) void controls.trigger(source, name, { targets: [foe.entity] });
    }
  }
}

export function fighter(controls: Controls<typeof Input.fields>, roll: Roll): () => void {
  let wait = roll.int(1, THINK_TICKS.max);
  let clockwise = roll.chance(0.5);
  /** It saves up for this one, or the cheap spells would take all its mana. */
  let planned: Spell | undefined;

  function fight(world: World, me: Entity, foe: Foe): void {
    planned ??= roll.pick(spells.list(world, me).filter((spell) => isWorthCasting(world, me, spell)));
    if (!planned) return;
    const options = aimOf(planned, foe, roll);
    const refusal = spells.check(world, me, planned.id, options);
    if (!refusal) void controls.cast(planned.id, options);
    else if (roll.chance(0.1)) useTriggers(controls, foe);
    const saving = refusal?.reason === "no_mana" && planned.cost <= (world.get(me, Mana)?.max ?? 0);
    if (!saving) planned = undefined;
  }

  return () => {
    if (--wait > 0) return;
    wait = roll.int(THINK_TICKS.min, THINK_TICKS.max);
    const { world, me } = controls;
    const here = world.get(me, Position);
    if (!here || world.has(me, Dead)) return;
    const foe = nearestFoe(world, me, here);
    if (roll.chance(0.15)) clockwise = !clockwise;
    controls.setInput(steer(here, foe, clockwise));
    if (foe) fight(world, me, foe);
  };
}
