import { component, type Entity, field, type Values, type World } from "../../ecs/index.ts";
import { raise, seenBy } from "../../game/index.ts";
import { conceal, isConcealed, isHiddenFrom, NOBODY, secretOf } from "../../game/plugin-tools.ts";
import { sweep } from "../../math/geometry.ts";
import type { Vec2 } from "../../math/index.ts";
import { clamp } from "../../math/math.ts";
import { add, angle, fromAngle, rotate, scale, sub } from "../../math/vec2.ts";
import { activateOrEnd, descend, type Run, startRunes } from "../casting/activation.ts";
import { affects, heading, isAffected, positionOf, wallsOf } from "../casting/bodies.ts";
import { LASTING } from "../casting/components.ts";
import { spellEffects } from "../casting/effects.ts";
import { Ledger, type Row } from "../casting/ledger.ts";
import { bodiesSeenBy } from "../casting/seen-bodies.ts";
import { MAX_RUNNING } from "../library/limits.ts";
import { libraryOf } from "../library/loaded-spells.ts";
import { quantity, rune, runeField } from "../library/rune-type.ts";
import { perWorld } from "../library/setup.ts";
import type { Spell } from "../library/spell-format.ts";

/** An impact is this far short of a wall, so that what opens there is not inside it. */
const WALL_GAP = 1 / 64;

/** It flies straight, so no field changes on the way. */
export const Projectile = component("Projectile", {
  ...LASTING,
  caster: field.entity,
  /** The only body that can stop it, or 0 for any. */
  only: field.entity,
  x: field.f32,
  y: field.f32,
  heading: field.f32,
});

const FIELDS = {
  speed: quantity.range(0.01).describe("Units a second."),
  range: quantity.default(30).describe("How far it flies."),
  radius: quantity.default(0.25),
  pellets: field.u8.range(1).default(1).describe("How many fly at once."),
  spread: field.f64.range(0, 360).default(0).describe("Degrees from the first pellet to the last."),
  passes_others: field.bool
    .default(false)
    .describe("Whether one that is fired at a target can hit only that."),
  affects,
  lag_compensated: runeField.lagCompensated,
  runes: runeField.runes,
};

type Flying = Row<typeof Projectile.fields>;

const flyingOf = perWorld((world) => new Ledger(world, Projectile, "caster", MAX_RUNNING));

/** What follows from a row, worked out once. */
interface Course extends Values<typeof FIELDS> {
  readonly direction: Vec2;
}
const courses = new WeakMap<Flying, Course>();

function courseOf(world: World, row: Flying): Course {
  let course = courses.get(row);
  if (course) return course;
  course = {
    ...(libraryOf(world).rune(row.ref).data as Values<typeof FIELDS>),
    direction: fromAngle(row.heading),
  };
  courses.set(row, course);
  return course;
}

function flown(world: World, row: Flying, { speed, range }: Course, tick: number): number {
  return clamp(((tick - row.start) * speed) / world.time.tickRate, 0, range);
}

export const projectile = rune("projectile", {
  description: "Flies straight at each target, or along the aim, and starts its runes where it ends.",
  fields: FIELDS,
  run(context, { pellets, spread, passes_others }) {
    const run = context as Run;
    const { world, caster } = run;
    const from = run.origin ?? positionOf(world, caster);
    if (!from) return;
    for (const target of run.targets.length > 0 ? run.targets : [0]) {
      const ahead = heading(world, caster, from, run.bodies.positionOf(target) ?? run.aim);
      const only = passes_others && target !== caster ? target : 0;
      const tells = isHiddenFrom(world, caster, target) || isHiddenFrom(world, caster, run.anchorOf(from));
      for (let pellet = 0; pellet < pellets; pellet++) {
        const turn = pellets === 1 ? 0 : ((pellet / (pellets - 1) - 0.5) * spread * Math.PI) / 180;
        const { cause, seed } = run.nextChild();
        const path = { x: from.x, y: from.y, heading: angle(rotate(ahead, turn)) };
        const values = { ref: run.node.ref, start: world.tick, seed, caster, only, ...path };
        const { entity } = flyingOf(world).spawn(cause, values, run.lag);
        if (tells) conceal(world, entity);
      }
    }
  },
});

/** Sweeps the whole of this tick's way, so nothing is passed through at any speed. */
function fly(world: World, row: Flying): void {
  const { entity, caster, only, ref } = row;
  if (!libraryOf(world).has(ref)) return flyingOf(world).despawn(entity);
  const course = courseOf(world, row);
  const { direction, radius } = course;
  const [before, after] = [flown(world, row, course, world.tick - 1), flown(world, row, course, world.tick)];
  const from = add(row, scale(direction, before));
  const motion = scale(direction, after - before);
  const wall = sweep(wallsOf(world), from, motion, 0);
  const node = libraryOf(world).rune(ref);
  const seen = node.keepsLag ? seenBy(world, entity) : world.tick;
  const way = scale(motion, wall?.fraction ?? 1);
  const hit = bodiesSeenBy(world, caster, node.compensated ? seen : undefined)
    .near(from, radius, way)
    .sweep(from, way, radius)
    .find(({ id }) => id !== caster && (only || id) === id && isAffected(world, caster, course.affects, id));
  if (!hit && !wall && after < course.range) return;

  const reached = add(from, scale(motion, (wall?.fraction ?? 1) * (hit?.fraction ?? 1)));
  const origin = wall ? sub(reached, scale(direction, WALL_GAP)) : reached;
  // Not the course's list: a client compiles the library anew whenever a patch brings it.
  const { runes } = node.data as Values<typeof FIELDS>;
  const anchor = hit?.id ?? (isConcealed(world, entity) ? NOBODY : undefined);
  const scope = {
    ...descend(row, 0),
    caster,
    targets: hit ? [hit.id] : [],
    origin,
    anchor,
    seen,
    missed: true,
  };
  flyingOf(world).despawn(entity);
  raise(world, spellEffects.Impact({ spell: node.owner.spell.number, ...origin }), {
    entity: hit?.id ?? caster,
    cause: row.cause,
    secrets: hit ? [] : secretOf(world, anchor),
  });
  activateOrEnd(world, row, () => startRunes(world, libraryOf(world).held(node, runes), scope));
}

const everyTick = (world: World, { start }: Flying): number => Math.max(world.tick, start + 1);

export function flyProjectiles(world: World): void {
  flyingOf(world).due(everyTick, fly);
}

export interface ProjectileView {
  readonly entity: Entity;
  /** The same for a predicted projectile and the server's. */
  readonly cause: string;
  readonly caster: Entity;
  readonly spell: Spell;
  readonly position: Vec2;
  readonly direction: Vec2;
  readonly radius: number;
}

/** The projectiles in flight, where they are at a tick that may be fractional. */
export function projectiles(world: World, tick = world.tick): ProjectileView[] {
  return flyingOf(world)
    .where(({ ref }) => libraryOf(world).has(ref))
    .map((row) => {
      const { entity, cause, caster } = row;
      const course = courseOf(world, row);
      const { direction, radius } = course;
      const position = add(row, scale(direction, flown(world, row, course, tick)));
      return {
        entity,
        cause,
        caster,
        spell: libraryOf(world).spell(row.ref).spell,
        position,
        direction,
        radius,
      };
    });
}
