import assert from "node:assert/strict";
import { join } from "node:path";
import { synctest } from "../../../loadtest/synctest/synctest.ts";
import { onServer, query, Random, system, Time, World, write } from "../../../shared/index.ts";
import { cleanUp, PATIENCE_MS, rollcast } from "../../running.ts";
import { skirmish } from "../../skirmish.ts";
import { gameWith, Gold, Payday, WRONG } from "./wrong-games.ts";

const run = (game, ticks = 100) => synctest(game, { ticks, seed: 1 });

const EXPECTED: Record<keyof typeof WRONG, [tick: number, cause: RegExp, system?: string, field?: string]> = {
  "module state": [20, /a variable of its module/],
  "Math.random": [20, /calls Math\.random\. Use world\.random/],
  "the wall clock": [20, /calls performance\.now/],
  "a closure": [20, /after a rollback\.\n.*closure/],
  "an unsynced timer": [30, /relies on Payday, which no client is sent/],
  "a local": [25, /relies on the local of update\/pay,/],
  "a deferred command": [20, /calls Math\.random/],
  "a spawn with no cause": [20, /Give it a Cause/, "update/pay", "Coin"],
  "a player's command": [20, /calls Math\.random/, "command gamble"],
};

describe("the sync test", function () {
  this.timeout(PATIENCE_MS);
  afterEach(cleanUp);

  for (const [what, [tick, cause, system = "update/pay", field = "Gold.coins"]] of Object.entries(EXPECTED)) {
    it(`names the tick, system, entity, field and cause in a game that is wrong by ${what}`, () => {
      const { fault } = run(WRONG[what]);
      assert.deepEqual([fault?.tick, fault?.system, fault?.field], [tick, system, field]);
      assert.ok(field === "Coin" || fault!.entity === 1);
      assert.match(fault!.message, cause);
    });
  }

  it("passes a game with server-only state and systems, secret rolls, causes and lag compensation", () => {
    const luck = system(
      "luck",
      { purses: query({ gold: write(Gold) }), random: Random, time: Time },
      ({ purses, random, time }) => {
        for (const { gold, entity } of purses) gold.coins += random.secretRoll(entity, time.tick).int(0, 9);
      },
    );
    const pay = system("pay", { due: query({ gold: write(Gold), payday: write(Payday) }) }, ({ due }) => {
      for (const { gold, payday } of due) gold.coins += payday.ticksLeft ^= 5;
    });
    const plugins = [{ name: "pay", build: (world) => world.addSystems("last", pay, { runIf: onServer }) }];
    assert.equal(run(gameWith(() => luck, { plugins })).fault, undefined);
    const { fault, commands } = run(skirmish(), 600);
    assert.ok(fault === undefined && commands > 50, fault?.message);
  });

  it("tells of a hook that writes to the world, and of a system that throws, and leaves Math.random as it was", () => {
    const { random } = Math;
    const hooks = { afterTick: ({ world }) => world.tick === 9 && world.set(1, Gold, { coins: 0 }) };
    const idle = () => system("idle", {}, () => {});
    assert.throws(() => run(gameWith(idle, { hooks })), /After tick 9, a hook or a bot wrote to Gold\.coins/);
    const throwing = () => system("pay", { world: World }, ({ world }) => assert.ok(world.tick < 5));
    assert.throws(() => run(gameWith(throwing)), /"pay" failed at tick 5/);
    assert.equal(Math.random, random);
  });

  it("exits with 0 for the arena, and with 1 and the cause for a wrong game", async () => {
    const arena = await rollcast(["synctest", "--ticks", "900", "--seed", "2", "--players", "8"]).ended;
    assert.deepEqual([arena.code, arena.stderr], [0, ""]);
    assert.match(arena.stdout, /^arena passed: 900 ticks with 8 players and \d\d+ commands/);
    const wrong = await rollcast(["synctest", "--game", join(import.meta.dirname, "wrong-games.ts")]).ended;
    assert.equal(wrong.code, 1);
    assert.match(wrong.stderr, /^At tick 30, after update\/pay, Gold\.coins of entity 1 is 188 .* and 88 /);
  });
});
