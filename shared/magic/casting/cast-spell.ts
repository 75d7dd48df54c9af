import { type Entity, query, type World } from "../../ecs/index.ts";
import {
  type CastOptions,
  causes,
  lagCompensated,
  raise,
  type Refusal,
  refuse,
  seenTickOf,
} from "../../game/index.ts";
import { isHiddenFrom, Lag, NOBODY } from "../../game/plugin-tools.ts";
import { fireOnCast, passWards } from "../enchanting/triggers.ts";
import type { CompiledSpell } from "../library/compile.ts";
import { libraryOf } from "../library/loaded-spells.ts";
import { setupOf } from "../library/setup.ts";
import type { Spell } from "../library/spell-format.ts";
import { activateOrEnd, activateOrRefuse, runningOf, startRunes } from "./activation.ts";
import { isLiving, positionOf } from "./bodies.ts";
import { type Allowed, checkCast, checkRequires, type Commanded } from "./cast-rules.ts";
import { Casting, packPoint, SpellCast, unpackPoint } from "./components.ts";
import { spendCharge } from "./cooldowns.ts";
import { spellEffects } from "./effects.ts";
import {
  channelledBy,
  finishCasting,
  type InProgress,
  inProgress,
  interrupt,
  noteCasting,
} from "./in-progress.ts";
import { atLevel } from "./levels.ts";
import { keepsPaying, payPrice, priceOf } from "./resources.ts";
import { type Lineage, nextLineage, type Scope } from "./scope.ts";
import { closeStance, openStance } from "./stances.ts";
import { type Aimed, checkTarget, takeAim } from "./targeting.ts";

function release(world: World, compiled: CompiledSpell, spell: Spell, scope: Scope): void {
  const { caster, targets, cause } = scope;
  world.writeMessage(SpellCast({ caster, spell: spell.id, targets }));
  raise(world, spellEffects.Cast({ spell: spell.number }), { entity: caster, cause });
  const stance = openStance(world, compiled, scope);
  fireOnCast(world, compiled, spell, scope);
  const computed = compiled.slots.some(({ path }) => path[0] === "channel");
  const reached = passWards(world, compiled, scope);
  const lasts = (computed && spell.channel) || undefined;
  if (reached.length === targets.length) startRunes(world, compiled.runes, scope, lasts);
  else if (reached.length > 0) startRunes(world, compiled.runes, { ...scope, targets: reached }, lasts);
  else finishCasting(world, caster);
  // Its own runes may have ended it, before the later ones had begun.
  if (stance && spell.toggle && !world.isAlive(stance.entity)) closeStance(world, stance);
  if (world.time.ticks(spell.channel) > 0 && !world.has(caster, Casting))
    for (const { entity } of channelledBy(world, caster, compiled, world.tick))
      runningOf(world).despawn(entity);
}

function pay(cast: Allowed): void {
  const { world, caster, spell, compiled, stance } = cast;
  payPrice(world, caster, spell, true);
  if (stance) closeStance(world, stance);
  else spendCharge(world, caster, compiled, spell);
  for (const rule of setupOf(world).rules) rule.pay?.(cast, cast.values);
}

function isFree({ world, spell }: Allowed): boolean {
  return world.time.ticks(spell.cooldown) === 0 && priceOf(world, spell, true).size === 0;
}

function beginCasting(cast: Allowed, lineage: Lineage, seen: number | undefined): void {
  const { world, caster, spell, compiled, targets, aim, level } = cast;
  const from = packPoint(spell.interrupted_by.includes("move") ? positionOf(world, caster) : undefined);
  world.insert(
    caster,
    Casting({ ...lineage, ref: compiled.ref, start: world.tick, targets, aim: packPoint(aim), from }),
  );
  noteCasting(world, caster, compiled, spell, level);
  if (world.has(caster, Lag)) world.remove(caster, Lag);
  if (
    seen !== undefined &&
    seen < world.tick &&
    (spell.lag_compensated || compiled.runes.some((node) => node.keepsLag))
  )
    world.insert(caster, lagCompensated(world, seen));
}

export function castSpell(
  world: World,
  caster: Entity,
  id: string,
  options: CastOptions = {},
  commanded: Commanded = {},
): Refusal | undefined {
  const cast = checkCast(world, caster, id, options, commanded);
  if ("reason" in cast) return cast;
  const { spell, compiled, targets, aim, stance, level } = cast;
  const { cause, seen } = commanded;
  return activateOrRefuse(world, spell.name, () => {
    if (stance && spell.toggle) return closeStance(world, stance);
    const lineage = nextLineage(world, caster, cause, isFree(cast) ? spell.number : undefined);
    pay(cast);
    const waits = world.time.ticks(spell.cast_time + spell.charge_time) > 0;
    if (waits || world.time.ticks(spell.channel) > 0) beginCasting(cast, lineage, seen);
    if (!waits)
      release(world, compiled, spell, { ...lineage, caster, targets, aim, seen, numbers: atLevel(level) });
  });
}

