// A projectile's state, and where that puts it. It flies in straight legs, and a plain one has a single leg.

import { component, type Entity, field, type Values, type World } from "../../ecs/index.ts";
import { raise, seenTickOf } from "../../game/index.ts";
import { isConcealed, NOBODY, secretOf } from "../../game/plugin-tools.ts";
import type { Vec2 } from "../../math/index.ts";
import { clamp } from "../../math/math.ts";
import { add, distance, fromAngle, scale } from "../../math/vec2.ts";
import { activateOrEnd, startRunes } from "../casting/activation.ts";
import { isAffected } from "../casting/bodies.ts";
import { LASTING } from "../casting/components.ts";
import { spellEffects } from "../casting/effects.ts";
import { meets } from "../casting/facts.ts";
import { Ledger, type Row } from "../casting/ledger.ts";
import { dataOf, recall } from "../casting/memory.ts";
import { descend } from "../casting/scope.ts";
import type { RuneNode } from "../library/compile.ts";
import { MAX_RUNNING } from "../library/limits.ts";
import { libraryOf } from "../library/loaded-spells.ts";
import { affects, flag, quantity, runeField, where } from "../library/rune-type.ts";
import { perWorld } from "../library/setup.ts";
import type { Spell } from "../library/spell-format.ts";

/** An impact is this far short of a wall, so that what opens there is not inside it. */
export const WALL_GAP = 1 / 64;

/** Where and when its present leg began. No field changes along a leg. */
export const Projectile = component("Projectile", {
  ...LASTING,
  caster: field.entity,
  /** The only body that can stop it, or 0 for any. */
  only: field.entity,
  x: field.f32,
  y: field.f32,
  heading: field.f32,
});

/** On a projectile that does more than fly straight to its first hit, or has been recalled. */
export const Flight = component("Rollcast_Flight", {
  /** What it steers for, or 0. */
  chase: field.entity,
  /** Those that it will not hit again. */
  struck: field.list(field.entity),
  /** The distance before this leg, and the most that this leg can have. */
  flown: field.f32,
  reach: field.f32,
  hits: field.u16,
  bounces: field.u8,
  ricochets: field.u8,
  returning: field.bool,
});

export const PROJECTILE_FIELDS = {
  speed: quantity.range(0.01).describe("Units a second."),
  range: quantity.default(30).describe("How far it flies."),
  radius: quantity.default(0.25),
  pellets: field.u8.range(1).default(1).describe("How many fly at once."),
  spread: field.f64.range(0, 360).default(0).describe("Degrees from the first pellet to the last."),
  passes_others: flag("Whether one that is fired at a target can hit only that."),
  affects,
  where,
  lag_compensated: runeField.lagCompensated,
  runes: runeField.runes.describe(
    "Started at each hit. One that cannot pierce, bounce or return starts them where it ends, even with no hit.",
  ),
  homing: quantity
    .default(0)
    .describe("Degrees a second by which it turns to its target, or else to the nearest body within `seek`."),
  pierce: field.u8.default(0).describe("How many bodies it passes through."),
  bounces: field.u8.default(0).describe("How often it goes on from a hit to the nearest body within `seek`."),
  seek: quantity.default(8).describe("How far it looks for a body."),
  hits_again: flag("Whether a bounce may go back to a body that it hit before the last."),
  ricochets: field.u8.default(0).describe("How often it is thrown back by a wall."),
  returns: flag(
    "Whether it flies back to the caster, through walls, and hits each body on the way once more.",
  ),
  lobbed: flag("Whether it flies over everything, and lands at the target's place or the aim."),
  through_walls: flag("Whether it passes walls."),
  on_end: runeField.runes.describe(
    "Started where it ends. The target is the caster if it has returned, and otherwise there is none.",
  ),
};

export type ProjectileData = Readonly<Values<typeof PROJECTILE_FIELDS>>;
export type Flying = Row<typeof Projectile.fields>;

export const flyingOf = perWorld((world) => new Ledger(world, Projectile, "caster", MAX_RUNNING));

export const isGuided = ({ homing, pierce, bounces, ricochets, returns, lobbed }: ProjectileData): boolean =>
  homing + pierce + bounces + ricochets > 0 || returns || lobbed;

const directions = new WeakMap<Flying, Vec2 & { readonly heading: number }>();

export function directionOf(row: Flying): Vec2 {
  let known = directions.get(row);
  if (known?.heading !== row.heading)
    directions.set(row, (known = { ...fromAngle(row.heading), heading: row.heading }));
  return known;
}

