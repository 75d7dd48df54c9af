import type { Entity, World } from "../../ecs/index.ts";
import { type Refusal, refuse } from "../../game/index.ts";
import { areAllies } from "../casting/sides.ts";
import { libraryOf } from "../library/loaded-spells.ts";
import { setupOf } from "../library/setup.ts";
import { type Applied, COUNT, enchantmentsOf, endOf, nodeOf, notesOf } from "./applied.ts";
import type { Definition, State } from "./definition.ts";
import { inForce } from "./suspension.ts";

/** For the fields that are not numbers, and so are the same in every enchantment of one rune. */
const fixedOf = (world: World, applied: Applied): Definition => nodeOf(world, applied).data as Definition;

function hasAny(world: World, host: Entity, test: (definition: Definition) => boolean): boolean {
  const all = inForce(world, host);
  if (all.length === 0) return false;
  const library = libraryOf(world);
  for (const { ref } of all) if (test(library.rune(ref).data as Definition)) return true;
  return false;
}

export function hasState(world: World, host: Entity, state: State): boolean {
  return libraryOf(world).features.has(state) && hasAny(world, host, ({ states }) => states.includes(state));
}

/** Whether it has an enchantment with this name, tag or state. One that is suspended does not count. */
export function hasMark(world: World, host: Entity, word: string): boolean {
  return hasAny(
    world,
    host,
    ({ name, tags, states }) => name === word || tags.includes(word) || states.includes(word as State),
  );
}

/** Of the enchantments with this name or tag. One that does not count is one stack. */
export function stacksOf(world: World, host: Entity, word: string): number {
  let sum = 0;
  for (const applied of enchantmentsOf(world).of(host)) {
    const { name, tags, stacking } = fixedOf(world, applied);
    if (name === word || tags.includes(word))
      sum += (stacking === "count" && notesOf(world, applied)?.[COUNT]) || 1;
  }
  return sum;
}

export function isImmune(world: World, host: Entity, tags: readonly string[]): boolean {
  return hasAny(world, host, ({ immune_to }) => immune_to.some((tag) => tags.includes(tag)));
}

export function isStealthedFrom(world: World, viewer: Entity, entity: Entity): boolean {
  return (
    hasState(world, entity, "stealthed") &&
    !hasState(world, entity, "revealed") &&
    !areAllies(world, viewer, entity)
  );
}

/** Whether `entity` is `immovable` to `caster`. */
export function standsFirm(world: World, caster: Entity, entity: Entity): boolean {
  return hasState(world, entity, "immovable") && !areAllies(world, caster, entity);
}

/** Whether `caster` can change the position of `entity`. */
export function isMovableBy(world: World, caster: Entity, entity: Entity): boolean {
  if (standsFirm(world, caster, entity)) return false;
  return caster === entity || !setupOf(world).space?.link?.isScenery(world, entity);
}

/** Why its enchantments keep `host` from casting a spell with these tags at these targets, if they do. */
export function forbidden(
  world: World,
  host: Entity,
  tags: readonly string[] = [],
  targets: readonly Entity[] = [],
): Refusal | undefined {
  const isAttack = tags.includes("attack");
  const stops = (applied: Applied): boolean => {
    const { silences, states } = fixedOf(world, applied);
    if (isAttack ? states.includes("disarmed") : silences) return true;
    if (states.includes("taunted") && (targets.length !== 1 || targets[0] !== applied.applier)) return true;
    return states.includes("feared") || (states.includes("rooted") && tags.includes("movement"));
  };
  const stopping = inForce(world, host).filter(stops);
  if (stopping.length === 0) return undefined;
  const readyAt = Math.max(...stopping.map((applied) => endOf(world, applied))) + 1;
  const message = `${fixedOf(world, stopping[0]).name} keeps you from casting.`;
  return refuse("busy", message, readyAt < Infinity ? readyAt : undefined);
}
