import type { Entity, World } from "../../ecs/index.ts";
import { ownerOf, type Refusal, refuse, seenTickOf } from "../../game/index.ts";
import { show } from "../../game/plugin-tools.ts";
import { circle } from "../../math/geometry.ts";
import { distance } from "../../math/vec2.ts";
import { activateOrRefuse } from "../casting/activation.ts";
import { inSight, isAffected, isLiving, positionOf } from "../casting/bodies.ts";
import { Recharging } from "../casting/components.ts";
import { note } from "../casting/memory.ts";
import { priceOf } from "../casting/resources.ts";
import { descend, nextLineage, type Scope, scopeWith } from "../casting/scope.ts";
import { bodiesSeenBy } from "../casting/seen-bodies.ts";
import { checkTarget } from "../casting/targeting.ts";
import type { CompiledSpell } from "../library/compile.ts";
import type { Spell } from "../library/spell-format.ts";
import { type Applied, definitionOf, enchantmentsOf, enchantmentsWhere, nodeOf, notesOf } from "./applied.ts";
import { noteInside } from "./area-members.ts";
import { countsFor } from "./attributes.ts";
import { fire, isHeard, numbersAt, react, readyAtOf } from "./firing.ts";
import { forbidden } from "./states.ts";
import { isSuspended } from "./suspension.ts";

export function fireOnCast(world: World, { tags }: CompiledSpell, spell: Spell, scope: Scope): void {
  const listening = enchantmentsWhere(
    world,
    scope.caster,
    (each) => each.trigger === "on_cast" && countsFor(each, tags),
  );
  listening.forEach((applied, i) => {
    const amount = priceOf(world, spell, true).get("mana") ?? 0;
    const numbers = numbersAt(world, applied, tags, { amount, charge: scope.numbers?.charge ?? 0 });
    // Negative steps keep these apart from the spell's own runes.
    fire(world, applied, scopeWith(scope, descend(scope, -1 - i), { numbers }));
  });
}

/** Who asked for a trigger, if a player did. */
export interface Sender {
  readonly player: Entity;
  readonly cause: string;
  readonly seen: number;
}

/** The enchantments that would fire, or why none would. It changes nothing. */
export function checkTrigger(
  world: World,
  source: Entity,
  name: string,
  targets: readonly Entity[],
  player = 0,
  seen?: number,
): Applied[] | Refusal {
  if (!world.isAlive(source)) return refuse("invalid_target", "That source is gone.");
  if (player !== 0 && ownerOf(world, source) !== player) return refuse("not_owner", "That is not yours.");
  const named = enchantmentsOf(world)
    .of(source)
    .filter((applied) => {
      const { name: own, trigger } = definitionOf(world, applied);
      return own === name && (trigger === "on_demand" || trigger === "on_area");
    });
  if (named.length === 0) return refuse("unknown_enchantment", `That has no ${show(name)} to trigger.`);
  // The applier is the caster, and nobody casts in another's name.
  const own = named.filter(({ applier }) => player === 0 || ownerOf(world, applier) === player);
  if (own.length === 0) return refuse("not_owner", `Someone else applied ${name}.`);
  if (player !== 0 && !isLiving(world, player)) return refuse("dead", "You are dead.");
  for (const applied of own) {
    const { range, trigger, radius } = definitionOf(world, applied);
    const reach = {
      name,
      range: range ?? (trigger === "on_area" && player !== 0 ? radius : null),
      lag_compensated: nodeOf(world, applied).compensated,
    };
    for (const target of targets) {
      const refusal = checkTarget(world, source, target, reach, seen);
      if (refusal) return refusal;
    }
  }
  if (own.every((applied) => isSuspended(world, applied))) return refuse("busy", `${name} is suspended.`);
  const readyAt = Math.min(...own.map((applied) => readyAtOf(world, applied)));
  if (readyAt > world.tick) return refuse("cooldown", `${name} is not ready.`, readyAt);
  return forbidden(world, player) ?? own;
}

export function trigger(
  world: World,
  source: Entity,
  name: string,
  named: readonly Entity[],
  sender?: Sender,
): Refusal | undefined {
  const targets = [...new Set(named)];
  const found = checkTrigger(world, source, name, targets, sender?.player, sender?.seen);
  if ("reason" in found) return found;
  return activateOrRefuse(world, name, () => {
    // A trigger is free. Its key is below those of spells.
    const freeKey = -1 - nodeOf(world, found[0]).owner.spell.number;
    const lineage = nextLineage(world, sender?.player || source, sender?.cause, freeKey);
    found.forEach((applied, i) => {
      fire(world, applied, { ...descend(lineage, i), caster: applied.applier, targets, seen: sender?.seen });
      if (!world.isAlive(applied.entity)) return;
      const { cooldown, command_cooldown } = definitionOf(world, applied);
      if (sender && cooldown === 0 && command_cooldown > 0)
        world.insert(
          applied.entity,
          Recharging({ readyAt: world.tick + world.time.ticks(command_cooldown) }),
        );
    });
  });
}

export function watchArea(world: World, applied: Applied): void {
  const { host, applier } = applied;
  const { radius, affects } = definitionOf(world, applied);
  const origin = positionOf(world, host);
  if (!origin) return;
  const seen = seenTickOf(world, applied.entity);
  const bodies = bodiesSeenBy(world, applier, nodeOf(world, applied).compensated ? seen : undefined);
  const inside = bodies
    .near(origin, radius)
    .overlapping(circle(origin, radius))
    .filter(
      (body) =>
        body !== host &&
        isAffected(world, applier, affects, body) &&
        inSight(world, host, origin, body, bodies.positionOf(body)),
    );
  const targets = noteInside(world, applied, inside).entered;
  if (targets.length === 0) return;
  const lineage = descend(applied, world.tick - applied.start);
  fire(world, applied, { ...lineage, caster: applier, targets, origin, anchor: host, seen });
}

/** Apart from the steps of the runes that an area fires at the same tick. */
const MOVE_STEP = -1000;

/** It counts from the first tick at which it sees the host. */
export function watchMoves(world: World, applied: Applied): void {
  const { host, entity, start } = applied;
  const at = positionOf(world, host);
  const { "#x": x, "#y": y } = notesOf(world, applied) ?? {};
  if (!at || (at.x === x && at.y === y)) return;
  note(world, entity, { "#x": at.x, "#y": at.y });
  if (x === undefined) return;
  const lineage = descend(descend(applied, world.tick - start), MOVE_STEP);
  const { for_tags: tags } = definitionOf(world, applied);
  react(world, host, "on_move", { ...lineage, other: host, tags, amount: distance(at, { x, y }) }, [applied]);
}

/** Apart from the steps of a spell's runes, its `on_cast` triggers and its stance. */
const TARGET_STEP = -2000;

/** The targets of a cast that do not ward it off. */
export function passWards(world: World, { tags }: CompiledSpell, scope: Scope): readonly Entity[] {
  if (!isHeard(world, "before_targeted")) return scope.targets;
  return scope.targets.filter((target, i) => {
    const happening = { ...descend(scope, TARGET_STEP - i), other: scope.caster, tags, amount: 1 };
    if (target !== scope.caster) react(world, target, "before_targeted", happening);
    return happening.amount > 0;
  });
}