/** Along its present leg, which has at most `reach`. */
export function flown(world: World, row: Flying, speed: number, reach: number, tick: number): number {
  return clamp(((tick - row.start) * speed) / world.time.tickRate, 0, reach);
}

/** The tick at which its caster sees others. */
export const seenFrom = (world: World, node: RuneNode, { entity }: Flying): number =>
  node.keepsLag ? seenTickOf(world, entity) : world.tick;

/** Whether it can hit `body` at all. */
export function reaches(
  world: World,
  row: Flying,
  { affects, where }: ProjectileData,
  body: Entity,
): boolean {
  const { entity, caster, ref } = row;
  if (body === caster || !isAffected(world, caster, affects, body)) return false;
  return (
    where === null ||
    meets(world, libraryOf(world).rune(ref), where, { ...recall(world, entity), caster }, body)
  );
}

/** What a projectile can do at a place. It is made while the projectile exists, and used after that too. */
export function arrivalOf(
  world: World,
  row: Flying,
  origin: Vec2,
  flownBefore = 0,
): {
  show(hit: Entity | undefined, cause?: string): void;
  start(runes: ProjectileData["runes"], step: number, hit: Entity | undefined): void;
} {
  const { entity, caster, ref } = row;
  const node = libraryOf(world).rune(ref);
  const hidden = isConcealed(world, entity) ? NOBODY : undefined;
  const seen = seenFrom(world, node, row);
  const { numbers: kept, host } = recall(world, entity);
  const travelled = flownBefore + distance(row, origin);
  const returning = Number(world.get(entity, Flight)?.returning ?? false);
  // A point-blank hit is at the leg's own start, which would give no direction.
  const source =
    distance(row, origin) > 0 ? { x: row.x, y: row.y } : add(row, scale(directionOf(row), -WALL_GAP));
  return {
    show(hit, cause = row.cause) {
      const secrets = hit ? [] : secretOf(world, hidden);
      raise(world, spellEffects.Impact({ spell: node.owner.spell.number, ...origin }), {
        entity: hit ?? caster,
        cause,
        secrets,
      });
    },
    start(runes, step, hit) {
      if (runes.length === 0) return;
      const numbers =
        node.reads.size > 0 ? { ...kept, travelled, returning, jump: Math.max(0, step) } : undefined;
      const { cause, seed } = descend(row, step);
      const targets = hit ? [hit] : [];
      const scope = {
        cause,
        seed,
        caster,
        targets,
        origin,
        anchor: hit ?? hidden,
        seen,
        missed: true,
        numbers,
        host,
        source,
        struck: !!hit,
      };
      activateOrEnd(world, row, () => startRunes(world, libraryOf(world).held(node, runes), scope));
    },
  };
}

/** A projectile in flight, from `projectiles`. */
export interface ProjectileView {
  readonly entity: Entity;
  /** A stable key. It is the same for a predicted projectile and the server's. */
  readonly cause: string;
  readonly caster: Entity;
  readonly spell: Spell;
  readonly position: Vec2;
  readonly direction: Vec2;
  readonly radius: number;
  /** Set only for a lobbed projectile: its height, which is 0 at both ends of the arc and 1 in the middle. */
  readonly height?: number;
}

/**
 * Returns the projectiles in flight, for drawing. Their positions are those at `tick`, which may be
 * fractional.
 */
export function projectiles(world: World, tick = world.tick): ProjectileView[] {
  return flyingOf(world)
    .where(({ ref }) => libraryOf(world).has(ref))
    .map((row) => {
      const { entity, cause, caster } = row;
      const node = libraryOf(world).rune(row.ref);
      const { speed, range, radius, lobbed } = dataOf(world, node, entity) as ProjectileData;
      const { reach = range, chase, flown: before = 0 } = world.get(entity, Flight) ?? {};
      const { x, y } = directionOf(row);
      // One that steers begins a leg at every tick, so its recent past lies behind that leg.
      const behind = chase ? flown(world, row, speed, before, 2 * row.start - tick) : 0;
      const along = flown(world, row, speed, reach, tick) - behind;
      const share = reach > 0 ? along / reach : 1;
      const view = { entity, cause, caster, spell: node.owner.spell, direction: { x, y }, radius };
      return {
        ...view,
        position: add(row, scale({ x, y }, along)),
        ...(lobbed && { height: 4 * share * (1 - share) }),
      };
    });
}
