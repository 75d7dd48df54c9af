import type { Bundle, Entity, RecordValue, Roll, World } from "../../ecs/index.ts";
import { Cause, type EffectType, lagCompensated, raise } from "../../game/index.ts";
import { hidesEntities, type Secret } from "../../game/plugin-tools.ts";
import type { Vec2 } from "../../math/index.ts";
import { sub, tryDirection } from "../../math/vec2.ts";
import type { RuneNode } from "../library/compile.ts";
import { evaluate } from "../library/formula/evaluate.ts";
import { libraryOf } from "../library/loaded-spells.ts";
import type { Affects, RuneContext, RuneData, SeenBodies } from "../library/rune-type.ts";
import { startRunes } from "./activation.ts";
import { facingOf, isAffected, isLiving, positionOf } from "./bodies.ts";
import type { Numbers } from "./components.ts";
import { meets, WorldFacts } from "./facts.ts";
import { fixSlots, memoryOf } from "./memory.ts";
import { descend, type Lineage, type Scope, scopeWith } from "./scope.ts";
import { bodiesSeenBy } from "./seen-bodies.ts";

export function lagOf(world: World, node: RuneNode, seen = world.tick): Bundle {
  return node.keepsLag ? lagCompensated(world, seen) : [];
}

/** Whom a formula means by `target`, in a rune that acts on `entity`. */
export function subjectOf({ on }: RuneNode, scope: Scope, entity: Entity | undefined): Entity | undefined {
  return (on === "targets" || on === "either" ? undefined : scope.focus) ?? entity ?? scope.targets[0];
}

/** The runes inside one that repeats read its number too. */
function withRepeat({ reads }: RuneNode, scope: Scope, repeat: number): Scope {
  return reads.has("repeat") ? scopeWith(scope, scope, { numbers: { ...scope.numbers, repeat } }) : scope;
}

const wayFrom = (from: Vec2 | undefined, to: Vec2 | undefined): Vec2 | undefined =>
  from && to && tryDirection(sub(to, from))?.direction;

/** One run of one rune. */
export class Run implements RuneContext {
  readonly world: World;
  readonly node: RuneNode;
  readonly scope: Scope;
  readonly caster: Entity;
  readonly targets: readonly Entity[];
  readonly origin: Vec2 | undefined;
  readonly aim: Vec2 | undefined;
  readonly repeat: number;
  readonly seen: number;
  readonly #lineage: Lineage;
  /** The first target, even if it is dead. */
  readonly #first: Entity;
  #children = 0;
  #roll: Roll | undefined;
  #secretRoll: Roll | undefined;

  /** It acts on `targets`, which may be a part of the scope's. */
  constructor(world: World, node: RuneNode, scope: Scope, repeat: number, targets = scope.targets) {
    this.world = world;
    this.node = node;
    this.scope = node.interval > 0 || node.timing ? withRepeat(node, scope, repeat) : scope;
    this.caster = scope.caster;
    this.targets = targets.filter((target) => isLiving(world, target));
    this.#first = targets[0] ?? 0;
    this.origin = scope.origin;
    this.aim = scope.aim;
    this.repeat = repeat;
    this.seen = scope.seen ?? world.tick;
    this.#lineage = descend(scope, repeat);
  }

  get bodies(): SeenBodies {
    return bodiesSeenBy(this.world, this.caster, this.node.compensated ? this.seen : undefined);
  }

  /** For what this run spawns to go on with its work. `seenTickOf` reads it back. */
  get lag(): Bundle {
    return lagOf(this.world, this.node, this.seen);
  }

  /** The same for its numbers and its scope. `recall` and `dataOf` read it back. */
  memory(target?: Entity): Bundle {
    const { caster, numbers, host } = this.scope;
    const own = this.node.slots.length > 0 ? fixSlots(this.node, this.facts(target)) : undefined;
    return memoryOf(this.world, this.node, { caster, numbers, host }, own);
  }