function releaseCast(world: World, caster: Entity, cast: InProgress, aimed: Aimed, seen: number): void {
  const { compiled, spell, cause, seed, start, level } = cast;
  const full = world.time.ticks(spell.charge_time);
  const numbers =
    full > 0 ? { ...atLevel(level), charge: Math.min(1, (world.tick - start) / full) } : atLevel(level);
  release(world, compiled, spell, { cause, seed, caster, ...aimed, seen, numbers });
}

/** Lets go of a charged spell. With no aim and no targets, it goes as it was first aimed. */
export function releaseCharge(
  world: World,
  caster: Entity,
  { targets = [], aim }: CastOptions = {},
  seen = world.tick,
): Refusal | undefined {
  const cast = inProgress(world, caster);
  if (!cast || cast.spell.charge_time === 0) return refuse("not_charging", "You are not charging a spell.");
  if (!isLiving(world, caster)) return refuse("dead", "You are dead.");
  const kept = cast.targets.filter((target) => !isHiddenFrom(world, caster, target));
  const asked = {
    targets: aim || targets.length > 0 ? targets : kept,
    aim: aim ?? (targets.length > 0 ? undefined : unpackPoint(cast.aim)),
  };
  const aimed = takeAim(world, caster, cast.spell, asked, seen);
  if ("reason" in aimed) return aimed;
  const refusal = checkRequires({ ...cast, ...aimed, world, caster });
  if (refusal) return refusal;
  return activateOrRefuse(world, cast.spell.name, () => {
    finishCasting(world, caster);
    releaseCast(world, caster, cast, aimed, seen);
  });
}

/** A channel does not take a target back that it has lost. */
function dropTargets(world: World, caster: Entity, cast: InProgress, kept: readonly Entity[]): void {
  world.set(caster, Casting, { targets: kept });
  const isLost = (target: Entity): boolean => cast.targets.includes(target) && !kept.includes(target);
  for (const { entity, targets } of channelledBy(world, caster, cast.compiled, cast.releasesAt))
    runningOf(world).set(entity, { targets: targets.map((target) => (isLost(target) ? NOBODY : target)) });
}

function advanceCast(world: World, caster: Entity): void {
  const cast = inProgress(world, caster);
  if (!cast) return finishCasting(world, caster);
  const { spell, from } = cast;
  const moved = from.length > 0 && packPoint(positionOf(world, caster)).some((step, i) => step !== from[i]);
  if (moved || !isLiving(world, caster)) return void interrupt(world, caster);
  const seen = seenTickOf(world, caster);
  const targets = cast.targets.filter(
    (target) => !isHiddenFrom(world, caster, target) && !checkTarget(world, caster, target, spell, seen),
  );
  const releases = world.tick === cast.releasesAt && cast.releasesAt > cast.start;
  const channels = world.tick > cast.releasesAt && world.tick < cast.endsAt;
  if ((releases || channels) && targets.length === 0 && cast.targets.length > 0)
    return void interrupt(world, caster);

  if (channels && targets.length < cast.targets.length) dropTargets(world, caster, cast, targets);
  if (world.tick >= cast.endsAt) finishCasting(world, caster);
  if (!releases) return;
  activateOrEnd(
    world,
    { ref: cast.ref, caster },
    () => releaseCast(world, caster, cast, { targets, aim: unpackPoint(cast.aim) }, seen),
    () => finishCasting(world, caster),
  );
}

const CASTERS = query({}, { with: [Casting] });

function castersIn(world: World): Entity[] {
  const casters = world.select(CASTERS).entities();
  return casters.sort((a, b) => (causes.of(world, a) < causes.of(world, b) ? -1 : 1));
}

export function advanceCasts(world: World): void {
  for (const caster of castersIn(world)) advanceCast(world, caster);
}

/** Interrupts the channels and the charges whose next second cannot be paid for. */
export function payForCasts(world: World): void {
  if (!libraryOf(world).features.has("costs")) return;
  for (const caster of castersIn(world)) {
    const cast = inProgress(world, caster);
    if (cast && world.tick < cast.endsAt && !keepsPaying(world, caster, cast.spell, cast.start))
      interrupt(world, caster);
  }
}
