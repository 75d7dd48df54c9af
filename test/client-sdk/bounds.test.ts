import assert from "node:assert/strict";
import { TestMatch } from "../../loadtest/index.ts";
import { pastFrames } from "../../shared/game/past.ts";
import { effect, raise, system, World } from "../../shared/index.ts";
import { MAX_UNSETTLED } from "../../shared/protocol/packets.ts";
import { Jammed, pay, skirmish, Wallet } from "../skirmish.ts";
import { hear, settled, TICK } from "./watching.ts";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";

setFlagsFromString("--expose-gc");
const collectGarbage = runInNewContext("gc");

/** Gives a function that counts how many of the snapshots that `world` takes from now on are still held. */
function watchSnapshots(world) {
  const taken: WeakRef<object>[] = [];
  const snapshot = world.snapshot.bind(world);
  world.snapshot = () => {
    const made = snapshot();
    taken.push(new WeakRef(made));
    return made;
  };
  return async () => {
    await new Promise(setImmediate);
    collectGarbage();
    return { taken: taken.length, held: taken.filter((each) => each.deref()).length };
  };
}

describe("what a long match keeps", () => {
  it("is the predicted ticks since the last patch, although no rollback clears them", async () => {
    const { match, client } = settled();
    const count = watchSnapshots(client.world);
    const { rollbacks } = client.stats;
    match.advance(10_000);
    const { taken, held } = await count();
    assert.equal(client.stats.rollbacks, rollbacks);
    assert.ok(taken >= 190 && held <= 10, `${held} of ${taken}`);
  });

  for (const [drawn, most] of [
    [true, 10],
    [false, 70],
  ] as const) {
    it(`is at most ${most} patches for a view that is ${drawn ? "drawn" : "never drawn again"}`, async () => {
      const { match, client } = settled();
      const count = watchSnapshots(client.confirmed);
      client.view.update();
      if (drawn) client.on("tick", () => client.view.update());
      match.advance(10_000);
      const { taken, held } = await count();
      assert.ok(taken >= 190 && held <= most, `${held} of ${taken}`);
    });
  }

  it("is the frames that a rewind can reach, on the server and on a client", () => {
    const { match, client } = settled();
    match.advance(3000);
    void client.send(pay, { coin: 1 });
    match.advance(2 * TICK);
    // Half a second of 20 patches a second, and the frames at both of its ends.
    assert.deepEqual([pastFrames(match.world).length, pastFrames(client.world).length], [11, 11]);
  });

  it("is MAX_UNSETTLED commands while the connection is down, and the next is refused at once", async () => {
    const { match, client } = settled();
    client.drop(5000);
    for (let i = 0; i < MAX_UNSETTLED; i++) void client.send(pay, { coin: i });
    const outcome = await match.settle(client.send(pay, { coin: -1 }), 100);
    assert.deepEqual([outcome.reason, client.stats.commands.sent], ["rate_limited", MAX_UNSETTLED]);
  });
});

describe("a prediction that no comparison finds wrong", () => {
  it("is taken back as soon as the server refuses its command on arrival", async () => {
    const match = new TestMatch(skirmish(), { limits: { queuedCommands: 1 } });
    const client = match.join({ latency: 40 });
    match.advance(3000);
    void client.send(pay, { coin: 1 });
    const coins = await match.settle(
      client
        .send(pay, { coin: 2 })
        .then(({ reason }) => [reason, client.world.get(client.me, Wallet)!.coins]),
    );
    assert.deepEqual(coins, ["rate_limited", [1]]);
  });

  it("applies commands in the order sent, although the clock has gone back between them", () => {
    const { match, client } = settled();
    const early = { player: client.me, id: 0, name: "pay", payload: { coin: 1 }, due: client.tick + 4 };
    void client.engine.uplink.command(early);
    void client.send(pay, { coin: 2 });
    match.advance(6 * TICK);
    assert.deepEqual(client.world.get(client.me, Wallet)!.coins, [1, 2]);
  });

  it("keeps an effect that the server raises a few ticks later than predicted", () => {
    const Bell = effect("Bell");
    // The server alone knows of `Jammed`, and rings 6 ticks later for it.
    const ring = system("ring", { world: World }, ({ world }) => {
      if (world.tick === 300 + 6 * world.query(Jammed).length) raise(world, Bell());
    });
    const plugin = { name: "bell", effects: [Bell], build: (world) => world.addSystems("last", ring) };
    const { match, client } = settled({}, 1, skirmish({ plugins: [plugin] }));
    const events = hear(client, Bell);
    match.world.spawn(Jammed);
    match.advance(3000);
    assert.deepEqual(
      events.map(({ status, tick }) => `${status} ${tick}`),
      ["predicted 300", "confirmed 306"],
    );
  });
});
