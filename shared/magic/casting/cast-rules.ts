import type { Entity, World } from "../../ecs/index.ts";
import { type CastOptions, type Refusal, refuse } from "../../game/index.ts";
import { show } from "../../game/plugin-tools.ts";
import { forbidden } from "../enchanting/states.ts";
import type { CompiledSpell } from "../library/compile.ts";
import { libraryOf } from "../library/loaded-spells.ts";
import { setupOf } from "../library/setup.ts";
import type { CastAttempt } from "../library/spell-format.ts";
import { isLiving } from "./bodies.ts";
import { cooldownOf } from "./cooldowns.ts";
import { WorldFacts } from "./facts.ts";
import { inProgress } from "./in-progress.ts";
import { atLevel, knows, levelOf, type Tuned, tuned } from "./levels.ts";
import { checkPrice } from "./resources.ts";
import { type Held, stanceIn, windowOf } from "./stances.ts";
import { takeAim } from "./targeting.ts";

/** What a command, or a summon's behaviour, knows that other code does not. */
export interface Commanded {
  readonly cause?: string;
  readonly seen?: number;
  /** Instead of the caster's own. */
  readonly level?: number;
}

export interface Allowed extends CastAttempt, Tuned {
  /** The spell, or the stage of it that is open. */
  readonly compiled: CompiledSpell;
  readonly level: number;
  /** What the cast closes. If that is a toggle, it does nothing else. */
  readonly stance: Held | undefined;
}

function checkBusy({ world, caster, spell, compiled, targets }: Allowed): Refusal | undefined {
  const cast = inProgress(world, caster);
  // Commands come first in a tick, so the caster is free only in the one after the end.
  if (cast) return refuse("busy", `You are casting ${cast.compiled.spell.name}.`, cast.endsAt + 1);
  return spell.ignores_control ? undefined : forbidden(world, caster, compiled.spell.tags, targets);
}

export function checkRequires(cast: Omit<Allowed, "values" | "stance">): Refusal | undefined {
  const { world, caster, spell, compiled, targets, aim, level } = cast;
  const { requires } = compiled;
  if (!requires) return undefined;
  const holds = (target: Entity): boolean =>
    new WorldFacts(world, { caster, targets, aim, numbers: atLevel(level) }, target).holds(requires);
  if (targets.length > 0 ? targets.every(holds) : holds(0)) return undefined;
  return refuse("unmet", spell.unmet ?? `${spell.name} cannot be cast now.`);
}

/** Goes through every rule, and changes nothing. */
export function checkCast(
  world: World,
  caster: Entity,
  id: string,
  options: CastOptions,
  { seen, level = levelOf(world, caster, id) }: Commanded = {},
): Allowed | Refusal {
  const first = libraryOf(world).castable(id);
  if (!first) return refuse("unknown_spell", `There is no spell ${show(id)}.`);
  const { name } = first.spell;
  if (!knows(world, caster, id)) return refuse("not_learned", `You have not learned ${name}.`);
  if (first.passives.length > 0 && first.runes.length === 0)
    return refuse("passive", `${name} works by itself.`);
  if (!isLiving(world, caster)) return refuse("dead", "You are dead.");
  const stance = stanceIn(world, caster, id);
  const compiled = stance ? libraryOf(world).spell(stance.ref) : first;
  const { spell, values } = tuned(world, caster, compiled, level, options.targets?.[0]);
  const known = { world, caster, spell, values, compiled, level, stance };
  if (stance && spell.toggle) return { ...known, targets: [], aim: undefined };

  const aimed = takeAim(world, caster, spell, { targets: options.targets ?? [], aim: options.aim }, seen);
  if ("reason" in aimed) return aimed;
  const readyAt = stance
    ? stance.start + windowOf(world, caster, compiled)[1]
    : cooldownOf(world, caster, compiled, spell).readyAt;
  if (readyAt > world.tick) return refuse("cooldown", `${name} is not ready.`, readyAt);
  const cast = Object.assign(known, aimed);
  let refusal = checkPrice(world, caster, spell, true) ?? checkRequires(cast) ?? checkBusy(cast);
  for (const rule of setupOf(world).rules) refusal ??= rule.check(cast, values) ?? undefined;
  return refusal ?? cast;
}
