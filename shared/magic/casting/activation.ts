import {
  type Bundle,
  type Entity,
  type RecordValue,
  type Roll,
  SystemError,
  type World,
} from "../../ecs/index.ts";
import {
  Cause,
  causes,
  type EffectType,
  lagCompensated,
  ownerOf,
  raise,
  type Refusal,
  refuse,
} from "../../game/index.ts";
import { conceal, hidesEntities, isHiddenFrom, mix, type Secret } from "../../game/plugin-tools.ts";
import type { Vec2 } from "../../math/index.ts";
import type { RuneNode } from "../library/compile.ts";
import { MAX_DEPTH, MAX_RUNNING, MAX_RUNS_AT_ONCE, MAX_RUNS_PER_TICK, OverLimit } from "../library/limits.ts";
import { libraryOf } from "../library/loaded-spells.ts";
import type { RuneContext, RuneData, SeenBodies } from "../library/rune-type.ts";
import { perWorld, setupOf } from "../library/setup.ts";
import { runsBy } from "../library/timing.ts";
import { isLiving, positionOf } from "./bodies.ts";
import { Caster, packPoint, RunningRune } from "./components.ts";
import { Ledger } from "./ledger.ts";
import { bodiesSeenBy } from "./seen-bodies.ts";

/** What names a piece of work on both sides. A client chooses its causes, so rolls use `seed` instead. */
export interface Lineage {
  readonly cause: string;
  readonly seed: number;
}

/** What a list of runes is started with. */
export interface Scope extends Lineage {
  readonly caster: Entity;
  readonly targets: readonly Entity[];
  readonly aim?: Vec2;
  readonly origin?: Vec2;
  /** The entity that `origin` gives away, because it stands there. `NOBODY` if no client may know the place. */
  readonly anchor?: Entity;
  readonly seen?: number;
  /** It has no targets because it found none, which is not the same as a cast that names none. */
  readonly missed?: boolean;
}

export function descend({ cause, seed }: Lineage, step: number): Lineage {
  return { cause: causes.child(cause, step), seed: mix(seed, step) >>> 0 };
}

/** Counts one more cast of `caster`, and gives its lineage. Code outside a command has no `cause` to give. */
export function nextLineage(world: World, caster: Entity, cause?: string): Lineage {
  const casts = (world.get(caster, Caster)?.casts ?? 0) + 1;
  if (world.has(caster, Caster)) world.set(caster, Caster, { casts });
  else world.insert(caster, Caster({ casts }));
  // A predicted spawn has neither the server's id nor a cause that is safe to roll on.
  const who = [caster, ownerOf(world, caster)].find((entity) => !world.has(entity, Cause)) ?? 0;
  return {
    cause: cause ?? causes.child(causes.of(world, caster), casts),
    seed: mix(mix(1, who), casts) >>> 0,
  };
}

export const runningOf = perWorld((world) => new Ledger(world, RunningRune, "caster", MAX_RUNNING));

/** Work that is undone still counts, so these are not in the world. None of them outlives a tick. */
export const budgetOf = perWorld(() => ({ inTick: 0, atOnce: 0, depth: 0, nesting: 0 }));

function lagOf(world: World, node: RuneNode, seen = world.tick): Bundle {
  return node.keepsLag ? lagCompensated(world, seen) : [];
}

/** One run of one rune. */
export class Run implements RuneContext {
  readonly world: World;
  readonly node: RuneNode;
  readonly caster: Entity;
  readonly targets: readonly Entity[];
  readonly origin: Vec2 | undefined;
  readonly aim: Vec2 | undefined;
  readonly repeat: number;
  readonly seen: number;
  readonly #scope: Scope;
  readonly #lineage: Lineage;
  #children = 0;
  #roll: Roll | undefined;
  #secretRoll: Roll | undefined;

  constructor(world: World, node: RuneNode, scope: Scope, repeat: number) {
    this.world = world;
    this.node = node;
    this.caster = scope.caster;
    this.targets = scope.targets.filter((target) => isLiving(world, target));
    this.origin = scope.origin;
    this.aim = scope.aim;
    this.repeat = repeat;
    this.seen = scope.seen ?? world.tick;
    this.#scope = scope;
    this.#lineage = descend(scope, repeat);
  }

  get bodies(): SeenBodies {
    return bodiesSeenBy(this.world, this.caster, this.node.compensated ? this.seen : undefined);
  }

  /** For what this run spawns to go on with its work. `seenBy` reads it back. */
  get lag(): Bundle {
    return lagOf(this.world, this.node, this.seen);
  }

