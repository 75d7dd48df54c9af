import type { Entity, World } from "../../ecs/index.ts";
import type { CompiledSpell } from "../library/compile.ts";
import type { Spell } from "../library/spell-format.ts";
import { Caster } from "./components.ts";

/** The state of a spell's cooldown, from `spells.cooldown`. */
export interface Cooldown {
  /** How many casts are ready now. */
  readonly charges: number;
  /** The first tick at which a charge is ready. If one is ready now, it is not in the future. */
  readonly readyAt: number;
  /** The tick at which all charges are ready. */
  readonly fullAt: number;
}

/** The timers that have not run out, each with the tick at which it will. */
function timersOf(world: World, caster: Entity): Map<number, number> {
  const { cooldowns = [], since = 0 } = world.get(caster, Caster) ?? {};
  const timers = new Map<number, number>();
  for (let i = 0; i + 1 < cooldowns.length; i += 2) {
    if (since + cooldowns[i + 1] > world.tick) timers.set(cooldowns[i], since + cooldowns[i + 1]);
  }
  return timers;
}

/** `spell` is `compiled` as this caster has it. */
export function cooldownOf(world: World, caster: Entity, { version }: CompiledSpell, spell: Spell): Cooldown {
  const fullAt = timersOf(world, caster).get(version.timer) ?? world.tick;
  const ticks = world.time.ticks(spell.cooldown);
  const missing = fullAt > world.tick ? Math.ceil((fullAt - world.tick) / ticks) : 0;
  return {
    charges: Math.max(0, spell.charges - missing),
    readyAt: fullAt - (spell.charges - 1) * ticks,
    fullAt,
  };
}

export function ticksToFull(world: World, caster: Entity, { version }: CompiledSpell): number {
  return (timersOf(world, caster).get(version.timer) ?? world.tick) - world.tick;
}

/** Sets the ticks until all charges are back. */
export function setCooldown(world: World, caster: Entity, { version }: CompiledSpell, ticks: number): void {
  const timers = timersOf(world, caster);
  if (ticks > 0) timers.set(version.timer, world.tick + ticks);
  else if (!timers.delete(version.timer)) return;
  const cooldowns = [...timers].flatMap(([timer, fullAt]) => [timer, fullAt - world.tick]);
  if (world.has(caster, Caster)) world.set(caster, Caster, { cooldowns, since: world.tick });
  else world.insert(caster, Caster({ cooldowns, since: world.tick }));
}

export function spendCharge(world: World, caster: Entity, compiled: CompiledSpell, spell: Spell): void {
  const ticks = world.time.ticks(spell.cooldown);
  if (ticks > 0) setCooldown(world, caster, compiled, ticksToFull(world, caster, compiled) + ticks);
}

/** The charge that is coming back starts again. */
export function restartCooldown(world: World, caster: Entity, compiled: CompiledSpell, spell: Spell): void {
  const ticks = world.time.ticks(spell.cooldown);
  if (ticks === 0 || !world.isAlive(caster)) return;
  setCooldown(
    world,
    caster,
    compiled,
    Math.max(1, Math.ceil(ticksToFull(world, caster, compiled) / ticks)) * ticks,
  );
}
