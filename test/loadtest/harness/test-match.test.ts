import assert from "node:assert/strict";
import { TestMatch } from "../../../loadtest/index.ts";
import { explode, skirmish } from "../../skirmish.ts";

describe("a test match", () => {
  it("is the same match for the same seed, and another for another", () => {
    const play = (seed) => {
      const match = new TestMatch(skirmish(), { seed, latency: 120, jitter: 60 });
      const clients = [match.join({ bot: true }), match.join({ bot: true })];
      match.advance(3000);
      return [match.world.checksum(), ...clients.map(({ stats }) => stats)];
    };
    assert.deepEqual(play(1), play(1));
    assert.notDeepEqual(play(1), play(2));
  });

  it("throws the faults that a server would log", () => {
    const match = new TestMatch(skirmish());
    void match.join({ predict: false }).send(explode, {});
    assert.throws(() => match.advance(200), /command "explode" failed at tick \d+: on purpose/);
  });

  it("gives up on a condition or a promise that does not come", async () => {
    const match = new TestMatch(skirmish());
    assert.throws(() => match.until(() => match.world.tick > 100, 500), /still false after 500 ms/);
    await assert.rejects(match.settle(new Promise(() => {}), 100), /has not settled after 100 ms/);
  });
});
