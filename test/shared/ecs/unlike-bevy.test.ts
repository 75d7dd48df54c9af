import assert from "node:assert/strict";
import { Commands, component, removals, system, World } from "../../../shared/ecs/index.ts";
import { Health, Tag, ticks } from "./fixtures.ts";

const Knight = component("Knight", {}, { requires: [Health] });

describe("what the manual lists as unlike Bevy", () => {
  it("gives a clone the default of a denied component that another requires", () => {
    const world = new World();
    const clone = world.clone(world.spawn(Knight, Health({ current: 5 })), { deny: [Health] });
    assert.deepEqual([world.has(clone, Knight), world.get(clone, Health)?.current], [true, 0]);
  });

  it("copies what an allowed component requires, from an entity that lacks that component", () => {
    const world = new World();
    assert.deepEqual(world.componentsOf(world.clone(world.spawn(Health, Tag), { allow: [Knight] })), [
      Health,
    ]);
  });

  it("shows a one-shot system only the removals since its first run", () => {
    const look = system("look", { gone: removals(Tag) }, ({ gone }) => gone.read());
    const world = new World();
    const entities = [world.spawn(Tag), world.spawn(Tag)];
    assert.deepEqual(
      entities.map((entity) => (world.despawn(entity), world.runSystem(look))),
      [[], [entities[1]]],
    );
  });

  it("calls a repeating timer finished from its first finish on", () => {
    const world = new World({ tickRate: 4 });
    const timer = world.time.timer(2, "repeating");
    ticks(world, 13);
    assert.deepEqual([world.time.finished(timer), world.time.justFinished(timer)], [true, false]);
  });

  it("keeps to ignoreDeferred before a system that has the world", () => {
    let seen = -1;
    const spawn = system("spawn", { commands: Commands }, ({ commands }) => void commands.spawn(Tag));
    const look = system("look", { world: World }, ({ world }) => void (seen = world.query(Tag).length));
    new World().addSystems("update", [spawn, look], { chain: true, ignoreDeferred: true }).runTick();
    assert.equal(seen, 0);
  });
});
