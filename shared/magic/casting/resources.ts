import type { Entity, World } from "../../ecs/index.ts";
import { type Refusal, refuse } from "../../game/index.ts";
import { clamp } from "../../math/math.ts";
import { type Having, setupOf } from "../library/setup.ts";
import type { Spell } from "../library/spell-format.ts";
import { Remainders } from "./components.ts";

export interface Pool {
  readonly current: number;
  readonly max?: number;
}

/** Below this, a remainder is only the error of adding fractions. */
const NEGLIGIBLE = 1e-9;

export function poolOf(world: World, entity: Entity, name: string): Pool | undefined {
  const type = setupOf(world).resources.get(name);
  return type && world.get(entity, type);
}

/**
 * Adds `amount`, which may be negative, and stops at `least` or at the maximum. Gives the change that it made.
 * A field of whole numbers holds the nearest, and the rest is kept for the next change, so small ones add up.
 */
export function changePool(
  world: World,
  entity: Entity,
  type: Having<"current">,
  amount: number,
  least = 0,
): number {
  const { name } = type;
  const pool: Pool | undefined = world.get(entity, type);
  if (!pool || amount === 0) return 0;
  const { type: holds } = type.fields.current;
  const { current } = pool;
  const most = Math.max(current, Math.min(pool.max ?? Infinity, "max" in holds ? holds.max : Infinity));
  const lowest = Math.min(current, Math.max(least, "min" in holds ? holds.min : 0));
  if (holds.kind === "f32" || holds.kind === "f64" || holds.kind === "fixed") {
    const change = clamp(amount, lowest - current, most - current);
    world.set(entity, type, { current: current + change });
    return change;
  }
  const { [name]: before = 0, ...parts }: Record<string, number> = {
    ...world.get(entity, Remainders)?.parts,
  };
  const exact = clamp(current + before + amount, lowest, most);
  const whole = Math.round(exact);
  if (whole !== 0 && Math.abs(exact - whole) > NEGLIGIBLE) parts[name] = exact - whole;
  if (Object.keys(parts).length > 0) world.insert(entity, Remainders({ parts }));
  else if (before !== 0) world.remove(entity, Remainders);
  world.set(entity, type, { current: whole });
  return whole - current;
}

/** What a spell takes of each resource: as it begins, or at each later second. */
export function priceOf(world: World, { cost, costs }: Spell, begins: boolean): Map<string, number> {
  const price = new Map<string, number>();
  if (begins && cost > 0 && setupOf(world).resources.has("mana")) price.set("mana", cost);
  for (const { resource, amount, per_second } of costs) {
    const sum = (price.get(resource) ?? 0) + per_second + (begins ? amount : 0);
    if (sum > 0) price.set(resource, sum);
  }
  return price;
}

export function checkPrice(world: World, caster: Entity, spell: Spell, begins: boolean): Refusal | undefined {
  for (const [name, amount] of priceOf(world, spell, begins)) {
    const has = Math.max(0, poolOf(world, caster, name)?.current ?? 0);
    // A cost never kills.
    if (name === "health" ? has - amount >= 1 : has >= amount) continue;
    return refuse(name === "mana" ? "no_mana" : "no_resource", `${spell.name} needs ${amount} ${name}.`);
  }
  return undefined;
}

export function payPrice(world: World, caster: Entity, spell: Spell, begins: boolean): void {
  for (const [name, amount] of priceOf(world, spell, begins)) {
    const type = setupOf(world).resources.get(name);
    if (type) changePool(world, caster, type, -amount);
  }
}

/** For what began at `start` and goes on: pays if a second begins now, and tells whether it can go on. */
export function keepsPaying(world: World, caster: Entity, spell: Spell, start: number): boolean {
  if (spell.costs.length === 0 || world.tick === start || (world.tick - start) % world.time.tickRate !== 0)
    return true;
  if (checkPrice(world, caster, spell, false)) return false;
  payPrice(world, caster, spell, false);
  return true;
}
