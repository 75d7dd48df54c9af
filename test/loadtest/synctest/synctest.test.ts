import assert from "node:assert/strict";
import { join } from "node:path";
import { synctest } from "../../../loadtest/synctest/synctest.ts";
import {
  component,
  field,
  interest,
  onServer,
  query,
  Random,
  sync,
  system,
  Time,
  World,
  write,
} from "../../../shared/index.ts";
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

  it("does not blame the clock for an engine that only times itself with it, and keeps state between ticks", () => {
    const engine = () => {
      const state = { steps: 0, timedAt: 0 };
      return system("pay", { purses: query({ gold: write(Gold) }) }, ({ purses }) => {
        state.timedAt = performance.now();
        for (const { gold } of purses) gold.coins += state.steps++;
      });
    };
    const { message } = run(gameWith(engine)).fault!;
    assert.match(message, /a rollback does not restore.*state of an engine/);
  });

  describe("with hidden state", () => {
    const Place = component("Place", { x: field.f32, y: field.f32 });
    const hiding = (pay, more = {}) =>
      gameWith(() => system("pay", { world: World }, ({ world }) => pay(world)), {
        sync: [Gold, Place, sync(Payday, { to: "owner" })],
        onJoin: (world, { entity }) => world.insert(entity, Gold, Payday, Place({ x: 100 * entity })),
        ...more,
      });
    const payAll = (world, coins) =>
      world.query(Gold).forEach((each) => world.set(each, Gold, { coins: coins(each) }));

    it("passes a game in which each player's state follows from what that player is sent", () => {
      const own = (world) => payAll(world, (each) => world.get(each, Payday)?.ticksLeft ?? 0);
      const { fault, guesses } = run(hiding(own, { visible: interest.radius(Place, 150) }), 300);
      assert.deepEqual([fault, guesses], [undefined, []]);
      assert.equal(run(hiding(own)).fault, undefined);
    });

    it("names the owner-only type or the hidden entity that keeps a prediction wrong", () => {
      const paydays = hiding((world) => payAll(world, () => world.query(Payday).length));
      assert.match(run(paydays).fault!.message, /update\/pay, Gold.coins.*\n.*the Payday of another owner/);
      const places = hiding((world) => payAll(world, () => world.query(Place).length), {
        visible: interest.radius(Place, 150),
      });
      assert.match(run(places).fault!.message, /relies on a hidden entity/);
    });

    it("only notes a prediction that is wrong for a moment", () => {
      const once = hiding((world) => world.tick === 20 && payAll(world, () => world.query(Payday).length));
      const { fault, guesses } = run(once);
      assert.deepEqual(
        [fault, guesses.map(({ tick, field }) => [tick, field])],
        [undefined, [[20, "Gold.coins"]]],
      );
    });

    it("tells of a system that throws without it", () => {
      const careless = hiding((world) => payAll(world, (each) => world.get(each, Payday).ticksLeft));
      assert.throws(
        () => run(careless),
        /client of player 1, which is not sent what is hidden.*"pay" failed/,
      );
    });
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
