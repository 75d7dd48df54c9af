import assert from "node:assert/strict";
import { CommandQueue } from "../../../server/authority/command-queue.ts";
import { InputQueue } from "../../../server/authority/input-queue.ts";
import { COMMAND, MAX_UNSETTLED } from "../../../shared/protocol/packets.ts";
import { pay, skirmish, Wallet } from "../../skirmish.ts";
import { authorityOf } from "./stock-client.ts";

describe("a player's queues", () => {
  it("apply what server code issues at the next tick, before commands that the client put off", async () => {
    const { join, run, world, authority } = authorityOf();
    const client = join();
    const { entity } = client.session;
    client.packet(COMMAND, 0, 1, world.tick + 60, "pay", { coin: 1 }, null, null);
    const issued = [2, 3].map((coin) => authority.issue(pay, { coin }, entity));
    const next = world.tick + 1;
    run(66);
    assert.deepEqual(
      (await Promise.all(issued)).map(({ tick }) => tick),
      [next, next],
    );
    assert.deepEqual(world.get(entity, Wallet)!.coins, [2, 3, 1]);
    assert.deepEqual(client.outcomes, [{ id: 1, ok: true, tick: next + 59 }]);
  });

  it("settle a client's command although server code issues one during its tick", () => {
    const { join, run, world, authority } = authorityOf();
    const client = join();
    client.send("pay", { id: 1, coin: 1 });
    authority.once("tick", () => void authority.issue(pay, { coin: 2 }, client.session.entity));
    run(6);
    assert.deepEqual(world.get(client.session.entity, Wallet)!.coins, [1, 2]);
  });

  it("never make a later command due before an earlier one, so it keeps its whole wait for a cooldown", () => {
    const { join, run, world } = authorityOf();
    const client = join();
    client.send("shoot", { id: 1 });
    run(1);
    const readyAt = world.tick + 30;
    client.packet(COMMAND, 0, 2, readyAt - 2, "pay", { coin: 1 }, null, null);
    client.packet(COMMAND, 0, 3, 0, "shoot", {}, null, null);
    run(36);
    assert.deepEqual(client.outcomes.at(-1), { id: 3, ok: true, tick: readyAt });
  });

  it("refuse commands past queuedCommands, and take more once those have run", () => {
    const { join, run, world } = authorityOf(skirmish(), { limits: { queuedCommands: 3 } });
    const client = join();
    for (let id = 1; id <= 5; id++) client.send("pay", { id, coin: id });
    run();
    client.send("pay", { id: 6, coin: 6 });
    run();
    assert.deepEqual(world.get(client.session.entity, Wallet)!.coins, [1, 2, 3, 6]);
    assert.deepEqual(
      client.outcomes.filter(({ ok }) => !ok).map(({ id, reason }) => `${id} ${reason}`),
      ["4 rate_limited", "5 rate_limited"],
    );
  });

  it("remember a bounded number of outcomes", () => {
    const queue = new CommandQueue();
    for (let id = 0; id <= 2 * MAX_UNSETTLED; id++) queue.remember({ id, ok: true, tick: id });
    assert.deepEqual([queue.outcomeOf(0), queue.outcomeOf(1)?.id], [undefined, 1]);
  });

  it("keep the newest 256 inputs that wait", () => {
    const queue = new InputQueue({ x: 0 });
    for (let due = 1; due <= 300; due++) queue.add({ x: due }, due);
    assert.deepEqual([queue.take(44, false), queue.take(45, false)], [undefined, { x: 45 }]);
  });
});
