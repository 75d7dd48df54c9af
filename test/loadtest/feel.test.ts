import assert from "node:assert/strict";
import { feelTable } from "../../loadtest/feel/table.ts";
import { measureFeel } from "../../loadtest/index.ts";
import { command, effect, isPredicting, onServer, raise, system, World } from "../../shared/index.ts";
import { fieldGame, Position, SPEED, Stick } from "../client-sdk/field.ts";
import { cleanUp, PATIENCE_MS, rollcast } from "../running.ts";

const [Sure, Wrong, Late] = ["Sure", "Wrong", "Late"].map((name) => effect(name));
const act = command("act", {}, ({ world, player: entity, cause }) => {
  raise(world, Sure({}), { entity, cause });
  raise(world, (isPredicting(world) ? Wrong : Late)({}), { entity, cause });
});

/** The server alone moves each player by `shove` once a second. */
function shoving(shove: number, position = {}) {
  const push = system("push", { world: World }, ({ world }) => {
    if (world.tick % 60 !== 0) return;
    for (const entity of world.query(Stick))
      world.set(entity, Position, { y: world.get(entity, Position)!.y + shove });
  });
  return fieldGame({
    position,
    commands: [act],
    effects: [Sure, Wrong, Late],
    build: (world) => world.addSystems("postUpdate", push, { runIf: onServer }),
    bot: (bot) => () => {
      bot.setInput({ x: 1 });
      if (bot.world.tick % 30 === 0) void bot.send(act, {});
    },
  });
}

describe("the report on feel", function () {
  this.timeout(PATIENCE_MS);
  afterEach(cleanUp);
  const options = { latencies: [200], players: 2, seconds: 4 };

  it("counts corrections, and the effects that were early, late and cancelled", () => {
    const feels = measureFeel(shoving(1), options);
    const [{ corrections, effects }] = feels;
    assert.equal(Math.round(corrections), 1);
    assert.equal(measureFeel(shoving(0), options)[0].corrections, 0);
    const own = Object.entries(effects).map(([name, n]) => [
      name,
      n.ownPredicted,
      n.ownCancelled,
      n.ownRaised,
    ]);
    assert.deepEqual(own, [
      ["Late", 0, 0, 16],
      ["Sure", 16, 0, 16],
      ["Wrong", 16, 16, 0],
    ]);
    assert.match(feelTable(feels), /Own effects cancelled\n +Sure +0\.0% of 16\n +Wrong +100\.0% of 16\n/);
  });

  it("finds the largest jump, and does not count a teleport as one", () => {
    const sizes = (game) => measureFeel(game, options)[0].jumps.map(({ size }) => size);
    const [teleported, jumped] = [sizes(shoving(9)), sizes(shoving(9, { teleport: Infinity }))];
    assert.ok(
      teleported.length === 2 && teleported.every((size) => size < (1.2 * SPEED) / 60),
      `${teleported}`,
    );
    assert.ok(jumped.length === 2 && jumped.every((size) => size > 1), `${jumped}`);
  });

  it("says what is wrong with a game that has no bot, and with its options", () => {
    assert.throws(() => measureFeel(fieldGame()), /field has no bot/);
    assert.throws(() => measureFeel(shoving(0), { players: 17 }), /takes 1 to 16 players, got 17/);
    assert.throws(() => measureFeel(shoving(0), { latencies: [-1] }), /milliseconds from 0 up/);
  });

  it("is printed by the command line, with a column for each latency", async () => {
    const run = await rollcast(["feel", "--latency", "0,150", "--players", "2", "--seconds", "2"]).ended;
    assert.equal(run.code, 0);
    assert.match(run.stdout, /^Round trip +0 ms +150 ms\n[^]*Position, own/);
  });
});
