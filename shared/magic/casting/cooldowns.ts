import type { Entity, World } from "../../ecs/index.ts";
import type { CompiledSpell } from "../library/compile.ts";
import { Caster } from "./components.ts";

export interface Cooldown {
  /** Casts that are ready now. */
  readonly charges: number;
  /** The first tick with a charge. It is not in the future if there is one now. */
  readonly readyAt: number;
  /** The tick at which every charge is back. */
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

export function cooldownOf(world: World, caster: Entity, { spell, version }: CompiledSpell): Cooldown {
  const fullAt = timersOf(world, caster).get(version.timer) ?? world.tick;
  const ticks = world.time.ticks(spell.cooldown);
  const missing = fullAt > world.tick ? Math.ceil((fullAt - world.tick) / ticks) : 0;
  return {
    charges: Math.max(0, spell.charges - missing),
    readyAt: fullAt - (spell.charges - 1) * ticks,
    fullAt,
  };
}

export function spendCharge(world: World, caster: Entity, { spell, version }: CompiledSpell): void {
  const ticks = world.time.ticks(spell.cooldown);
  if (ticks === 0) return;
  const timers = timersOf(world, caster);
  timers.set(version.timer, (timers.get(version.timer) ?? world.tick) + ticks);
  const cooldowns = [...timers].flatMap(([timer, fullAt]) => [timer, fullAt - world.tick]);
  world.set(caster, Caster, { cooldowns, since: world.tick });
}
