import assert from "node:assert/strict";
import { TestMatch } from "../../loadtest/index.ts";
import { ChildOf, interest, Owner } from "../../shared/index.ts";
import { Bullet, Gun, Health, Position, skirmish } from "../skirmish.ts";
import { fieldGame, filmed, Position as Place } from "./field.ts";

const TYPES: any[] = [Position, Health, Gun, Bullet, ChildOf, Owner];

describe("the view's values", () => {
  for (const [what, changes] of [
    ["its own", {}],
    ["everything", { predict: "all" }],
    ["what is near", { predicted: interest.radius(Position, 3), visible: interest.radius(Position, 8) }],
  ] as const) {
    it(`are what its callbacks say, and the same when read late, in a fight that predicts ${what}`, () => {
      const [eager, lazy] = [0, 1].map(() => {
        const match = new TestMatch(skirmish(changes), { seed: 3, latency: 150, jitter: 40 });
        const [client] = [0, 1, 2].map(() => match.join({ bot: true }));
        return { match, client, view: client.view };
      });
      const told = TYPES.map(() => new Map());
      let calls = 0;
      TYPES.forEach((type, i) => {
        const step = (entity, before, after) => {
          calls++;
          assert.equal(told[i].get(entity), before);
          assert.notDeepEqual(after, before);
          if (after) told[i].set(entity, Object.freeze(after));
          else told[i].delete(entity);
        };
        eager.view.onAdd(type, (entity, value) => step(entity, undefined, value));
        eager.view.onChange(type, (entity, value, previous) => step(entity, previous, value));
        eager.view.onRemove(type, (entity, last) => step(entity, last, undefined));
      });
      const removed = [eager, lazy].map(({ view }) => {
        const log: unknown[] = [];
        view.onRemove(Position, ({ key }, last) => log.push([key, last]));
        return log;
      });
      const all = ({ view }) =>
        TYPES.map((type) => view.query(type).map((each) => [each.key, each.get(type)]));

      for (let frame = 0; frame < 600; frame++) {
        for (const { client, view } of [eager, lazy]) {
          if (frame % 150 === 70) client.stall(400);
          view.predict = frame < 400 || frame > 430;
          view.update();
        }
        const now = all(eager);
        TYPES.forEach((type, i) => {
          assert.equal(told[i].size, now[i].length);
          for (const entity of eager.view.query(type)) assert.equal(entity.get(type), told[i].get(entity));
        });
        // Ticks, patches and rollbacks happen before the other view is read.
        for (const { match } of [eager, lazy]) match.advance(frame % 50 === 0 ? 120 : 11);
        if (frame % 5 === 0) assert.deepEqual(all(lazy), now);
      }
      assert.ok(calls > 1000 && removed[0].length > 5);
      assert.deepEqual(removed[1], removed[0]);
    });
  }

  it("stay the same object while they stand still, and a query's list is the page's own", () => {
    const { world, client, film } = filmed(fieldGame());
    const rock = world.spawn(Place({ x: 5 }));
    client.setInput({ x: 1 });
    film(600);
    assert.equal(new Set(film(500, () => client.view.get(rock)!.get(Place))).size, 1);
    client.view.query(Place).reverse().pop();
    assert.deepEqual(
      client.view.query(Place).map(({ id }) => id),
      [client.me, rock],
    );
  });
});
