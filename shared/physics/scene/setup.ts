import type { Entity, World } from "../../ecs/index.ts";
import { messageOf } from "../../game/plugin-tools.ts";
import type { Vec3 } from "../../math/index.ts";
import type { Engine } from "../engine/rapier.ts";
import { type Solid, Solids } from "../engine/solids.ts";
import { checkBody, checkCollider, checkVector, within } from "../model/checks.ts";
import {
  type BodyValue,
  type ColliderValue,
  DEFAULT_LIMIT,
  defineTypes,
  type OwnTypes,
  SPEED_STEPS,
} from "../model/components.ts";
import type { PhysicsOptions, Space } from "../model/options.ts";
import { lift, type Pose, type Quaternion, turnOf, UNTURNED, ZERO } from "../model/space.ts";

const DEFAULT_ITERATIONS = 8;
const DEFAULT_GRAVITY: Vec3 = { x: 0, y: -9.81, z: 0 };
/** With the four simple ones, they are the names of one enum field. */
const MOST_SHAPES = 252;
const OPTIONS = ["gravity", "shapes", "iterations", "precision", "limit", "rewind", "teleport"];
/** The golden ratio's part of 2 ** 32. Its multiples spread evenly over any run of ticks. */
const GOLDEN_SHARE = 0x9e3779b9;

function roundFrom(offset: number, value: number, step: number): number {
  const size = Math.floor(Math.abs(value) / step + offset) * step;
  return value < 0 ? 0 - size : size;
}

/** An error that names the entity at fault. */
export function faultOf(entity: Entity, what: string, cause: unknown): RangeError {
  return new RangeError(`entity ${entity} cannot be ${what}: ${messageOf(cause)}`, { cause });
}

/** What one call of `physics2d` or `physics3d` was told. Many worlds share it. */
export class Setup {
  readonly engine: Engine;
  readonly flat: boolean;
  readonly types: OwnTypes;
  readonly solids: Solids;
  readonly gravity: Vec3;
  readonly iterations: number;
  readonly limit: number;
  /** The step of a position, or 0. */
  readonly precision: number;
  readonly rewind: boolean;
  /** Those that have the plugin. */
  readonly worlds = new WeakSet<World>();

  constructor(engine: Engine, options: PhysicsOptions<Space, string>) {
    const unknown = Object.keys(options).find((key) => !OPTIONS.includes(key));
    if (unknown) throw new Error(`physics has no option "${unknown}"; it has ${OPTIONS.join(", ")}`);
    const {
      gravity = DEFAULT_GRAVITY,
      iterations = DEFAULT_ITERATIONS,
      limit = DEFAULT_LIMIT,
      precision,
    } = options;
    checkVector("gravity", gravity, engine.flat);
    this.engine = engine;
    this.flat = engine.flat;
    this.gravity = lift(gravity);
    this.iterations = Math.floor(within("iterations", iterations, 1, 256));
    this.limit = within("limit", limit, 1);
    this.precision = precision === undefined ? 0 : within("precision", precision, 1 / 65536, 1 / 64);
    this.rewind = options.rewind ?? false;
    within("the number of shapes", Object.keys(options.shapes ?? {}).length, 0, MOST_SHAPES);
    this.solids = new Solids(engine, options.shapes ?? {});
    this.types = defineTypes(engine.flat, options, (world, entity) => {
      if (this.worlds.has(world)) return;
      const advice = 'list it in the game\'s "plugins", or call world.addPlugins(physics) first';
      throw faultOf(entity, "in physics", `this world does not have the physics plugin; ${advice}`);
    });
  }

  /** A vector as the game has it: in 2D, without z. */
  vector({ x, y, z }: Vec3): Vec3 {
    return (this.flat ? { x, y } : { x, y, z }) as Vec3;
  }

  /**
   * Rounds a velocity or a spin to what its component holds. Rounding to the nearest step would undo, at every tick, a
   * change of under half a step, such as weak damping makes. So the point at which it rounds up varies evenly from tick
   * to tick, and small changes add up as they should.
   */
  roundSpeed(speed: Vec3, tick: number): Vec3 {
    if (this.precision === 0) return speed;
    const step = this.precision * SPEED_STEPS;
    const offset = (Math.imul(tick, GOLDEN_SHARE) >>> 0) / 0x100000000;
    return {
      x: roundFrom(offset, speed.x, step),
      y: roundFrom(offset, speed.y, step),
      z: roundFrom(offset, speed.z, step),
    };
  }

  spin(spin: Vec3): Vec3 {
    return (this.flat ? { angle: spin.z } : spin) as Vec3;
  }

  liftSpin(spin: Space["spin"]): Vec3 {
    return "angle" in spin ? { x: 0, y: 0, z: spin.angle } : spin;
  }

  rotation({ x, y, z, w, angle }: Pose["turn"]): Quaternion {
    return (this.flat ? { angle } : { x, y, z, w }) as Quaternion;
  }

  poseOf(world: World, entity: Entity): Pose {
    const { Position, Rotation } = this.types;
    return {
      at: lift(world.get(entity, Position) ?? ZERO),
      turn: turnOf(world.get(entity, Rotation) ?? UNTURNED),
    };
  }

  isWithinLimit({ x, y, z }: Vec3): boolean {
    const { limit } = this;
    return Math.abs(x) <= limit && Math.abs(y) <= limit && Math.abs(z) <= limit;
  }

  /** Throws, and names the entity, if Rapier must not be given these values. */
  solidOf(entity: Entity, collider: ColliderValue, body: BodyValue | undefined): Solid {
    try {
      checkCollider(collider);
      if (body) checkBody(body);
      const solid = this.solids.of(collider);
      if (solid.hollow && body?.kind === "dynamic")
        throw new Error(`"${collider.shape}" has no inside, so give a dynamic body a hull or a compound`);
      return solid;
    } catch (error) {
      throw faultOf(entity, body ? "a body" : "a collider", error);
    }
  }
}
