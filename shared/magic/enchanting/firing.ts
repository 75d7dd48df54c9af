import type { Entity, World } from "../../ecs/index.ts";
import { budgetOf, startRunes } from "../casting/activation.ts";
import { isLiving } from "../casting/bodies.ts";
import { type Numbers, Recharging } from "../casting/components.ts";
import { WorldFacts } from "../casting/facts.ts";
import { note } from "../casting/memory.ts";
import { descend, type Lineage, type Scope, scopeWith } from "../casting/scope.ts";
import type { RuneNode } from "../library/compile.ts";
import { tagKey } from "../library/formula/slots.ts";
import { libraryOf } from "../library/loaded-spells.ts";
import { perWorld } from "../library/setup.ts";
import {
  type Applied,
  definitionOf,
  enchantmentsOf,
  nodeOf,
  notesOf,
  numbersOf,
  runesOf,
  USED,
} from "./applied.ts";
import { countsFor } from "./attributes.ts";
import type { Reaction } from "./definition.ts";
import { endEnchantment } from "./endings.ts";
import { isSuspended } from "./suspension.ts";

/** Something that happens to a host, or that it does. */
export interface Happening extends Lineage, Pick<Scope, "origin" | "anchor" | "seen"> {
  readonly other: Entity;
  readonly tags: readonly string[];
  /** A `before_` list may change it. */
  amount: number;
  readonly absorbed?: number;
}

/** The triggers that are firing now, the innermost last. None outlives its tick. */
export const firingOf = perWorld((): { entity: Entity; happening: Happening }[] => []);

export function readyAtOf(world: World, { entity }: Applied): number {
  return world.get(entity, Recharging)?.readyAt ?? 0;
}

/** The enchantment's own numbers, with an event's tags in place of those of the event that applied it. */
export function numbersAt(
  world: World,
  applied: Applied,
  tags: readonly string[],
  more?: Numbers,
): Numbers | undefined {
  const own = numbersOf(world, applied);
  if (!own) return undefined;
  const kept = Object.entries(own).filter(([name]) => !name.startsWith(tagKey("")));
  return { ...Object.fromEntries([...kept, ...tags.map((tag) => [tagKey(tag), 1])]), ...more };
}

/** Starts `runes`, if the enchantment is ready and its condition holds. */
export function fire(
  world: World,
  applied: Applied,
  scope: Scope,
  runes: readonly RuneNode[] = runesOf(world, applied),
): void {
  if (!world.isAlive(applied.entity) || isSuspended(world, applied)) return;
  const { cooldown, only_if, uses } = definitionOf(world, applied);
  const used = uses === null ? 0 : (notesOf(world, applied)?.[USED] ?? 0);
  if ((cooldown > 0 && readyAtOf(world, applied) > world.tick) || used >= (uses ?? Infinity)) return;
  const inner = scopeWith(scope, scope, {
    host: applied.host,
    numbers: scope.numbers ?? numbersOf(world, applied),
  });
  const condition = only_if === null ? undefined : nodeOf(world, applied).formulas.get(only_if);
  if (
    condition &&
    !new WorldFacts(world, scopeWith(inner, descend(inner, -1)), scope.targets[0]).holds(condition)
  )
    return;
  const ticks = world.time.ticks(cooldown);
  if (ticks > 0) world.insert(applied.entity, Recharging({ readyAt: world.tick + ticks }));
  if (uses !== null) note(world, applied.entity, { [USED]: used + 1 });
  apart(world, () => startRunes(world, runes, inner));
  if (used + 1 === uses) endEnchantment(world, applied, "broken");
}

/** What a trigger deals is no part of the `dealt` of the rune that set it off. */
export function apart(world: World, work: () => void): void {
  const budget = budgetOf(world);
  const { handed } = budget;
  budget.handed = undefined;
  try {
    work();
  } finally {
    budget.handed = handed;
  }
}

/** Whether any loaded spell has this list. */
export const isHeard = (world: World, list: Reaction): boolean => libraryOf(world).features.has(list);

/**
 * Fires one list of each of the host's enchantments, the oldest first. An enchantment does not fire while its own
 * runes are running, so two triggers that set each other off each fire once.
 */
export function react(
  world: World,
  host: Entity,
  list: Reaction,
  happening: Happening,
  among = enchantmentsOf(world).of(host),
): void {
  const firing = firingOf(world);
  const { other, tags, absorbed = 0, origin, anchor, seen } = happening;
  const listening = among.filter(
    (applied) => runesOf(world, applied, list).length > 0 && countsFor(definitionOf(world, applied), tags),
  );
  listening.forEach((applied, i) => {
    const { entity, applier: caster } = applied;
    if (!world.isAlive(entity) || firing.some((each) => each.entity === entity)) return;
    if (
      nodeOf(world, applied).passive &&
      list !== "on_death" &&
      list !== "on_damaged" &&
      !isLiving(world, host)
    )
      return;
    const numbers = numbersAt(world, applied, tags, { amount: happening.amount, absorbed });
    const scope = {
      ...descend(happening, i),
      caster,
      targets: [other],
      origin,
      anchor,
      seen,
      missed: true,
      numbers,
    };
    firing.push({ entity, happening });
    try {
      fire(world, applied, scope, runesOf(world, applied, list));
    } finally {
      firing.pop();
    }
  });
}
