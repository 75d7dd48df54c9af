import type { Entity, World } from "../../ecs/index.ts";
import { eachRune, runDue, runRepeats } from "../casting/activation.ts";
import { Enchantment, Memory, type Numbers } from "../casting/components.ts";
import { Ledger, type Row } from "../casting/ledger.ts";
import { dataOf, timingOf } from "../casting/memory.ts";
import { type Scope, scopeWith } from "../casting/scope.ts";
import type { RuneNode } from "../library/compile.ts";
import { MAX_ENCHANTMENTS } from "../library/limits.ts";
import { libraryOf } from "../library/loaded-spells.ts";
import { perWorld } from "../library/setup.ts";
import { nextRun, runsBy, runsWithin, ticksToRun, type Timing } from "../library/timing.ts";
import type { Definition, RuneList } from "./definition.ts";
import { stacksOf } from "./states.ts";

export type Applied = Row<typeof Enchantment.fields>;

/** Keys of an enchantment's memory: its count of stacks, and how often it has fired. */
export const [COUNT, USED] = ["#count", "#used"];
/** In a scope's numbers: the share of its amount that a run deals or heals. */
export const PART = "#part";

export const enchantmentsOf = perWorld((world) => new Ledger(world, Enchantment, "host", MAX_ENCHANTMENTS));

export const nodeOf = (world: World, { ref }: Applied): RuneNode => libraryOf(world).rune(ref);
export const notesOf = (world: World, { entity }: Applied): Numbers | undefined =>
  world.get(entity, Memory)?.numbers;

/** With the numbers that it was given as it began. */
export function definitionOf(world: World, applied: Applied): Definition {
  return dataOf(world, nodeOf(world, applied), applied.entity) as Definition;
}

/** The runes of its `trigger`, or of one of its other lists. */
export function runesOf(world: World, applied: Applied, list?: RuneList): readonly RuneNode[] {
  const node = nodeOf(world, applied);
  const data = node.data as Definition;
  return libraryOf(world).held(node, list ? data[list] : (data.spell ?? data.runes));
}

/** What its formulas read. */
export function numbersOf(world: World, applied: Applied): Numbers | undefined {
  const { reads, data } = nodeOf(world, applied);
  if (reads.size === 0) return undefined;
  const age = (world.tick - applied.start) / world.time.tickRate;
  const stacks = stacksOf(world, applied.host, data.name as string);
  return { ...notesOf(world, applied), age, stacks };
}

/** The applier casts at the host. */
export function scopeOf(world: World, applied: Applied): Scope {
  const { cause, seed, applier, host } = applied;
  return { cause, seed, caster: applier, targets: [host], host, numbers: numbersOf(world, applied) };
}

function timingsOf(world: World, applied: Applied): readonly Timing[] {
  if (nodeOf(world, applied).data.trigger !== "timed") return [];
  const runes = runesOf(world, applied);
  return runes.some(({ timing }) => timing)
    ? runes.map((node) => timingOf(node, notesOf(world, applied)))
    : runes;
}

/** The last tick of it, as far as is known: Infinity if it stays until removed. */
export function endOf(world: World, applied: Applied): number {
  if (applied.ticks >= 0) return applied.start + applied.ticks;
  const timings = timingsOf(world, applied);
  if (timings.length === 0 || nodeOf(world, applied).passive) return Infinity;
  const lastRun = ({ delay, interval, count }: Timing): number =>
    world.time.ticks(delay + (count - 1) * interval);
  return applied.start + timings.reduce((last, timing) => Math.max(last, lastRun(timing)), 0);
}

/** The first tick from now on at which a timed enchantment has a run. */
export function nextTimedRun(world: World, applied: Applied): number {
  const elapsed = Math.max(1, world.tick - applied.start);
  const next = (first: number, timing: Timing): number =>
    Math.min(first, nextRun(timing, elapsed, world.time.tickRate));
  return applied.start + timingsOf(world, applied).reduce(next, Infinity);
}

/** A timed enchantment is its runes' timer, so it spawns no running runes for them. */
export function runTimed(world: World, applied: Applied): void {
  const { start, ticks } = applied;
  const { tickRate } = world.time;
  const elapsed = world.tick - start;
  const seconds = ticks < 0 ? Infinity : ticks / tickRate;
  const prorates = elapsed === ticks && definitionOf(world, applied).prorated;
  eachRune(world, runesOf(world, applied), scopeOf(world, applied), (node, scope) => {
    const timing = node.timing ? timingOf(node, scope.numbers ?? notesOf(world, applied)) : node;
    runDue(world, node, scope, timing, elapsed, Math.min(timing.count, runsWithin(seconds, timing.interval)));
    const done = prorates ? runsBy(timing, elapsed, tickRate) : Infinity;
    if (done >= timing.count || timing.interval === 0) return;
    const part = (elapsed - ticksToRun(timing, done - 1, tickRate)) / (timing.interval * tickRate);
    if (part > 0)
      runRepeats(
        world,
        node,
        scopeWith(scope, scope, { numbers: { ...scope.numbers, [PART]: part } }),
        done,
        done + 1,
      );
  });
}

/** The host's enchantments that pass `test`, as a list that later changes leave alone. */
export function enchantmentsWhere(
  world: World,
  host: Entity,
  test: (definition: Definition) => boolean,
): Applied[] {
  return enchantmentsOf(world)
    .of(host)
    .filter((applied) => test(definitionOf(world, applied)));
}
