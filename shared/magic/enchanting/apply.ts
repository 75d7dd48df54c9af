import type { Bundle, Entity, World } from "../../ecs/index.ts";
import { lagCompensated } from "../../game/index.ts";
import { sameData } from "../../game/plugin-tools.ts";
import type { Vec2 } from "../../math/index.ts";
import { clamp } from "../../math/math.ts";
import { Absorbed, Enchantable, Memory, type Numbers, packPoint } from "../casting/components.ts";
import { WorldFacts } from "../casting/facts.ts";
import { inProgress, interrupt } from "../casting/in-progress.ts";
import { dataWith, fixSlots, fixTiming, memoryOf, note } from "../casting/memory.ts";
import { subjectOf } from "../casting/run.ts";
import { descend, type Scope, scopeWith } from "../casting/scope.ts";
import { areAllies } from "../casting/sides.ts";
import type { RuneNode } from "../library/compile.ts";
import { libraryOf } from "../library/loaded-spells.ts";
import { LARGEST } from "../library/rune-type.ts";
import { setupOf } from "../library/setup.ts";
import {
  type Applied,
  COUNT,
  definitionOf,
  enchantmentsOf,
  enchantmentsWhere,
  endOf,
  nodeOf,
  notesOf,
  runTimed,
} from "./applied.ts";
import { modified } from "./attributes.ts";
import { type Definition, type Reaction, REACTIONS } from "./definition.ts";
import { endEnchantment } from "./endings.ts";
import { isHeard, react } from "./firing.ts";
import { shieldLeft } from "./shields.ts";
import { isImmune } from "./states.ts";
import { isSuspended } from "./suspension.ts";

interface Placing {
  /** For a leash. */
  readonly place?: Vec2;
  /** An aura or a passive keeps it there, so its duration does not run. */
  readonly held?: boolean;
}

const reacts = (definition: Definition): boolean =>
  definition.trigger !== "timed" ||
  Object.keys(REACTIONS).some((list) => definition[list as Reaction].length > 0);

/** Whether the two differ in nothing but their duration. */
function isAlike(
  world: World,
  applied: Applied,
  node: RuneNode,
  definition: Definition,
  scope: Scope,
): boolean {
  const theirs = notesOf(world, applied);
  const own = definitionOf(world, applied);
  const bare = (each: Definition): object => ({ ...each, duration_secs: 0, description: "" });
  if (own !== definition && !sameData(bare(own), bare(definition))) return false;
  const inner = [...node.lists.values()].flat();
  const read = [
    ...inner.flatMap(({ reads }) => [...reads]),
    ...(node.liveSlots.length > 0 ? node.reads : []),
  ];
  return read.every((name) => theirs?.[name] === scope.numbers?.[name]);
}

/** Its start stays, so refreshing neither hastens nor holds back the next run. */
function prolong(
  world: World,
  applied: Applied,
  ticks: number,
  changes: { ref?: number; applier?: Entity },
): void {
  const longest =
    applied.ticks < 0 || ticks < 0
      ? applied.ticks
      : Math.max(applied.ticks, world.tick + ticks - applied.start);
  enchantmentsOf(world).set(applied.entity, { ...changes, ticks: longest });
}

function addToCount(world: World, applied: Applied, { stacks, max_stacks }: Definition, ticks: number): void {
  const most = max_stacks ?? definitionOf(world, applied).max_stacks ?? LARGEST;
  const count = Math.min(most, (notesOf(world, applied)?.[COUNT] ?? 1) + stacks);
  if (count <= 0) return endEnchantment(world, applied, "removed");
  note(world, applied.entity, { [COUNT]: count });
  prolong(world, applied, ticks, {});
}

function ticksFor(world: World, host: Entity, seconds: number, tags: readonly string[]): number {
  const changes =
    libraryOf(world).features.has("spell changes") &&
    !setupOf(world).attributes.includes("enchantment_duration");
  return world.time.ticks(
    changes ? clamp(modified(world, host, "enchantment_duration", seconds, tags), 0, LARGEST) : seconds,
  );
}

/** What an enchantment keeps beside its row. */
function memoryFor(
  world: World,
  node: RuneNode,
  scope: Scope,
  facts: WorldFacts,
  slots: Numbers | undefined,
): Bundle {
  const { trigger, spell, runes, stacking, stacks, max_stacks } = dataWith(node, slots) as Definition;
  let own = slots;
  if (stacking === "count") own = { ...own, [COUNT]: Math.min(stacks, max_stacks ?? LARGEST) };
  for (const inner of trigger === "timed" ? libraryOf(world).held(node, spell ?? runes) : [])
    if (inner.timing) own = { ...own, ...fixTiming(inner, facts) };
  return memoryOf(world, node, { numbers: scope.numbers }, own);
}