  get place(): Vec2 {
    const { world, caster } = this;
    const own = positionOf(world, caster);
    if (own && this.node.on === "caster") return own;
    return this.origin ?? this.aim ?? this.bodies.positionOf(this.#first) ?? own ?? { x: 0, y: 0 };
  }

  /** Where the cast's target is, for a rune that acts on another entity. */
  get focus(): Vec2 | undefined {
    return this.scope.focus === undefined ? undefined : this.bodies.positionOf(this.scope.focus);
  }

  /** The aim, unless a beam, a chain or a projectile has carried the spell on since. */
  get ahead(): Vec2 | undefined {
    return this.scope.source ? undefined : this.aim;
  }

  /** The unit vector from `from` to `to`. If that gives none, it is the way that the spell was going. */
  heading(from: Vec2, to: Vec2 | undefined): Vec2 {
    const { world, caster } = this;
    return (
      wayFrom(from, to) ??
      wayFrom(this.scope.source, this.origin ?? from) ??
      wayFrom(from, this.focus) ??
      wayFrom(positionOf(world, caster), from) ??
      facingOf(world, caster)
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

  /** What its formulas read, for one of its targets. `salt` gives other random numbers. */
  facts(target: Entity | undefined = this.targets[0], salt = 0): WorldFacts {
    const setting = scopeWith(this.scope, descend(this.#lineage, salt));
    return new WorldFacts(this.world, setting, subjectOf(this.node, this.scope, target));
  }

  /** The value of one of its fields of the type `formula`. `subject` is taken as it is, whatever the rune's `on`. */
  evaluate(text: string, subject: Entity | undefined, salt = 0): number {
    const formula = this.node.formulas.get(text);
    const setting = scopeWith(this.scope, descend(this.#lineage, salt));
    return formula ? evaluate(formula, new WorldFacts(this.world, setting, subject)) : 0;
  }

  /** Whether `body` is of the side, and meets the condition, that a rune's fields ask for. */
  reaches({ affects, where }: { affects: Affects; where: string | null }, body: Entity): boolean {
    return (
      isAffected(this.world, this.caster, affects, body) &&
      meets(this.world, this.node, where, this.scope, body)
    );
  }

  /** The scope's numbers with `more`, if its spell can read them. */
  numbersWith(more: Numbers): Numbers | undefined {
    return this.node.reads.size > 0 ? { ...this.scope.numbers, ...more } : this.scope.numbers;
  }

  /** The lineage of the next thing that this run starts. */
  nextChild(): Lineage {
    return descend(this.#lineage, this.#children++);
  }

  /** In a game that hides entities: the one whose position `point` was taken from, if any. */
  anchorOf(point: Vec2 | undefined, targets: readonly Entity[] = []): Entity | undefined {
    if (point === undefined || !hidesEntities(this.world)) return undefined;
    const isThere = (other: Vec2 | undefined): boolean => other?.x === point.x && other.y === point.y;
    if (isThere(this.origin)) return this.scope.anchor;
    if (isThere(this.aim)) return undefined;
    const candidates = [this.caster, this.#first, ...targets];
    return candidates.find(
      (entity) => isThere(positionOf(this.world, entity)) || isThere(this.bodies.positionOf(entity)),
    );
  }

  run(runes: readonly RuneData[] | string, at: { targets?: readonly Entity[]; origin?: Vec2 } = {}): void {
    this.start(runes, { targets: at.targets, origin: at.origin });
  }

  /** Like `run`, and it can change any part of the scope. */
  start(runes: readonly RuneData[] | string, changes: Partial<Scope>): void {
    const { scope } = this;
    const { targets = this.targets, origin = this.origin } = changes;
    const keepsTargets = targets.every((target) => this.targets.includes(target));
    const inner = scopeWith(scope, this.nextChild(), {
      anchor: this.anchorOf(origin, targets),
      missed: changes.targets !== undefined || scope.missed || scope.targets.length > 0,
      bound: keepsTargets ? scope.bound : undefined,
      focus: keepsTargets ? scope.focus : undefined,
      struck: origin === this.origin && scope.struck,
      ...changes,
      targets,
      origin,
    });
    startRunes(this.world, libraryOf(this.world).held(this.node, runes), inner);
  }

  spawn(...bundles: Bundle[]): Entity {
    return this.world.spawn(Cause({ path: this.nextChild().cause }), bundles);
  }

  raise(effect: RecordValue<EffectType>, entity = this.caster, secrets?: readonly Secret[]): void {
    raise(this.world, effect, { entity, cause: this.#lineage.cause, secrets });
  }
}
