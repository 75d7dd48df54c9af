import assert from "node:assert/strict";
import { component, defineGame, field, interest, query, system, World } from "../../../shared/index.ts";
import { TestMatch } from "../../../loadtest/index.ts";
import { synctest } from "../../../loadtest/synctest/synctest.ts";
import { DIMENSIONS, spaceOf } from "./spaces.ts";
import { Tally, yardGame, yardShapes } from "./yard.ts";

for (const dimensions of DIMENSIONS) {
  const flat = dimensions === 2;
  const p = await spaceOf(dimensions, { shapes: yardShapes(flat), precision: flat ? 1 / 1024 : undefined });
  const { Body, Position, at, v } = p;
  const Push = component("Push", { x: field.f32.range(-1, 1) });
  const Ball = component("Ball");

  function pitch(build: (world: World) => void, more = {}) {
    const drive = system("drive", { world: World, players: query({ push: Push }) }, ({ world, players }) => {
      for (const { entity, push } of players)
        if (push.x !== 0) p.applyForce(world, entity, v(push.x * 12, 0));
    });
    const start = system(
      "start",
      { world: World },
      ({ world }) => (world.spawn(p.box(400, 1), at(0, -0.5)), build(world)),
    );
    return defineGame({
      name: "pitch",
      input: Push,
      plugins: [p.physics],
      sync: [Ball],
      predicted: (world, _, entity) => world.has(entity, Ball),
      build: (world) => world.addSystems("startup", start).addSystems("update", drive),
      onJoin: (world, { entity }) => world.insert(entity, Body({ lockRotation: true }), at(0, 0.5)),
      ...more,
    });
  }

  describe(`physics over the network in ${dimensions}D`, () => {
    it("passes the sync test", () => {
      const { fault, commands } = synctest(yardGame(p.physics, flat).game, {
        ticks: 100,
        seed: 1,
        players: 2,
      });
      assert.equal(fault, undefined);
      assert.ok(commands > 0, "nobody threw anything");
    });

    for (const wait of [0, 2000])
      it(`never corrects a lone player who pushes a ball at 200 ms${wait ? ", and joined while it rolled" : ""}`, () => {
        const game = pitch((world) =>
          world.spawn(
            Body({ damping: 0.5 }),
            p.ball(0.5, { bounce: 0.5 }),
            at(2, 6),
            p.Velocity({ x: 1 }),
            Ball,
          ),
        );
        const match = new TestMatch(game, { latency: 200 });
        match.advance(wait);
        const client = match.join();
        match.advance(600);
        const { rollbacks } = client.stats;
        for (const x of [1, 1, 0, -1, 1, 1]) {
          client.setInput({ x });
          match.advance(500);
        }
        assert.ok(match.world.get(match.world.query(Ball)[0], Position)!.x > 5.5, "the ball was not pushed");
        assert.deepEqual([client.stats.corrections, client.stats.rollbacks - rollbacks], [0, 0]);
      });

    it("predicts what a lone player throws, with its joint and its contacts", () => {
      const { game, toss } = yardGame(p.physics, flat);
      const match = new TestMatch(game, { latency: 200 });
      const client = match.join();
      match.advance(600);
      const { rollbacks } = client.stats;
      const differences: unknown[] = [];
      client.on("rollback", (rollback) => differences.push(...rollback.differences));
      for (const x of [1, -0.5, 0.7]) {
        void client.send(toss, { x });
        match.advance(700);
      }
      assert.deepEqual(differences.slice(0, 3), []);
      assert.equal(client.stats.rollbacks, rollbacks);
      assert.ok(match.world.getResource(Tally)!.began > 15, "too little has happened");
    });

    it("sends nothing for sleepers, and keeps asleep those whose neighbours are hidden", () => {
      const bytes = [0, 60].map((count) => {
        const row = (world: World) =>
          Array.from({ length: count }, (_, i) => world.spawn(p.crate(2 + i, 0.5), p.Asleep));
        const match = new TestMatch(pitch(row, { visible: interest.radius(Position, 20) }), { latency: 200 });
        const client = match.join();
        match.advance(2000);
        const { bytesIn, rollbacks } = client.stats;
        match.advance(2000);
        assert.equal(client.stats.rollbacks, rollbacks);
        return client.stats.bytesIn - bytesIn;
      });
      assert.ok(bytes[1] <= bytes[0] + 8, `${bytes}`);
    });
  });
}
