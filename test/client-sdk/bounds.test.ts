import assert from "node:assert/strict";
import { Timeline } from "../../client-sdk/view/timeline.ts";
import { TestMatch } from "../../loadtest/index.ts";
import { pastFrames } from "../../shared/game/past.ts";
import { effect, raise, system, World } from "../../shared/index.ts";
import { MAX_UNSETTLED } from "../../shared/protocol/packets.ts";
import { Jammed, pay, skirmish, Wallet } from "../skirmish.ts";
import { hear, settled, TICK } from "./watching.ts";

describe("what a long match keeps", () => {
  it("is the predicted ticks since the last patch, although no rollback clears them", () => {
    const { match, client } = settled();
    const { rollbacks } = client.stats;
    match.advance(5000);
    const { length } = client.engine.reconciler!.predictor.kept();
    assert.equal(client.stats.rollbacks, rollbacks);
    assert.ok(length > 0 && length <= 10, `${length} ticks`);
  });

  it("is the patches from the one that the view drew last, and 64 for a view that is not drawn", () => {
    const timeline = new Timeline({ tick: 0 } as any);
    const oldest = () => timeline.around(0).from.tick;
    for (let tick = 1; tick < 100; tick++) timeline.add({ tick } as any);
    assert.equal(oldest(), 36);
    timeline.around(90.5);
    assert.equal(oldest(), 90);
  });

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
