import assert from "node:assert/strict";
import fc from "fast-check";
import { command, defineGame, field } from "../../../shared/index.ts";
import { TestMatch } from "../../../loadtest/index.ts";
import { DIMENSIONS, near, spaceOf } from "./spaces.ts";

for (const dimensions of DIMENSIONS) {
  const p = await spaceOf(dimensions, { rewind: true });
  const { Body, Position, Velocity, at, ball, box, v } = p;
  const probe = { shape: "ball", radius: 0.5 };

  describe(`casts and overlaps in ${dimensions}D`, () => {
    it("finds what was spawned or moved just now, with the point and the normal", () => {
      const { world } = p.open();
      const target = world.spawn(box(2, 2), at(10, 5), p.tilt(Math.PI / 2));
      const hit = p.castRay(world, v(0, 5), v(18, 0))!;
      assert.equal(hit.entity, target);
      assert.deepEqual(Object.keys(hit.point), Object.keys(v(0, 0)));
      for (const [got, wanted] of [
        [hit.fraction, 0.5],
        [hit.point.x, 9],
        [hit.normal.x, -1],
      ])
        near(got, wanted, 1e-4);
      world.set(target, Position, { x: 5 });
      const swept = p.castShape(world, probe, v(0, 5), v(7, 0))!;
      for (const [got, wanted] of [
        [swept.fraction, 0.5],
        [swept.point.x, 4],
        [swept.normal.x, -1],
      ])
        near(got, wanted, 1e-2);
      assert.equal(p.castShape(world, probe, v(4, 5), v(-7, 0))?.fraction, 0);
      assert.equal(p.castRay(world, v(0, 6.2), v(18, 0)), undefined);
      assert.deepEqual(
        [3.4, 3.6].map((x) => p.overlaps(world, probe, v(x, 5))),
        [[], [target]],
      );
    });

    it("passes sensors, other layers and what it is told to ignore", () => {
      const { world } = p.open();
      const [sensor, glass, wall] = [{ sensor: true }, { layers: 2 }, {}].map((rest, i) =>
        world.spawn(box(1, 1, rest), at(2 + i * 2, 5)),
      );
      const first = (search: object) => p.castRay(world, v(0, 5), v(10, 0), search)?.entity;
      const searches = [{}, { sensors: true }, { mask: 1 }, { ignore: glass }, { ignore: () => true }];
      assert.deepEqual(searches.map(first), [glass, sensor, wall, wall, undefined]);
    });

    it("finds the balls that arithmetic finds, of any size, as they move", () => {
      const place = fc.tuple(fc.integer({ min: -90, max: 90 }), fc.integer({ min: -90, max: 90 }));
      const balls = fc.array(fc.tuple(place, place, fc.constantFrom(0.1, 0.7, 3.3, 41.7)), { maxLength: 30 });
      const flat = ([a, b]: number[]) => (p.flat ? v(a / 3, 200 + b / 3) : v(a / 3, 200, b / 3));
      const property = fc.property(balls, place, fc.constantFrom(0.25, 5.05, 30.05), (all, from, radius) => {
        const { world } = p.open();
        const entities = all.map(([start, , size]) => world.spawn(ball(size), Position(flat(start))));
        p.overlaps(world, probe, v(0, 0));
        entities.forEach((entity, i) => world.set(entity, Position, flat(all[i][1])));
        const inside = all.map(
          ([, [a, b], size]) => Math.hypot(a - from[0], b - from[1]) / 3 <= size + radius,
        );
        assert.deepEqual(
          p.overlaps(world, { shape: "ball", radius }, flat(from)),
          entities.filter((_, i) => inside[i]),
        );
      });
      fc.assert(property, { seed: 3, numRuns: 60 });
    });

    it("hits a moving body where the shooter saw it, at 200 ms", async () => {
      const found: unknown[] = [];
      const shoot = command("shoot", { x: field.f32 }, ({ world, seen }, { x }) => {
        if (world !== match.world) return;
        const rays = [{ seen }, {}].map((search) => p.castRay(world, v(x, 0), v(0, 20), search)?.entity);
        found.push(
          ...rays,
          p.overlaps(world, probe, v(x, 10), { seen }),
          p.castShape(world, probe, v(x, 0), v(0, 20), { seen })?.entity,
        );
      });
      const game = defineGame({ name: "duck", plugins: [p.physics], commands: [shoot], onJoin() {} });
      const match = new TestMatch(game, { latency: 200 });
      const client = match.join();
      const duck = match.world.spawn(Body({ gravityScale: 0 }), ball(0.2), at(0, 10), Velocity({ x: 12 }));
      for (let frame = 0; frame < 100; frame++) {
        match.advance(20);
        client.view.update();
      }
      await match.settle(client.send(shoot, { x: client.view.get(duck)!.get(Position)!.x }));
      assert.deepEqual(found, [duck, undefined, [duck], duck]);
    });
  });
}
