import assert from "node:assert/strict";
import {
  ChildOf,
  Children,
  Commands,
  component,
  type Entity,
  field,
  type Relationship,
  resource,
  system,
  type System,
  World,
} from "../../../shared/ecs/index.ts";

export const Health = component("Health", { current: field.f32, max: field.f32.default(10) });
export const Position = component("Position", { x: field.f32, y: field.f32 });
export const Target = component("Target", { entity: field.entity });
export const Tag = component("Tag");
export const Score = resource("Score", { points: field.i32 });

/** Asserts that `work` throws, and leaves no trace. */
export function refuses(world: World, work: () => unknown, error: RegExp | object): void {
  const before = world.checksum();
  assert.throws(work, error as RegExp);
  assert.equal(world.checksum(), before, "the world changed");
}

export function ticks(world: World, count: number): void {
  for (let i = 0; i < count; i++) world.runTick();
}

/** A system that writes its name in `log`. */
export function logging(log: string[], name: string): System {
  return system(name, {}, () => void log.push(name));
}

let oneShots = 0;

/** Runs a system that has only commands, and applies them. */
export function command<T>(world: World, work: (commands: Commands) => T): T {
  return world.runSystem(
    system(`commander${oneShots++}`, { commands: Commands }, ({ commands }) => work(commands)),
  );
}

export function childOf(world: World, parent: Entity): Entity {
  return world.spawn(ChildOf({ parent }));
}

export function assertLinksAgree(world: World, [link, list]: Relationship<any> = [ChildOf, Children]): void {
  const listed = world.holders(list).flatMap((parent) => {
    const { entities } = world.get(parent, list)!;
    assert.notEqual(entities.length, 0, "an empty list is no component");
    return entities.map((child) => `${parent}>${child}`);
  });
  const claimed = world.holders(link).map((child) => `${world.hierarchy.along(link).parent(child)}>${child}`);
  assert.deepEqual(listed.sort(), claimed.sort());
}
