import type { Entity, World } from "../../ecs/index.ts";
import { clamp } from "../../math/math.ts";
import { WorldFacts } from "../casting/facts.ts";
import { isCarried } from "../casting/moving.ts";
import { withValues } from "../library/formula/slots.ts";
import { type Library, libraryOf } from "../library/loaded-spells.ts";
import { LARGEST } from "../library/rune-type.ts";
import { perWorld, setupOf } from "../library/setup.ts";
import { type Applied, definitionOf, enchantmentsOf, nodeOf, scopeOf } from "./applied.ts";
import type { Definition, State } from "./definition.ts";
import { inForce } from "./suspension.ts";

type Modifier = Definition["modifiers"][number];

/** A live modifier may read an attribute that has live modifiers. Past this depth those are left out. */
const DEEPEST = 2;
const STRENGTH = "enchantment_strength";

/** The enchantments whose live modifiers are being worked out. */
const readingOf = perWorld((): Entity[] => []);

/** With the present values of those that are live. None counts towards what it reads itself. */
export function modifiersOf(world: World, applied: Applied): readonly Modifier[] {
  const definition = definitionOf(world, applied);
  const { liveSlots } = nodeOf(world, applied);
  if (liveSlots.length === 0) return definition.modifiers;
  const reading = readingOf(world);
  if (reading.length >= DEEPEST || reading.includes(applied.entity))
    return definition.modifiers.filter((_, i) => !liveSlots.some(({ path }) => path[1] === i));
  reading.push(applied.entity);
  try {
    return withValues(definition, liveSlots, new WorldFacts(world, scopeOf(world, applied), applied.host))
      .modifiers;
  } finally {
    reading.pop();
  }
}

export const countsFor = ({ for_tags }: Definition, tags: readonly string[] | undefined): boolean =>
  for_tags.length === 0 || tags === undefined || for_tags.some((tag) => tags.includes(tag));

export interface Change {
  readonly add: number;
  readonly multiply: number;
  /** The name of its enchantment, if that refreshes. */
  readonly rivals: string | undefined;
}

const strengthOf = ({ add, multiply }: Change): number => Math.abs(add) + Math.abs(multiply - 1);

function changesAttribute({ modifiers }: Definition, name: string): boolean {
  for (let i = 0; i < modifiers.length; i++) if (modifiers[i].attribute === name) return true;
  return false;
}

/** The share of their effect that the host's enchantments with these tags have. Slow resistance lowers it. */
function strengthFor(world: World, host: Entity, tags: readonly string[]): number {
  if (setupOf(world).attributes.includes(STRENGTH)) return 1;
  return clamp(modified(world, host, STRENGTH, 1, tags), 0, LARGEST);
}

/** What each of the host's enchantments does to an attribute. Of those of one name that refresh, the strongest counts. */
export function changesTo(world: World, host: Entity, name: string, tags?: readonly string[]): Change[] {
  const changes: Change[] = [];
  const library = libraryOf(world);
  const isScaled = name !== STRENGTH && name !== "shield" && library.features.has("spell changes");
  for (const applied of inForce(world, host)) {
    const node = library.rune(applied.ref);
    const definition = node.data as Definition;
    if (!changesAttribute(definition, name) || !countsFor(definition, tags)) continue;
    const isPlain = node.slots.length + node.liveSlots.length === 0;
    const change = {
      add: 0,
      multiply: 1,
      rivals: definition.stacking === "refresh" ? definition.name : undefined,
    };
    for (const { attribute, add, multiply } of isPlain ? definition.modifiers : modifiersOf(world, applied)) {
      if (attribute !== name) continue;
      change.add += add;
      change.multiply = Math.min(LARGEST, change.multiply * multiply);
    }
    const share = isScaled ? strengthFor(world, host, definition.tags) : 1;
    if (share !== 1) {
      change.add *= share;
      change.multiply = clamp(1 + (change.multiply - 1) * share, 0, LARGEST);
    }
    const rival =
      change.rivals === undefined ? -1 : changes.findIndex(({ rivals }) => rivals === change.rivals);
    if (rival < 0) changes.push(change);
    else if (strengthOf(change) > strengthOf(changes[rival])) changes[rival] = change;
  }
  return changes;
}

/** `base` plus every `add`, times every `multiply`. The base is never written, so it stays exact. */
export function modified(
  world: World,
  host: Entity,
  name: string,
  base: number,
  tags?: readonly string[],
): number {
  if (enchantmentsOf(world).of(host).length === 0) return base;
  let sum = base;
  let product = 1;
  for (const { add, multiply } of changesTo(world, host, name, tags)) {
    sum += add;
    product = Math.min(LARGEST, product * multiply);
  }
  return sum * product;
}

/** From the game's `stats`. */
export function baseOf(world: World, host: Entity, name: string): number | undefined {
  const { stats } = setupOf(world);
  const value = stats && Object.hasOwn(stats.fields, name) ? world.get(host, stats)?.[name] : undefined;
  return typeof value === "number" || typeof value === "boolean" ? Number(value) : undefined;
}

const HOLDING: readonly State[] = ["rooted", "taunted", "feared"];

/** Whether a state decides where it goes, so that its own walking has to stop. */
function isHeld(library: Library, all: readonly Applied[]): boolean {
  for (const { ref } of all) {
    for (const state of (library.rune(ref).data as Definition).states)
      if (HOLDING.includes(state)) return true;
  }
  return false;
}

/** As a game, or a formula, reads it. A game asks for each walker at each tick. */
export function attributeOf(
  world: World,
  host: Entity,
  name: string,
  base = baseOf(world, host, name) ?? 0,
): number {
  const isSpeed = name === "speed";
  if (isSpeed && isCarried(world, host)) return 0;
  const all = inForce(world, host);
  if (all.length === 0) return base;
  return isSpeed && isHeld(libraryOf(world), all) ? 0 : modified(world, host, name, base);
}
