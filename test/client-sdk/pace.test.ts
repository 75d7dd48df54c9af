import assert from "node:assert/strict";
import { TestMatch } from "../../loadtest/index.ts";
import {
  component,
  defineGame,
  effect,
  field,
  query,
  raise,
  system,
  World,
  write,
} from "../../shared/index.ts";
import { fieldGame, SPEED, steps, xOf } from "./field.ts";
import { hear } from "./watching.ts";

describe("an inputDelay above the lead", () => {
  for (const [latency, jitter, inputDelay] of [
    [0, 0, 3],
    [20, 0, 6],
    [50, 15, 12],
  ]) {
    it(`moves the player in every frame, after the whole delay, with ${inputDelay} ticks at ${latency} ms`, () => {
      const match = new TestMatch<any>(fieldGame(), { latency, jitter });
      const client = match.join({ inputDelay });
      match.advance(3000);
      const { resyncs } = client.stats;
      client.setInput({ x: 1 });
      const xs = Array.from({ length: 120 }, () => {
        match.advance(1000 / 60);
        client.view.update();
        return xOf(client, client.me);
      });
      const start = xs.findIndex((x) => x > 0);
      assert.ok(Math.abs(start - inputDelay) <= 1, `it set off in frame ${start}`);
      const strides = steps(xs.slice(start)).map((step) => (step * 60) / SPEED);
      assert.ok(
        strides.every((stride) => Math.abs(stride - 1) < 0.1),
        `strides: ${strides}`,
      );
      assert.deepEqual([client.stats.resyncs, client.stats.rollbacks], [resyncs, 0]);
    });
  }
});

describe("the tick event", () => {
  const Pad = component("Pad", { jump: field.bool });
  const Held = component("Held", { ticks: field.u16 });
  const count = system("count", { all: query({ held: write(Held), pad: Pad }) }, ({ all }) => {
    for (const { held, pad } of all) if (pad.jump) held.ticks++;
  });
  const game = defineGame({
    name: "pads",
    input: Pad,
    sync: [Held],
    build: (world) => world.addSystems("update", count),
    onJoin: (world, { entity }) => world.insert(entity, Held),
  });

  for (const [slow, inputDelay] of [
    [0, 0],
    [50, 0],
    [400, 0],
    [50, 2],
  ]) {
    it(`tells of each tick, and keeps a press to one, with frames of ${slow} ms and a delay of ${inputDelay}`, () => {
      const match = new TestMatch(game, { latency: 60 });
      const client = match.join({ inputDelay });
      match.advance(2000);
      const ticks: number[] = [];
      client.on("tick", (tick) => {
        assert.equal(client.world.tick, tick);
        ticks.push(tick);
        client.setInput({ jump: false });
      });
      for (let n = 0; n < 10; n++) {
        client.setInput({ jump: true });
        client.suspend(slow);
        match.advance(1003);
      }
      assert.deepEqual([...new Set(steps(ticks))], [1]);
      assert.deepEqual(
        [match.world, client.world].map((world) => world.get(client.me, Held)!.ticks),
        [10, 10],
      );
    });
  }
});

describe("a spectator", () => {
  it("hears only what happened, unless it asks to predict", () => {
    const Fuse = component("Fuse", { at: field.int });
    const Ko = effect("Ko");
    const burn = system("burn", { world: World }, ({ world }) => {
      for (const entity of world.query(Fuse))
        if (world.get(entity, Fuse)!.at === world.tick) raise(world, Ko(), { entity });
    });
    const match = new TestMatch(
      fieldGame({ spectators: true, sync: [Fuse], effects: [Ko], systems: [burn] }),
      { latency: 200 },
    );
    const [plain, eager] = [undefined, true].map((predict) => match.join({ spectator: true, predict }));
    const heard = [plain, eager].map((client) => hear(client, Ko));
    match.advance(1000);
    const bomb = match.world.spawn(Fuse({ at: match.world.tick + 60 }));
    match.advance(970);
    match.world.despawn(bomb);
    match.advance(1000);
    assert.deepEqual(
      heard.map((events) => events.map(({ status }) => status)),
      [[], ["predicted", "cancelled"]],
    );
    assert.equal(plain.world, plain.confirmed);
  });
});
