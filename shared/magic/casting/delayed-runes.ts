import type { Entity, World } from "../../ecs/index.ts";
import { seenTickOf } from "../../game/index.ts";
import { conceal, isConcealed, isHiddenFrom, NOBODY } from "../../game/plugin-tools.ts";
import { libraryOf } from "../library/loaded-spells.ts";
import { nextRun, type Timing } from "../library/timing.ts";
import { activateOrEnd, runDue, runningOf } from "./activation.ts";
import { isLiving } from "./bodies.ts";
import { Memory, type RunningRune, unpackPoint } from "./components.ts";
import type { Row } from "./ledger.ts";
import { recall, timingOf } from "./memory.ts";

type Running = Row<typeof RunningRune.fields>;

function timingIn(world: World, { entity, ref }: Running): Timing {
  return timingOf(libraryOf(world).rune(ref), world.get(entity, Memory)?.numbers);
}

/** The tick of its next run, from `from` on. What fell on its first tick was run as it started. */
export function nextRunAt(world: World, row: Running, from = world.tick): number {
  if (!libraryOf(world).has(row.ref)) return Infinity;
  return row.start + nextRun(timingIn(world, row), Math.max(1, from - row.start), world.time.tickRate);
}

function wakesAt(world: World, row: Running): number {
  const next = nextRunAt(world, row);
  // The ledger keeps this answer until the row changes, and a computed timing is no part of the row.
  return next === Infinity || libraryOf(world).rune(row.ref).timing ? world.tick : next;
}

function dropDead(world: World, { entity, targets }: Running, isDead: (target: Entity) => boolean): void {
  if (targets.some((target) => target !== NOBODY && isDead(target)))
    runningOf(world).set(entity, { targets: targets.map((target) => (isDead(target) ? NOBODY : target)) });
}

function advance(world: World, row: Running): void {
  const { ref, caster, targets, cause, seed } = row;
  const end = (): void => runningOf(world).despawn(row.entity);
  if (!libraryOf(world).has(ref)) return end();
  const node = libraryOf(world).rune(ref);
  const [aim, origin] = [unpackPoint(row.aim), unpackPoint(row.origin)];
  const needsTargets = targets.length > 0 && ((!aim && !origin) || !!node.traits.needsTargets);
  const living = (target: Entity): boolean => isLiving(world, target);
  const { numbers, host, bound, focus, source, struck } = recall(world, row.entity);
  const timing = timingOf(node, numbers);
  const keeper = bound ?? (timing.count === Infinity ? caster : undefined);
  if ((needsTargets && !targets.some(living)) || (keeper !== undefined && !living(keeper))) return end();
  // To clients it ends when its targets are hidden, just as it does when they are dead.
  if (needsTargets && targets.every((target) => !living(target) || isHiddenFrom(world, caster, target)))
    conceal(world, row.entity);
  dropDead(world, row, (target) => world.isAlive(target) && !living(target));
  const anchor = origin && isConcealed(world, row.entity) ? NOBODY : undefined;
  const seen = seenTickOf(world, row.entity);
  const missed = origin !== undefined;
  const scope = {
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
  };
  activateOrEnd(world, row, () => runDue(world, node, scope, timing, world.tick - row.start), end);
  if (world.isAlive(row.entity) && nextRunAt(world, row, world.tick + 1) === Infinity) end();
}

export function advanceRunes(world: World): void {
  runningOf(world).due(wakesAt, advance);
}

/** Ends the endless runes of an entity that has died, and takes it out of the targets of all others. */
export function endRunesAtDeath(world: World, dead: Entity): void {
  const running = runningOf(world);
  for (const row of running.where(({ caster, targets }) => caster === dead || targets.includes(dead))) {
    const isEndless = libraryOf(world).has(row.ref) && timingIn(world, row).count === Infinity;
    if (row.caster === dead && isEndless) running.despawn(row.entity);
    else dropDead(world, row, (target) => target === dead);
  }
}