function put(world: World, node: RuneNode, host: Entity, scope: Scope, placing: Placing): boolean {
  if (!world.has(host, Enchantable)) return false;
  const { caster: applier, cause, seed } = scope;
  const facts = new WorldFacts(world, scopeWith(scope, scope, { host }), subjectOf(node, scope, host));
  const slots = fixSlots(node, facts);
  const definition = dataWith(node, slots) as Definition;
  const { name, tags, stacking, max_stacks, duration_secs, silences, states, leash } = definition;
  const spellTags = node.owner.spell.tags;
  const hostile = spellTags.length > 0 && !areAllies(world, applier, host);
  if (!node.passive && isImmune(world, host, hostile ? [...tags, ...spellTags] : tags)) return false;
  // A passive neither gives way to another of its name, nor pushes one out. Only its count can change.
  const named = node.passive ? [] : enchantmentsWhere(world, host, (other) => other.name === name);
  const same = stacking === "count" ? named : named.filter((applied) => !nodeOf(world, applied).passive);
  if (stacking === "ignore" && same.length > 0) return false;
  const stops = silences || states.includes("feared") || states.includes("taunted");
  const rests = isSuspended(world, { host, ref: node.ref });
  if (stops && !rests && !inProgress(world, host)?.spell.ignores_control) interrupt(world, host);

  const ticks = duration_secs === null || placing.held ? -1 : ticksFor(world, host, duration_secs, tags);
  if (stacking === "count" && same.length > 0) return (addToCount(world, same[0], definition, ticks), true);
  if (stacking === "count" && definition.stacks <= 0) return false;
  const memory = memoryFor(world, node, scope, facts, slots);
  const refreshes = stacking === "refresh" && ticks >= 0 && same.every((applied) => applied.ticks >= 0);
  let applied = refreshes ? same.find((each) => isAlike(world, each, node, definition, scope)) : undefined;
  const isNew = !applied;
  if (applied) {
    prolong(world, applied, ticks, { ref: node.ref, applier });
    for (const type of [Absorbed, Memory])
      if (world.has(applied.entity, type)) world.remove(applied.entity, type);
    world.insert(applied.entity, memory);
  } else {
    // One of another strength keeps its own time beside the new one, unless both would fire at one event.
    const room =
      stacking === "stack" ? (max_stacks ?? Infinity) - 1 : refreshes && !reacts(definition) ? Infinity : 0;
    for (const old of same.slice(0, Math.max(0, same.length - room))) endEnchantment(world, old, "replaced");
    applied = enchantmentsOf(world).spawn(
      cause,
      { ref: node.ref, start: world.tick, seed, host, applier, ticks },
      memory,
      node.keepsLag && definition.trigger === "on_area"
        ? lagCompensated(world, scope.seen ?? world.tick)
        : [],
    );
  }
  if (leash !== null && definition.leash_to === "place")
    world.insert(
      applied.entity,
      Memory({ ...world.get(applied.entity, Memory), source: packPoint(placing.place) }),
    );
  if (!isNew) return true;
  if (definition.trigger === "timed" && !rests) runTimed(world, applied);
  if (world.isAlive(applied.entity) && endOf(world, applied) <= world.tick)
    endEnchantment(world, applied, "expired");
  return true;
}

/** Apart from the steps of an enchantment's own runes, and of its end. */
const NOTICE_STEP = -2;

/** Tells whether the host took it. The scope's caster is the applier. */
export function applyEnchantment(
  world: World,
  node: RuneNode,
  host: Entity,
  scope: Scope,
  placing: Placing = {},
): boolean {
  if (!put(world, node, host, scope, placing)) return false;
  if (placing.held || !isHeard(world, "on_enchanted")) return true;
  const { name, tags } = node.data as Definition;
  const all = enchantmentsOf(world).of(host);
  const others = all.filter(({ ref }) => ref !== node.ref);
  const taken = all.filter(({ ref }) => ref === node.ref).at(-1);
  const amount = taken ? shieldLeft(world, taken) : 0;
  const happening = { ...descend(scope, NOTICE_STEP), other: scope.caster, tags: [name, ...tags], amount };
  react(world, host, "on_enchanted", happening, others);
  return true;
}
