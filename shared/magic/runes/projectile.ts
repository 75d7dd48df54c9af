import type { World } from "../../ecs/index.ts";
import { conceal, isHiddenFrom } from "../../game/plugin-tools.ts";
import { sweep } from "../../math/geometry.ts";
import { add, angle, distance, rotate, scale, sub } from "../../math/vec2.ts";
import { coverFrom, positionOf } from "../casting/bodies.ts";
import { dataOf } from "../casting/memory.ts";
import type { Run } from "../casting/run.ts";
import { bodiesSeenBy, isLeaving } from "../casting/seen-bodies.ts";
import { libraryOf } from "../library/loaded-spells.ts";
import { withTraits } from "../library/rune-traits.ts";
import { rune } from "../library/rune-type.ts";
import {
  arrivalOf,
  directionOf,
  Flight,
  flown,
  type Flying,
  flyingOf,
  isGuided,
  PROJECTILE_FIELDS,
  type ProjectileData,
  reaches,
  seenFrom,
  WALL_GAP,
} from "./flying.ts";
import { GuidedTick } from "./guided-flight.ts";

export const projectile = withTraits(
  { directed: () => true },
  rune("projectile", {
    description: "Flies at each target, or along the aim, and starts its runes on what it hits.",
    fields: PROJECTILE_FIELDS,
    check: ({ lobbed, homing, pierce, bounces, ricochets }) =>
      lobbed && homing + pierce + bounces + ricochets > 0
        ? ["lobbed", "a lobbed projectile meets nothing, so it cannot home, pierce, bounce or ricochet"]
        : undefined,
    run(context, data) {
      const run = context as Run;
      const { world, caster } = run;
      const { pellets, spread, passes_others, range } = data;
      const from = run.origin ?? positionOf(world, caster);
      if (!from) return;
      for (const target of run.targets.length > 0 ? run.targets : [0]) {
        const leaves = run.node.compensated && target !== 0 && isLeaving(world, run.seen, target);
        const goal = (leaves ? positionOf(world, target) : run.bodies.positionOf(target)) ?? run.ahead;
        const ahead = run.heading(from, goal);
        const other = target === caster ? 0 : target;
        const tells = isHiddenFrom(world, caster, target) || isHiddenFrom(world, caster, run.anchorOf(from));
        const reach = data.lobbed && goal ? Math.min(range, distance(from, goal)) : range;
        const flight = isGuided(data) ? Flight({ chase: data.homing > 0 ? other : 0, reach }) : [];
        for (let pellet = 0; pellet < pellets; pellet++) {
          const turn = pellets === 1 ? 0 : ((pellet / (pellets - 1) - 0.5) * spread * Math.PI) / 180;
          const { cause, seed } = run.nextChild();
          const path = { x: from.x, y: from.y, heading: angle(rotate(ahead, turn)) };
          const values = {
            ref: run.node.ref,
            start: world.tick,
            seed,
            caster,
            only: passes_others ? other : 0,
            ...path,
          };
          const { entity } = flyingOf(world).spawn(
            cause,
            values,
            run.lag,
            run.memory(target || undefined),
            flight,
          );
          if (tells) conceal(world, entity);
        }
      }
    },
  }),
);

/** Sweeps the whole of this tick's way, so nothing is passed through at any speed. */
function fly(world: World, row: Flying): void {
  const { entity, caster, only, ref } = row;
  if (!libraryOf(world).has(ref)) return flyingOf(world).despawn(entity);
  const node = libraryOf(world).rune(ref);
  const data = dataOf(world, node, entity) as ProjectileData;
  const flight = world.get(entity, Flight);
  if (flight) return new GuidedTick(world, row, node, data, flight).fly();

  const { speed, range, radius } = data;
  const direction = directionOf(row);
  const before = flown(world, row, speed, range, world.tick - 1);
  const after = flown(world, row, speed, range, world.tick);
  const from = add(row, scale(direction, before));
  const motion = scale(direction, after - before);
  const wall = data.through_walls ? undefined : sweep(coverFrom(world, caster), from, motion, 0);
  const way = scale(motion, wall?.fraction ?? 1);
  const hit = bodiesSeenBy(world, caster, node.compensated ? seenFrom(world, node, row) : undefined)
    .near(from, radius, way)
    .sweep(from, way, radius)
    .find(({ id }) => (only || id) === id && reaches(world, row, data, id));
  if (!hit && !wall && after < range) return;

  const reached = add(from, scale(motion, (wall?.fraction ?? 1) * (hit?.fraction ?? 1)));
  const arrival = arrivalOf(world, row, wall ? sub(reached, scale(direction, WALL_GAP)) : reached);
  flyingOf(world).despawn(entity);
  arrival.show(hit?.id);
  arrival.start(data.runes, 0, hit?.id);
  arrival.start(data.on_end, -1, undefined);
}

const everyTick = (world: World, { start }: Flying): number => Math.max(world.tick, start + 1);

export function flyProjectiles(world: World): void {
  flyingOf(world).due(everyTick, fly);
}
