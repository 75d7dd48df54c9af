import {
  type ComponentValue,
  type Entity,
  observer,
  type Observer,
  system,
  systemSet,
  World,
} from "../ecs/index.ts";
import { type GamePlugin, sync } from "../game/index.ts";
import { hidesEntities } from "../game/plugin-tools.ts";
import type { MagicSpace } from "../magic/index.ts";
import { scale } from "../math/vec3.ts";
import { magicSpace, type MagicSpaceOptions } from "./magic/space.ts";
import { startEngine } from "./engine/rapier.ts";
import type { PhysicsTypes } from "./model/components.ts";
import type { PhysicsOptions, RapierModule, Space, Space2d, Space3d } from "./model/options.ts";
import { lift, ZERO } from "./model/space.ts";
import {
  castRay,
  castShape,
  type PhysicsHit,
  overlaps,
  type ProbeShape,
  type SearchOptions,
} from "./scene/queries.ts";
import { Scene } from "./scene/scene.ts";
import { Setup } from "./scene/setup.ts";
import { STEP_NAME } from "./stepping/faults.ts";
import { strike } from "./stepping/forces.ts";
import { checkJoint, joint, type JointOptions } from "./stepping/joints.ts";
import { Stepper } from "./stepping/stepper.ts";

const DEFAULT_TELEPORT = 5;

/**
 * The system set of the physics step, which runs in `postUpdate`. Use it to order your own systems in that
 * phase.
 */
export const PhysicsSystems = systemSet("Rollcast_PhysicsSystems");

/**
 * What `physics2d` and `physics3d` resolve with: a plugin for a game's `plugins`, with its components and
 * functions.
 */
export interface Physics<S extends Space = Space, Name extends string = never>
  extends GamePlugin, PhysicsTypes<S, Name> {
  /**
   * Changes the velocity of a dynamic body or a character at once. With `at`, a point in world coordinates,
   * it also spins a body.
   */
  applyImpulse(world: World, entity: Entity, impulse: S["vector"], at?: S["vector"]): void;
  /** Applies a force for one tick. Call it in every tick for as long as the force lasts. */
  applyForce(world: World, entity: Entity, force: S["vector"], at?: S["vector"]): void;
  /** Applies a torque to a dynamic body for one tick. */
  applyTorque(world: World, entity: Entity, torque: S["spin"]): void;
  /** Returns a `Joint` that joins two bodies in their current positions. Spawn it as an entity of its own. */
  joint(world: World, options: JointOptions<S>): ComponentValue;
  /** Returns the first collider on the line from `from` to `from + motion`. */
  castRay(
    world: World,
    from: S["vector"],
    motion: S["vector"],
    search?: SearchOptions,
  ): PhysicsHit<S> | undefined;
  /** Returns the first collider that a shape hits as it moves from `from` by `motion`. */
  castShape(
    world: World,
    shape: ProbeShape<S, Name>,
    from: S["vector"],
    motion: S["vector"],
    search?: SearchOptions,
  ): PhysicsHit<S> | undefined;
  /**
   * Returns the colliders that a shape at `at` overlaps. The order is the same on the client and the server.
   */
  overlaps(world: World, shape: ProbeShape<S, Name>, at: S["vector"], search?: SearchOptions): Entity[];
  /**
   * Returns a value for the `space` option of `magic`. Fixed colliders and doors are then walls, spells can hit
   * bodies, and a push is an impulse.
   */
  space(options?: MagicSpaceOptions): MagicSpace;
}

/** Refuses a bad value as it is inserted, and ends a joint with either of its bodies. */
function observersOf(setup: Setup): Observer[] {
  const { Collider, Body, Joint, Position } = setup.types;
  return [
    observer("Rollcast_checkBody", { insert: [Collider, Body] }, ({ entity }, world) => {
      const collider = world.get(entity, Collider);
      if (collider) setup.solidOf(entity, collider, world.get(entity, Body));
    }),
    observer("Rollcast_checkJoint", { insert: Joint }, ({ entity, data }, world) =>
      checkJoint(setup, world, entity, data),
    ),
    observer("Rollcast_endJoints", { remove: Collider }, ({ entity }, world) => {
      for (const each of world.query(Joint)) {
        const { a, b } = world.get(each, Joint) ?? {};
        if (each === entity || (a !== entity && b !== entity)) continue;
        if (world.has(each, Position)) world.remove(each, Joint);
        else world.despawn(each);
      }
    }),
  ];
}

