import assert from "node:assert/strict";
import {
  component,
  Disabled,
  has,
  loadScene,
  optional,
  query,
  reflect,
  saveScene,
  state,
  World,
  write,
} from "../../../shared/ecs/index.ts";
import { childOf, Health, Tag } from "./fixtures.ts";

describe("a disabled entity", () => {
  it("is skipped by every form of a query that was in use before, and comes back", () => {
    const world = new World();
    const [a, b] = world.spawnBatch([Health, Health]);
    const rows = world.select(query({ health: write(Health) }));
    const seen = () => {
      const slots: number[] = [];
      rows.runs((_, start, end) => slots.push(end - start));
      return [[...rows].map(({ entity }) => entity), rows.has(a), slots, world.query(Health), world.query()];
    };
    const both = [[a, b], true, [2], [a, b], [a, b]];
    assert.deepEqual(seen(), both);
    world.insert(a, Disabled);
    assert.deepEqual(seen(), [[b], false, [1], [b], [b]]);
    assert.deepEqual(world.get(a, Health), { current: 0, max: 10 });
    world.remove(a, Disabled);
    assert.deepEqual(seen(), both);
  });

  it("is found by a query that names Disabled", () => {
    const world = new World();
    const [a, b] = world.spawnBatch([[Health, Disabled], Health]);
    assert.deepEqual(
      [
        world.query(Health, Disabled),
        world.query(query({ off: has(Disabled) }, { with: [Health] })).entities(),
        world.query(query({ off: optional(Disabled) })).entities(),
        world.query(query({}, { or: [{ with: [Disabled] }, { with: [Tag] }] })).entities(),
      ],
      [[a], [a, b], [a, b], [a]],
    );
  });

  it("is passed over by a loop that disables it before its turn", () => {
    const world = new World();
    const [a, b, c] = world.spawnBatch([Tag, Tag, Tag]);
    const seen = [];
    for (const { entity } of world.query(query({}, { with: [Tag] }))) {
      seen.push(entity);
      world.insert(b, Disabled);
    }
    assert.deepEqual(seen, [a, c]);
  });

  it("still ends with its parent and with its state", () => {
    const Match = state("Match", ["lobby", "playing"]);
    const world = new World().addState(Match);
    world.start();
    world.insert(childOf(world, world.spawn(Match.despawnOnExit("lobby"), Disabled)), Disabled);
    world.setState(Match, "playing");
    world.runTick();
    assert.deepEqual(world.query(Disabled), []);
  });

  it("stays disabled in a clone, a scene and another world, beside a game's own Disabled", () => {
    const Own = component("Disabled");
    const world = new World();
    const awake = world.spawn(Own);
    world.clone(world.spawn(Own, Disabled));
    const [loaded, restored] = [new World().register(Own), new World()];
    assert.equal(
      restored.query(Own).length +
        reflect(loaded)
          .names()
          .filter((name) => name === Disabled.name).length,
      0,
    );
    loadScene(loaded, saveScene(world));
    restored.restore(world.snapshot());
    for (const each of [world, loaded, restored])
      assert.deepEqual([each.query(Own), each.query(Own, Disabled).length], [[awake], 2]);
  });
});
