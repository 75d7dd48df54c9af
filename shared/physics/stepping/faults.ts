import { type Entity, SystemError } from "../../ecs/index.ts";
import type { Scene } from "../scene/scene.ts";

export const STEP_NAME = "Rollcast_physics";

/** A fault found in a step goes to the world's `onError`, so a room logs it and plays on. */
export function report({ world }: Scene, error: Error): void {
  world.onError(new SystemError("system", STEP_NAME, world.tick, error));
}

/** Takes a faulty entity out of physics, so that its error comes once. The entity stays. */
export function expel(scene: Scene, entity: Entity, error: Error): void {
  const { Character, Asleep, Body, Collider } = scene.setup.types;
  if (scene.world.isAlive(entity)) scene.world.remove(entity, Character, Asleep, Body, Collider);
  report(scene, error);
}