async function physics(
  rapier: RapierModule,
  flat: boolean,
  options: PhysicsOptions<Space, string>,
): Promise<unknown> {
  const setup = new Setup(await startEngine(rapier, flat), options);
  const { Calm, Hiding, ...types } = setup.types;
  const {
    Position,
    Rotation,
    Velocity,
    Spin,
    Collider,
    Body,
    Asleep,
    Contacts,
    Joint,
    Character,
    Standing,
    Gravity,
  } = types;
  const { rewind, teleport = DEFAULT_TELEPORT } = options;
  const scenes = new WeakMap<World, Scene>();
  const sceneOf = (world: World): Scene =>
    scenes.get(world) ?? (scenes.set(world, new Scene(world, setup)).get(world) as Scene);
  const observers = observersOf(setup);
  const plugin: Physics<Space3d, string> = {
    ...types,
    name: "Rollcast_physics",
    sync: [
      sync(Position, { interpolate: true, teleport, rewind, carriedBy: [Standing, "on"] }),
      sync(
        Rotation,
        flat ? { angles: ["angle" as "x"], rewind } : { quaternion: ["x", "y", "z", "w"], rewind },
      ),
      sync(Joint, { follows: "a" }),
      ...[Velocity, Spin, Collider, Body, Calm, Asleep, Contacts, Character, Standing, Gravity, Hiding],
    ],
    attach: (world) => void setup.worlds.add(world),
    build(world) {
      setup.worlds.add(world);
      const stepper = new Stepper(sceneOf(world));
      world.register(Position, Rotation, Body, Asleep, Contacts, Joint, Character);
      world.insertResource(Gravity(setup.vector(setup.gravity)), Hiding({ some: hidesEntities(world) }));
      world.addObservers(...observers);
      world.addSystems(
        "postUpdate",
        system(STEP_NAME, { world: World }, () => stepper.step()),
        { inSet: PhysicsSystems },
      );
    },
    applyImpulse: (world, entity, impulse, at) =>
      strike(setup, world, entity, lift(impulse), at && lift(at), ZERO),
    applyForce: (world, entity, force, at) =>
      plugin.applyImpulse(world, entity, scale(lift(force), world.time.delta), at),
    applyTorque: (world, entity, torque) =>
      strike(setup, world, entity, ZERO, undefined, scale(setup.liftSpin(torque), world.time.delta)),
    space: (given) => magicSpace(setup, sceneOf, given),
    joint: (world, given) => joint(setup, world, given),
    castRay: (world, ...rest) => castRay(sceneOf(world), ...rest) as PhysicsHit<Space3d> | undefined,
    castShape: (world, ...rest) => castShape(sceneOf(world), ...rest) as PhysicsHit<Space3d> | undefined,
    overlaps: (world, ...rest) => overlaps(sceneOf(world), ...rest),
  };
  return plugin;
}

/**
 * Makes a 2D physics plugin. `rapier` is the default export of `@dimforge/rapier2d-deterministic-compat`.
 *
 * @example
 * ```ts
 * import RAPIER from "@dimforge/rapier2d-deterministic-compat";
 * import { defineGame } from "rollcast";
 * import { physics2d } from "rollcast/physics";
 *
 * const physics = await physics2d(RAPIER, { gravity: { x: 0, y: 0 } });
 *
 * export default defineGame({
 *   name: "marbles",
 *   plugins: [physics],
 *   onJoin: (world, { entity }) => world.insert(entity, physics.Body, physics.Collider({ shape: "ball" })),
 * });
 * ```
 */
export function physics2d<Name extends string = never>(
  rapier: RapierModule,
  options: PhysicsOptions<Space2d, Name> = {},
): Promise<Physics<Space2d, Name>> {
  return physics(rapier, true, options) as Promise<Physics<Space2d, Name>>;
}

/**
 * Makes a 3D physics plugin. `rapier` is the default export of `@dimforge/rapier3d-deterministic-compat`.
 *
 * @example
 * ```ts
 * import RAPIER from "@dimforge/rapier3d-deterministic-compat";
 * import { World } from "rollcast";
 * import { physics3d } from "rollcast/physics";
 *
 * const physics = await physics3d(RAPIER);
 * const { Body, Collider, Position } = physics;
 *
 * const world = new World().addPlugins(physics);
 * world.spawn(Collider({ shape: "box", width: 40, depth: 40 }));
 * world.spawn(Body, Collider({ shape: "ball", bounce: 0.7 }), Position({ y: 3 }));
 * world.runTick();
 * ```
 */
export function physics3d<Name extends string = never>(
  rapier: RapierModule,
  options: PhysicsOptions<Space3d, Name> = {},
): Promise<Physics<Space3d, Name>> {
  return physics(rapier, false, options) as Promise<Physics<Space3d, Name>>;
}