  get place(): Vec2 {
    const { world, caster } = this;
    const own = positionOf(world, caster);
    if (own && this.node.on === "caster") return own;
    return (
      this.origin ?? this.aim ?? this.bodies.positionOf(this.#scope.targets[0] ?? 0) ?? own ?? { x: 0, y: 0 }
    );
  }

  get spell(): number {
    return this.node.owner.spell.number;
  }

  get roll(): Roll {
    return (this.#roll ??= this.world.random.roll("rune", this.#lineage.seed));
  }

  get secretRoll(): Roll {
    return (this.#secretRoll ??= this.world.random.secretRoll("rune", this.#lineage.seed));
  }

  /** The lineage of the next thing that this run starts. */
  nextChild(): Lineage {
    return descend(this.#lineage, this.#children++);
  }

  /** In a game that hides entities: the one whose position `point` was taken from, if any. */
  anchorOf(point: Vec2 | undefined, targets: readonly Entity[] = []): Entity | undefined {
    if (point === undefined || !hidesEntities(this.world)) return undefined;
    const isThere = (other: Vec2 | undefined): boolean => other?.x === point.x && other.y === point.y;
    if (isThere(this.origin)) return this.#scope.anchor;
    if (isThere(this.aim)) return undefined;
    const candidates = [this.caster, ...this.#scope.targets.slice(0, 1), ...targets];
    return candidates.find(
      (entity) => isThere(positionOf(this.world, entity)) || isThere(this.bodies.positionOf(entity)),
    );
  }

  run(runes: readonly RuneData[] | string, at: { targets?: readonly Entity[]; origin?: Vec2 } = {}): void {
    const { targets = this.targets, origin = this.origin } = at;
    const missed = at.targets !== undefined || this.#scope.missed || this.#scope.targets.length > 0;
    const { caster, aim, seen } = this.#scope;
    const { cause, seed } = this.nextChild();
    const anchor = this.anchorOf(origin, targets);
    const scope = { cause, seed, caster, targets, aim, origin, anchor, seen, missed };
    startRunes(this.world, libraryOf(this.world).held(this.node, runes), scope);
  }

  spawn(...bundles: Bundle[]): Entity {
    return this.world.spawn(Cause({ path: this.nextChild().cause }), bundles);
  }

  raise(effect: RecordValue<EffectType>, entity = this.caster, secrets?: readonly Secret[]): void {
    raise(this.world, effect, { entity, cause: this.#lineage.cause, secrets });
  }
}

/** Does the runs of `node` that fall `elapsed` ticks after its start, up to `count` in all. */
export function runDue(
  world: World,
  node: RuneNode,
  scope: Scope,
  elapsed: number,
  count = node.count,
): void {
  const { tickRate } = world.time;
  const budget = budgetOf(world);
  const end = Math.min(count, runsBy(node, elapsed, tickRate));
  for (let repeat = runsBy(node, elapsed - 1, tickRate); repeat < end; repeat++) {
    if (budget.depth >= MAX_DEPTH) throw new OverLimit(`runes start each other more than ${MAX_DEPTH} deep`);
    if (++budget.atOnce > MAX_RUNS_AT_ONCE)
      throw new OverLimit(`it runs more than ${MAX_RUNS_AT_ONCE} runes at once`);
    if (++budget.inTick > MAX_RUNS_PER_TICK)
      throw new OverLimit(`more than ${MAX_RUNS_PER_TICK} runes run in this tick`);
    budget.depth++;
    try {
      node.type.run?.(new Run(world, node, scope, repeat), node.data);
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

/** The scope of the rune at `index` of a list. */
export function scopeFor(node: RuneNode, index: number, scope: Scope): Scope {
  const onCaster =
    node.on === "caster" || (node.on === "either" && scope.targets.length === 0 && !scope.missed);
  const { caster, targets, aim, origin, anchor, seen, missed } = scope;
  const { cause, seed } = descend(scope, index);
  return { cause, seed, caster, targets: onCaster ? [caster] : targets, aim, origin, anchor, seen, missed };
}

/** Runs what is instant, in order, and spawns a running rune for each that has runs to come. */
export function startRunes(world: World, nodes: readonly RuneNode[], outer: Scope): void {
  nodes.forEach((node, index) => {
    const scope = scopeFor(node, index, outer);
    runDue(world, node, scope, 0);
    const { caster, seed, targets } = scope;
    if (runsBy(node, 0, world.time.tickRate) >= node.count || !world.isAlive(caster)) return;
    const [aim, origin] = [packPoint(scope.aim), packPoint(scope.origin)];
    const { entity } = runningOf(world).spawn(
      scope.cause,
      {
        ref: node.ref,
        start: world.tick,
        seed,
        caster,
        targets,
        aim,
        origin,
      },
      lagOf(world, node, scope.seen),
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
  for (const type of setupOf(world).holders) {
    for (const entity of world.query(type)) {
      const held = world.get(entity, type) as { ref: number; caster?: Entity; applier?: Entity } | undefined;
      if (!held || (held.caster ?? held.applier) !== caster || !library.has(held.ref)) continue;
      if (library.spell(held.ref) === library.spell(ref)) world.despawn(entity);
    }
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
