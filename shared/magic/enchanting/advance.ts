import type { World } from "../../ecs/index.ts";
import { isConcealed, NOBODY } from "../../game/plugin-tools.ts";
import { activateOrEnd } from "../casting/activation.ts";
import { isLiving } from "../casting/bodies.ts";
import { HostGone, unpackPoint } from "../casting/components.ts";
import { WorldFacts } from "../casting/facts.ts";
import { descend } from "../casting/scope.ts";
import { libraryOf } from "../library/loaded-spells.ts";
import {
  type Applied,
  definitionOf,
  enchantmentsOf,
  endOf,
  nextTimedRun,
  nodeOf,
  runesOf,
  runTimed,
  scopeOf,
} from "./applied.ts";
import { spreadAura } from "./auras.ts";
import { drive, drives, holdLeash } from "./behaviours.ts";
import type { Definition } from "./definition.ts";
import { endEnchantment, isMortal } from "./endings.ts";
import { fire } from "./firing.ts";
import { watchArea, watchMoves } from "./triggers.ts";
import { isSuspended } from "./suspension.ts";

function worksEachTick(definition: Definition): boolean {
  const { aura, until, leash, on_move } = definition;
  return aura.length > 0 || until !== null || leash !== null || on_move.length > 0 || drives(definition);
}

function wakesAt(world: World, applied: Applied): number {
  if (!libraryOf(world).has(applied.ref)) return world.tick;
  const definition = definitionOf(world, applied);
  const { trigger } = definition;
  if (trigger === "on_area" || trigger === "on_despawn" || worksEachTick(definition)) return world.tick;
  // The ledger keeps this answer until the row changes, and a computed timing is no part of the row.
  if (trigger === "timed" && runesOf(world, applied).some(({ timing }) => timing)) return world.tick;
  return Math.min(endOf(world, applied), nextTimedRun(world, applied));
}

function isOver(world: World, applied: Applied, until: string | null): boolean {
  const condition = until === null ? undefined : nodeOf(world, applied).formulas.get(until);
  return !!condition && new WorldFacts(world, scopeOf(world, applied), applied.host).holds(condition);
}

/** A throw ends the enchantment. */
function attempt(world: World, applied: Applied, work: (world: World, applied: Applied) => void): void {
  if (!world.isAlive(applied.entity)) return;
  activateOrEnd(
    world,
    { ref: applied.ref, caster: applied.applier },
    () => work(world, applied),
    () => endEnchantment(world, applied, "gone"),
  );
}

function advance(world: World, applied: Applied): void {
  const { entity, ref, applier, host } = applied;
  if (!libraryOf(world).has(ref)) return endEnchantment(world, applied, "gone");
  const definition = definitionOf(world, applied);
  const { trigger, aura, until, leash } = definition;
  const gone = trigger === "on_despawn" ? world.get(entity, HostGone) : undefined;
  // It is woken at every tick only to find that.
  if (!gone && trigger === "on_despawn" && applied.ticks < 0 && !worksEachTick(definition)) return;
  if (gone) {
    const [origin, anchor] = [unpackPoint(gone.origin), isConcealed(world, entity) ? NOBODY : host];
    attempt(world, applied, () =>
      fire(world, applied, { ...descend(applied, 0), caster: applier, targets: [], origin, anchor }),
    );
    return endEnchantment(world, applied, "gone");
  }
  // A game may take an entity's life without a `Killed`.
  const isDead = world.isAlive(host) && !isLiving(world, host);
  if (isDead && isMortal(world, applied)) return endEnchantment(world, applied, "removed");
  const rests = (isDead && nodeOf(world, applied).passive) || isSuspended(world, applied);
  if (isOver(world, applied, until)) return endEnchantment(world, applied, "broken");
  if (trigger === "on_area" && !rests) attempt(world, applied, watchArea);
  if (trigger === "timed" && world.tick > applied.start && !rests && runesOf(world, applied).length > 0)
    attempt(world, applied, runTimed);
  if (aura.length > 0) attempt(world, applied, spreadAura);
  if (drives(definition)) attempt(world, applied, drive);
  if (leash !== null) attempt(world, applied, holdLeash);
  if (definition.on_move.length > 0) attempt(world, applied, watchMoves);
  // Its own runes may have refreshed it.
  const now = enchantmentsOf(world).get(entity);
  if (now && endOf(world, now) <= world.tick) endEnchantment(world, now, "expired");
}

export function advanceEnchantments(world: World): void {
  enchantmentsOf(world).due(wakesAt, advance);
}
