import type { Entity, Roll, World } from "../../ecs/index.ts";
import { mix } from "../../game/plugin-tools.ts";
import { circle, sweep } from "../../math/geometry.ts";
import type { Vec2 } from "../../math/index.ts";
import { atan2, clamp } from "../../math/math.ts";
import { cross, distance, dot, sub } from "../../math/vec2.ts";
import { attributeOf } from "../enchanting/attributes.ts";
import { shieldOf } from "../enchanting/shields.ts";
import { hasMark, stacksOf } from "../enchanting/states.ts";
import type { RuneNode } from "../library/compile.ts";
import { evaluate, type Facts } from "../library/formula/evaluate.ts";
import type { QUESTIONS } from "../library/formula/names.ts";
import type { Formula, Member } from "../library/formula/parse.ts";
import { tagKey } from "../library/formula/slots.ts";
import { libraryOf } from "../library/loaded-spells.ts";
import { type Affects, LARGEST } from "../library/rune-type.ts";
import { setupOf } from "../library/setup.ts";
import { facingOf, isAffected, isLiving, positionOf, wallsOf } from "./bodies.ts";
import { bodiesOf } from "./body-index.ts";
import { Casting } from "./components.ts";
import { ticksToFull } from "./cooldowns.ts";
import { knows, levelOf } from "./levels.ts";
import { poolOf } from "./resources.ts";
import { type Scope, seedOf } from "./scope.ts";
import { areAllies, ownerOfCaster } from "./sides.ts";

export type Setting = Pick<Scope, "caster" | "host" | "numbers" | "origin" | "aim"> &
  Partial<Pick<Scope, "seed" | "targets">>;

const between = (a: Vec2 | undefined, b: Vec2 | undefined): number => (a && b ? distance(a, b) : 0);

/** A resource as `health`, `max_health` or `missing_health`, or else an attribute. What an entity lacks is 0. */
export function quantityOf(world: World, entity: Entity, name: string): number {
  const { resources } = setupOf(world);
  if (resources.has(name)) return poolOf(world, entity, name)?.current ?? 0;
  const [, part, resource] = /^(max|missing)_(.*)/.exec(name) ?? [];
  if (!resources.has(resource))
    return name === "shield" ? shieldOf(world, entity) : attributeOf(world, entity, name);
  const { current = 0, max = current } = poolOf(world, entity, resource) ?? {};
  return part === "max" ? max : max - current;
}

/** Answers a formula from the world, for one target. */
export class WorldFacts implements Facts {
  readonly #world: World;
  readonly #setting: Setting;
  readonly #target: Entity;
  #roll: Roll | undefined;

  constructor(world: World, setting: Setting, target: Entity = 0) {
    this.#world = world;
    this.#setting = setting;
    this.#target = target;
  }

  holds(condition: Formula): boolean {
    return evaluate(condition, this) !== 0;
  }

  value(name: string): number {
    const world = this.#world;
    const { caster, origin, aim, numbers, targets } = this.#setting;
    if (name === "targets") return targets?.length ?? 0;
    if (name === "aim_distance") return between(positionOf(world, caster), aim);
    if (name === "distance" || name === "from_origin") {
      const from = (name === "from_origin" && origin) || positionOf(world, caster);
      return between(from, positionOf(world, this.#target));
    }
    return numbers && Object.hasOwn(numbers, name) ? numbers[name] : Number(name === "level");
  }

  member({ who, name, word = "" }: Member, argument: number): number {
    const world = this.#world;
    const { caster, host = caster } = this.#setting;
    if (who === "event") return this.value(tagKey(word));
    const own = who === "owner" ? ownerOfCaster(world, caster) : caster;
    const entity = who === "target" ? this.#target : who === "host" ? host : own;
    if (!world.isAlive(entity)) return 0;
    if (word === "" && argument === 0 && setupOf(world).members.has(name))
      return quantityOf(world, entity, name);
    return Number(this.#answer(entity, name as keyof typeof QUESTIONS, word, argument));
  }

  random(): number {
    const { seed } = this.#setting;
    return seed === undefined ? 0.5 : (this.#roll ??= this.#world.random.roll("formula", seed)).float();
  }

  #answer(entity: Entity, name: keyof typeof QUESTIONS, word: string, argument: number): number | boolean {
    const world = this.#world;
    const { caster, host = caster } = this.#setting;
    switch (name) {
      case "has":
        return hasMark(world, entity, word);
      case "stacks":
        return stacksOf(world, entity, word);
      case "cooldown": {
        const compiled = libraryOf(world).castable(word);
        return compiled ? ticksToFull(world, entity, compiled) / world.time.tickRate : 0;
      }
      case "level":
        return knows(world, entity, word) ? levelOf(world, entity, word) : 0;
      case "enemies":
      case "allies":
        return this.#countNear(entity, name, argument);
      case "near_wall": {
        const at = positionOf(world, entity);
        return !!at && !!sweep(wallsOf(world, "bodies"), at, { x: 0, y: 0 }, clamp(argument, 0, LARGEST));
      }
      case "alive":
        return isLiving(world, entity);
      case "is_ally":
      case "is_enemy":
        return areAllies(world, caster, entity) === (name === "is_ally");
      case "is_caster":
        return entity === caster;
      case "is_host":
        return entity === host;
      case "is_mine":
        return ownerOfCaster(world, entity) === ownerOfCaster(world, caster);
      case "is_casting":
        return world.has(entity, Casting);
      case "facing":
        return this.#degreesTo(entity, entity === this.#target ? caster : this.#target);
      case "x":
      case "y":
        return positionOf(world, entity)?.[name] ?? 0;
    }
  }

  #countNear(entity: Entity, whom: Affects, radius: number): number {
    const world = this.#world;
    const at = positionOf(world, entity);
    if (!at || radius < 0) return 0;
    return bodiesOf(world)
      .overlapping(circle(at, Math.min(LARGEST, radius)))
      .filter((body) => body !== entity && isAffected(world, this.#setting.caster, whom, body)).length;
  }

  #degreesTo(entity: Entity, other: Entity): number {
    const [from, to] = [positionOf(this.#world, entity), positionOf(this.#world, other)];
    if (!from || !to) return 0;
    const [ahead, towards] = [facingOf(this.#world, entity), sub(to, from)];
    return (Math.abs(atan2(cross(ahead, towards), dot(ahead, towards))) * 180) / Math.PI;
  }
}

/** Whether `body` meets a rune's `where`. */
export function meets(
  world: World,
  node: RuneNode,
  where: string | null,
  setting: Setting,
  body: Entity,
): boolean {
  const condition = where === null ? undefined : node.formulas.get(where);
  if (!condition) return true;
  // So that `random` gives each body its own number.
  const seed = setting.seed === undefined ? undefined : mix(setting.seed, seedOf(world, body)) >>> 0;
  return new WorldFacts(world, { ...setting, seed }, body).holds(condition);
}
