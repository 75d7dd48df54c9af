import type { Entity, World } from "../../ecs/index.ts";
import type { Vec3 } from "../../math/index.ts";
import { add, scale } from "../../math/vec3.ts";
import { Solver } from "../engine/solver.ts";
import { checkVector } from "../model/checks.ts";
import type { ColliderValue } from "../model/components.ts";
import { isZero, lift, ZERO } from "../model/space.ts";
import { faultOf, type Setup } from "../scene/setup.ts";

const STRONGEST = 1e12;

/**
 * Changes a dynamic body's velocity and spin at once, or a character's velocity. Other entities are left alone, so that
 * a blast need not ask what it has hit. A sleeper wakes at the next step, since it then has a speed.
 */
export function strike(
  setup: Setup,
  world: World,
  entity: Entity,
  impulse: Vec3,
  at: Vec3 | undefined,
  twist: Vec3,
): void {
  const { Body, Collider, Character, Velocity, Spin } = setup.types;
  try {
    checkVector("the push", impulse, false, STRONGEST);
    checkVector("the turn", twist, false, STRONGEST);
    if (at) checkVector("the point", at, false);
  } catch (error) {
    throw faultOf(entity, "pushed", error);
  }
  const [body, moving, spinning] = [
    world.get(entity, Body),
    world.get(entity, Velocity),
    world.get(entity, Spin),
  ];
  if (!body || !moving || !spinning || !(body.mass > 0)) return;
  if (body.kind !== "dynamic" && !world.has(entity, Character)) return;
  const velocity = lift(moving);
  if (body.kind !== "dynamic" || body.lockRotation || (!at && isZero(twist)))
    return world.set(
      entity,
      Velocity,
      setup.vector(setup.roundSpeed(add(velocity, scale(impulse, 1 / body.mass)), world.tick)),
    );

  // How a shape takes a turn is for Rapier to say.
  const collider = world.get(entity, Collider) as ColliderValue;
  const pose = setup.poseOf(world, entity);
  const member = {
    ...pose,
    solid: setup.solidOf(entity, collider, body),
    collider,
    body,
    velocity,
    spin: setup.liftSpin(spinning),
  };
  const moved = Solver.run(setup.engine, ZERO, (solver) => {
    const handle = solver.add(member, "dynamic");
    solver.strike(handle, impulse, at ?? pose.at, twist);
    return solver.read(handle);
  });
  world.attempt(() => {
    world.set(entity, Velocity, setup.vector(setup.roundSpeed(moved.velocity, world.tick)));
    world.set(entity, Spin, setup.spin(setup.roundSpeed(moved.spin, world.tick)));
  });
}
