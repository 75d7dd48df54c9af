import assert from "node:assert/strict";
import spellbook, { Position } from "../../examples/spellbook/game/index.ts";
import { TestMatch } from "../../loadtest/index.ts";
import { synctest } from "../../loadtest/synctest/synctest.ts";
import { enchantments, spellCommands } from "../../shared/index.ts";
import { SCENES, stage } from "./spellbook-scenes.ts";

describe("a lone caster of the spellbook at 200 ms", () => {
  for (const id of Object.keys(SCENES)) {
    it(`is never corrected with ${id}`, async () => {
      const match = new TestMatch(spellbook, { latency: 200 });
      const client = match.join({ joinOptions: { passives: [id] } });
      match.advance(1000);
      const { acts, checks } = SCENES[id](stage(match.world, client.me));
      // No client can foresee the setting of the stage.
      match.advance(200);
      const { corrections } = client.stats;
      // A rollback may also take in an entity that was not predicted so far. That is no wrong guess.
      const wrong: unknown[] = [];
      client.on("rollback", ({ differences }) =>
        wrong.push(...differences.filter(({ predicted }) => predicted)),
      );
      const start = match.now;
      const outcomes: Promise<any>[] = [];
      for (const [seconds, act, payload] of acts) {
        match.advance(start + seconds * 1000 - match.now);
        if (act === "input") client.setInput(payload);
        else outcomes.push(client.send(spellCommands[act] as any, payload));
      }
      match.advance(start + checks.at(-1)![0] * 1000 + 1000 - match.now);
      for (const outcome of await Promise.all(outcomes))
        assert.equal(outcome.ok, true, JSON.stringify(outcome));
      const { stats } = client;
      assert.deepEqual(
        { corrections: stats.corrections - corrections, wrong, desyncs: stats.desyncs },
        { corrections: 0, wrong: [], desyncs: 0 },
      );
    });
  }
});

describe("a fight with the whole spellbook", function () {
  this.timeout(180_000);

  it("passes the sync test", () => {
    const { fault, commands } = synctest(spellbook, { ticks: 900, seed: 1, players: 4 });
    assert.deepEqual(fault, undefined);
    assert.ok(commands > 60, `only ${commands} commands`);
  });

  it("keeps each client's confirmed world exact, with stealth and late joins", () => {
    const match = new TestMatch(spellbook, { latency: 200, jitter: 20, seed: 2 });
    for (let i = 0; i < 4; i++) match.server.addBot();
    const clients = [0, 1, 2].map(() => {
      match.advance(4000);
      return match.join({
        bot: true,
        joinOptions: { passives: ["bramble_coat", "marching_song", "hairline"] },
      });
    });
    match.advance(15_000);
    for (const { stats } of clients)
      assert.deepEqual([stats.desyncs, stats.checks > 0, stats.commands.applied > 10], [0, true, true]);
  });
});

describe("stealth", () => {
  it("keeps an entity from its enemies' clients, but not from its allies', until it strikes or is revealed", async () => {
    const match = new TestMatch(spellbook, { latency: 50 });
    const [sneak, enemy, ally] = [match.join(), match.join(), match.join()];
    const sees = () => {
      match.advance(300);
      return [sneak, enemy, ally].map((client) => client.confirmed.has(sneak.me, Position));
    };
    await match.settle(sneak.cast("dusk_veil"));
    assert.deepEqual(sees(), [true, false, true]);
    assert.deepEqual(enchantments.list(enemy.confirmed, sneak.me), []);
    const named = await match.settle(enemy.cast("jab", { targets: [sneak.me] }));
    assert.equal(named.ok, false);

    enchantments.apply(
      match.world,
      sneak.me,
      { name: "Dust", duration_secs: 0.5, states: ["revealed"] },
      enemy.me,
    );
    assert.deepEqual(sees(), [true, true, true]);
    match.advance(300);
    assert.deepEqual(sees(), [true, false, true]);
    await match.settle(sneak.cast("jab", { targets: [enemy.me] }));
    assert.deepEqual(sees(), [true, true, true]);
  });
});
