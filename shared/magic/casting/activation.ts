import { type Entity, SystemError, type World } from "../../ecs/index.ts";
import { type Refusal, refuse } from "../../game/index.ts";
import { conceal, isHiddenFrom } from "../../game/plugin-tools.ts";
import type { RuneNode } from "../library/compile.ts";
import { withValues } from "../library/formula/slots.ts";
import { MAX_DEPTH, MAX_RUNNING, MAX_RUNS_AT_ONCE, MAX_RUNS_PER_TICK, OverLimit } from "../library/limits.ts";
import { libraryOf } from "../library/loaded-spells.ts";
import { heldBy, perWorld } from "../library/setup.ts";
import { runsBy, type Timing } from "../library/timing.ts";
import { positionOf } from "./bodies.ts";
import { packPoint, RunningRune } from "./components.ts";
import { WorldFacts } from "./facts.ts";
import { Ledger } from "./ledger.ts";
import { fixTiming, memoryOf, timingOf } from "./memory.ts";
import { lagOf, Run, subjectOf } from "./run.ts";
import { descend, type Scope, scopeFor, scopeWith } from "./scope.ts";

export const runningOf = perWorld((world) => new Ledger(world, RunningRune, "caster", MAX_RUNNING));

interface Budget {
  inTick: number;
  atOnce: number;
  depth: number;
  nesting: number;
  /** What the rune that is running hands to those after it in its list. Undefined if none of them can read it. */
  handed: Record<string, number> | undefined;
}

/** Work that is undone still counts, so these are not in the world. None of them outlives a tick. */
export const budgetOf = perWorld((): Budget => ({
  inTick: 0,
  atOnce: 0,
  depth: 0,
  nesting: 0,
  handed: undefined,
}));

/** These add up, through every list that a rune starts at once. */
const TOTALS = ["dealt", "drained"] as const;

export function addToTotal(world: World, name: (typeof TOTALS)[number], amount: number): void {
  const { handed } = budgetOf(world);
  if (handed) handed[name] = (handed[name] ?? 0) + amount;
}

/** Gives a number to the runes that follow the running one in its list. */
export function handOn(world: World, name: string, value: number): void {
  const { handed } = budgetOf(world);
  if (handed) handed[name] = value;
}

function runOnce(world: World, node: RuneNode, given: Scope, repeat: number): void {
  const host = node.on === "host" && !node.traits.moves ? given.targets[0] : undefined;
  const scope = host
    ? scopeWith(given, given, { origin: positionOf(world, host) ?? given.origin, anchor: host })
    : given;
  const run = new Run(world, node, scope, repeat);
  const { type, when, slots } = node;
  if (!when && slots.length === 0) return type.run?.(run, node.data);

  const passes = (target: Entity | undefined, i = 0): boolean =>
    !when || run.facts(target, -1 - i).holds(when);
  const targets = run.targets.filter(passes);
  if (run.targets.length > 0 ? targets.length === 0 : !passes(undefined)) return;
  const runs =
    node.perTarget && targets.length > 1
      ? targets.map(
          (target, i) => new Run(world, node, scopeWith(scope, descend(scope, -1 - i)), repeat, [target]),
        )
      : [when ? new Run(world, node, scope, repeat, targets) : run];
  for (const each of runs) type.run?.(each, withValues(node.data, slots, each.facts()));
}

/** Does the runs of `node` from number `first` up to, and without, `end`. */
export function runRepeats(world: World, node: RuneNode, scope: Scope, first: number, end: number): void {
  const budget = budgetOf(world);
  for (let repeat = first; repeat < end; repeat++) {
    if (budget.depth >= MAX_DEPTH) throw new OverLimit(`runes start each other more than ${MAX_DEPTH} deep`);
    if (++budget.atOnce > MAX_RUNS_AT_ONCE)
      throw new OverLimit(`it runs more than ${MAX_RUNS_AT_ONCE} runes at once`);
    if (++budget.inTick > MAX_RUNS_PER_TICK)
      throw new OverLimit(`more than ${MAX_RUNS_PER_TICK} runes run in this tick`);
    budget.depth++;
    try {
      runOnce(world, node, scope, repeat);
    } catch (error) {
      const named = error instanceof OverLimit || error instanceof SystemError;
      throw named
        ? error
        : new SystemError(`in "${node.owner.spell.name}", the rune`, node.type.type, world.tick, error);
    } finally {
      budget.depth--;
    }
  }
}

/** Does the runs of `node` that fall `elapsed` ticks after its start, up to `count` in all. */
export function runDue(
  world: World,
  node: RuneNode,
  scope: Scope,
  timing: Timing,
  elapsed: number,
  count = timing.count,
): void {
  const { tickRate } = world.time;
  runRepeats(
    world,
    node,
    scope,
    runsBy(timing, elapsed - 1, tickRate),
    Math.min(count, runsBy(timing, elapsed, tickRate)),
  );
}

