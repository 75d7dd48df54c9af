import type { Entity, World } from "../../ecs/index.ts";
import { seenBy } from "../../game/index.ts";
import { conceal, isConcealed, isHiddenFrom, NOBODY } from "../../game/plugin-tools.ts";
import { libraryOf } from "../library/loaded-spells.ts";
import { nextRun } from "../library/timing.ts";
import { activateOrEnd, runDue, runningOf } from "./activation.ts";
import { isLiving } from "./bodies.ts";
import { type RunningRune, unpackPoint } from "./components.ts";
import type { Row } from "./ledger.ts";

type Running = Row<typeof RunningRune.fields>;

/** The tick of its next run, from `from` on. What fell on its first tick was run as it started. */
export function nextRunAt(world: World, { ref, start }: Running, from = world.tick): number {
  const library = libraryOf(world);
  return library.has(ref)
    ? start + nextRun(library.rune(ref), Math.max(1, from - start), world.time.tickRate)
    : Infinity;
}

function wakesAt(world: World, row: Running): number {
  const next = nextRunAt(world, row);
  return next === Infinity ? world.tick : next;
}

function advance(world: World, row: Running): void {
  const { ref, caster, targets, cause, seed } = row;
  const end = (): void => runningOf(world).despawn(row.entity);
  const [aim, origin] = [unpackPoint(row.aim), unpackPoint(row.origin)];
  const needsTargets = targets.length > 0 && !aim && !origin;
  const living = (target: Entity): boolean => isLiving(world, target);
  if ((needsTargets && !targets.some(living)) || !libraryOf(world).has(ref)) return end();
  // To clients it ends when its targets are hidden, just as it does when they are dead.
  if (needsTargets && targets.every((target) => !living(target) || isHiddenFrom(world, caster, target)))
    conceal(world, row.entity);
  const anchor = origin && isConcealed(world, row.entity) ? NOBODY : undefined;
  const node = libraryOf(world).rune(ref);
  const seen = seenBy(world, row.entity);
  const scope = { caster, targets, cause, seed, aim, origin, anchor, seen, missed: origin !== undefined };
  activateOrEnd(world, row, () => runDue(world, node, scope, world.tick - row.start), end);
  if (nextRunAt(world, row, world.tick + 1) === Infinity) end();
}

export function advanceRunes(world: World): void {
  runningOf(world).due(wakesAt, advance);
}
