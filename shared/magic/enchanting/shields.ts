import type { Entity, World } from "../../ecs/index.ts";
import { Absorbed } from "../casting/components.ts";
import { LARGEST } from "../library/rune-type.ts";
import { type Applied, definitionOf } from "./applied.ts";
import { changesTo, countsFor, modifiersOf } from "./attributes.ts";
import { endEnchantment } from "./endings.ts";
import { inForce } from "./suspension.ts";

/** Before any `multiply`. */
export function shieldLeft(world: World, applied: Applied): number {
  if (!definitionOf(world, applied).modifiers.some(({ attribute }) => attribute === "shield")) return 0;
  let size = 0;
  for (const { attribute, add } of modifiersOf(world, applied)) if (attribute === "shield") size += add;
  return Math.max(0, size - (world.get(applied.entity, Absorbed)?.amount ?? 0));
}

function shieldsOf(world: World, host: Entity, tags?: readonly string[]): Applied[] {
  return inForce(world, host).filter(
    (applied) => shieldLeft(world, applied) > 0 && countsFor(definitionOf(world, applied), tags),
  );
}

function factorOf(world: World, host: Entity, tags?: readonly string[]): number {
  return changesTo(world, host, "shield", tags).reduce(
    (all, { multiply }) => Math.min(LARGEST, all * multiply),
    1,
  );
}

/** Returns how much more damage an entity's shields can absorb. */
export function shieldOf(world: World, entity: Entity): number {
  const left = shieldsOf(world, entity).reduce((sum, applied) => sum + shieldLeft(world, applied), 0);
  return left > 0 ? left * factorOf(world, entity) : 0;
}

/** Spends shields, the oldest first. Gives the damage that gets through, and a function that ends the spent ones. */
export function absorb(
  world: World,
  target: Entity,
  damage: number,
  tags: readonly string[],
): [number, () => void] {
  const shields = shieldsOf(world, target, tags);
  const factor = shields.length > 0 ? factorOf(world, target, tags) : 0;
  const spent: Applied[] = [];
  let rest = damage;
  for (const applied of shields) {
    const left = shieldLeft(world, applied) * factor;
    const taken = Math.min(left, rest);
    if (taken === 0) continue;
    rest -= taken;
    const amount = (world.get(applied.entity, Absorbed)?.amount ?? 0) + taken / factor;
    world.insert(applied.entity, Absorbed({ amount }));
    if (taken === left) spent.push(applied);
  }
  return [rest, () => spent.forEach((applied) => endEnchantment(world, applied, "broken"))];
}