/** Visits the runes of a list in order, each with its scope and with what those before it have handed on. */
export function eachRune(
  world: World,
  nodes: readonly RuneNode[],
  outer: Scope,
  visit: (node: RuneNode, scope: Scope) => void,
): void {
  if (!nodes[0]?.owner.computes)
    return nodes.forEach((node, i) => visit(node, scopeFor(world, node, i, outer)));
  const budget = budgetOf(world);
  const above = budget.handed;
  let scope = outer;
  nodes.forEach((node, i) => {
    const handed: Record<string, number> = (budget.handed = {});
    try {
      visit(node, scopeFor(world, node, i, scope));
    } finally {
      budget.handed = above;
    }
    if (Object.keys(handed).length === 0) return;
    scope = scopeWith(scope, scope, { numbers: { ...scope.numbers, ...handed } });
    for (const name of TOTALS) if (name in handed) addToTotal(world, name, handed[name]);
  });
}

/** Runs what is instant, in order, and spawns a running rune for each that has runs to come within `lasts` seconds. */
export function startRunes(world: World, nodes: readonly RuneNode[], outer: Scope, lasts?: number): void {
  eachRune(world, nodes, outer, (node, scope) => {
    const fixes = node.timing !== undefined || lasts !== undefined;
    const fixed = fixes
      ? fixTiming(node, new WorldFacts(world, scope, subjectOf(node, scope, undefined)), lasts)
      : undefined;
    const timing = timingOf(node, fixed);
    runDue(world, node, scope, timing, 0);
    if (runsBy(timing, 0, world.time.tickRate) >= timing.count) return;
    const { caster, seed, targets } = scope;
    // With no caster, only an enchantment's host can keep a rune going.
    const bound = world.isAlive(caster) ? (timing.count > 1 ? scope.bound : undefined) : (scope.host ?? 0);
    if (bound === 0) return;
    const { entity } = runningOf(world).spawn(
      scope.cause,
      {
        ref: node.ref,
        start: world.tick,
        seed,
        caster,
        targets,
        aim: packPoint(scope.aim),
        origin: packPoint(scope.origin),
      },
      lagOf(world, node, scope.seen),
      memoryOf(world, node, { ...scope, bound }, fixed),
    );
    // It would be synced to all who see the caster, with its targets and its origin.
    const isHidden = (other: Entity | undefined): boolean => isHiddenFrom(world, caster, other);
    if (isHidden(scope.anchor) || targets.some(isHidden)) conceal(world, entity);
  });
}

/** Runs `work` on a fresh budget, unless a rune is what asked for it. A throw takes it all back. */
export function activate<T>(world: World, work: () => T): T {
  const budget = budgetOf(world);
  if (budget.nesting++ === 0) budget.atOnce = 0;
  try {
    return world.attempt(work);
  } finally {
    budget.nesting--;
  }
}

/** For a cast or a trigger: going past a limit is a refusal. */
export function activateOrRefuse(world: World, name: string, work: () => void): Refusal | undefined {
  try {
    return void activate(world, work);
  } catch (error) {
    // An inner cast must not swallow the limit, or a spell that casts itself would succeed.
    if (!(error instanceof OverLimit) || budgetOf(world).nesting > 0) throw error;
    return refuse("over_limit", `${name} is too much: ${error.message}.`);
  }
}

/** A spell that multiplies would stay at its limit for ever, and fail there thousands of times a tick. */
function endRunaway(world: World, { ref, caster }: Source): void {
  const library = libraryOf(world);
  const { version } = library.spell(ref);
  for (const held of heldBy(world)) {
    const isOfIt =
      held.caster === caster && library.has(held.ref) && library.spell(held.ref).version === version;
    if (isOfIt && world.isAlive(held.entity)) world.despawn(held.entity);
  }
}

/** An entry of the library, and whose use of it this is. */
interface Source {
  readonly ref: number;
  readonly caster: Entity;
}

/** For work that no command waits on: a throw is undone, `end` stops it from coming again, and it is reported. */
export function activateOrEnd(world: World, source: Source, work: () => void, end?: () => void): void {
  try {
    activate(world, work);
  } catch (error) {
    end?.();
    if (error instanceof OverLimit) endRunaway(world, source);
    const { name } = libraryOf(world).spell(source.ref).spell;
    world.onError(
      error instanceof SystemError ? error : new SystemError("the spell", name, world.tick, error),
    );
  }
}

/** For work that may follow from a rune, or from nothing: in the first case, a throw is that rune's. */
export function activateWithin(world: World, source: Source, work: () => void): void {
  if (budgetOf(world).nesting > 0) work();
  else activateOrEnd(world, source, work);
}
