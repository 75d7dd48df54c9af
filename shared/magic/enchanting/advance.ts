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
import { endEnchantment, isMortal } from "./endings.ts";
import { fire } from "./firing.ts";
import { watchArea, watchMoves } from "./triggers.ts";

function wakesAt(world: World, applied: Applied): number {
  if (!libraryOf(world).has(applied.ref)) return world.tick;
  const definition = definitionOf(world, applied);
  const { trigger, aura, until, leash } = definition;
  if (trigger === "on_area" || trigger === "on_despawn") return world.tick;
  if (
    aura.length > 0 ||
    until !== null ||
    leash !== null ||
    drives(definition) ||
    definition.on_move.length > 0
  )
    return world.tick;
  // The ledger keeps this answer until the row changes, and a computed timing is no part of the row.
  if (trigger === "timed" && runesOf(world, applied).some(({ timing }) => timing)) return world.tick;
  return Math.min(endOf(world, applied), nextTimedRun(world, applied));
}

function isOver(world: World, applied: Applied, until: string | null): boolean {
  const condition = until === null ? undefined : nodeOf(world, applied).formulas.get(until);
  return !!condition && new WorldFacts(world, scopeOf(world, applied), applied.host).holds(condition);
}

function advance(world: World, applied: Applied): void {
  const { entity, ref, applier, host } = applied;
  const end = (): void => endEnchantment(world, applied, "gone");
  if (!libraryOf(world).has(ref)) return end();
  const definition = definitionOf(world, applied);
  const { trigger, aura, until, leash } = definition;
  const attempt = (work: (world: World, applied: Applied) => void): void => {
    if (world.isAlive(entity))
      activateOrEnd(world, { ref, caster: applier }, () => work(world, applied), end);
  };
  const gone = world.get(entity, HostGone);
  if (gone) {
    const [origin, anchor] = [unpackPoint(gone.origin), isConcealed(world, entity) ? NOBODY : host];
    attempt(() =>
      fire(world, applied, { ...descend(applied, 0), caster: applier, targets: [], origin, anchor }),
    );
    return end();
  }
  // A game may take an entity's life without a `Killed`.
  const isDead = world.isAlive(host) && !isLiving(world, host);
  if (isDead && isMortal(world, applied)) return endEnchantment(world, applied, "removed");
  const rests = isDead && nodeOf(world, applied).passive;
  if (isOver(world, applied, until)) return endEnchantment(world, applied, "broken");
  if (trigger === "on_area" && !rests) attempt(watchArea);
  if (trigger === "timed" && world.tick > applied.start && !rests && runesOf(world, applied).length > 0)
    attempt(runTimed);
  if (aura.length > 0) attempt(spreadAura);
  if (drives(definition)) attempt(drive);
  if (leash !== null) attempt(holdLeash);
  if (definition.on_move.length > 0) attempt(watchMoves);
  // Its own runes may have refreshed it.
  const now = enchantmentsOf(world).get(entity);
  if (now && endOf(world, now) <= world.tick) endEnchantment(world, now, "expired");
}

export function advanceEnchantments(world: World): void {
  enchantmentsOf(world).due(wakesAt, advance);
}
