import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { TestMatch } from "../../loadtest/index.ts";
import { Playback } from "../../server/recording/playback.ts";
import { Recording } from "../../server/recording/recording.ts";
import { verify } from "../../server/recording/verify.ts";
import { Simulation } from "../../shared/game/simulation.ts";
import { loadScene, loadWorld, spells, World } from "../../shared/index.ts";
import pausedGame, { Sitter } from "./paused-1/game.ts";
import game, { Chest, Health, Name, Weather } from "./1/game.ts";

const SILENT = { info() {}, warn() {}, error() {} };
const read = (name: string) => readFileSync(join(import.meta.dirname, "1", name));

describe("a stored file of format 1", () => {
  it("opens as a spell, in RON and in JSON", () => {
    const [ember, mend] = spells.list(new TestMatch(game).world);
    assert.deepEqual(
      [
        ember.description,
        ember.cost,
        ember.cooldown,
        ember.cast_time,
        ember.range,
        ember.target,
        ember.runes[0],
      ],
      [
        'A "slow" burn.',
        10,
        0.5,
        0.1,
        20,
        "enemy",
        { type: "damage", amount: 8, delay: 0.5, interval: 1, count: 3 },
      ],
    );
    assert.deepEqual(
      [mend.name, mend.charges, mend.runes.map(({ type }) => type)],
      ["Mend", 2, ["heal", "shield"]],
    );
  });

  it("opens as a scene, whole", () => {
    const world = new World().addPlugins(game.plugin).register(Name);
    const { entities, warnings } = loadScene(world, read("vault.scene.json").toString());
    const [key, chest] = world.hierarchy.children(entities.get(1)!);
    assert.deepEqual(
      [warnings, world.get(key, Name), world.getResource(Weather)],
      [[], { name: "Schlüssel" }, { wind: 0.125 }],
    );
    assert.deepEqual(world.get(chest, Chest), {
      state: "open",
      coins: [7],
      lock: { key, rusty: true },
      weight: 12.25,
      refill: { start: -30, seconds: 2, repeating: true },
    });
  });

  it("opens as a recording, with its scene, reload, edit and skipped system, and differs only where a fault was corrected", async () => {
    const recording = new Recording(read("match.rollcast"));
    // A player leaves at tick 618. Its burn ended with it then, and outlasts it now.
    const message =
      "The replay first differs at tick 618, in who has Cause, who has Enchantment, which entities are alive.";
    assert.deepEqual(
      [recording.lastTick, recording.end?.[2], verify(game, recording)],
      [859, "time is up", { difference: { tick: 618, message } }],
    );
    const playback = new Playback(game, recording, SILENT);
    await playback.seek(617);
    assert.deepEqual(playback.world.get(4, Health), { current: 289, max: 450 });
    await playback.seek(859);
    assert.deepEqual(
      [playback.world.tick, playback.world.get(4, Health)],
      [859, { current: 231.75, max: 450 }],
    );
  });
});

describe("a stored save of version 1", () => {
  it("opens whole, and its match plays on", () => {
    const { world } = new Simulation(game);
    const { warnings } = loadWorld(world, read("../save-1/world.save"));
    assert.deepEqual(
      warnings.filter((warning) => !warning.includes(" is new")),
      [],
    );
    const healths = () => world.query(Health).map((player) => world.get(player, Health)!.current);
    assert.deepEqual([world.tick, world.query().length, healths()], [700, 9, [257, 356]]);
    for (let i = 0; i < 300; i++) world.runTick();
    // Its burns and repeating runes have run out.
    assert.deepEqual([world.tick, world.query().length, healths()], [1000, 5, [251.75, 336]]);
  });
});

describe("a stored recording with a drop, a pause and a return", () => {
  it("verifies, and holds what happened in the pause", async () => {
    const recording = new Recording(read("../paused-1/match.rollcast"));
    assert.deepEqual(verify(pausedGame, recording), {});
    const playback = new Playback(pausedGame, recording, SILENT);
    await playback.seek(recording.lastTick);
    assert.deepEqual(
      playback.world.query(Sitter).map((player) => playback.world.get(player, Sitter)),
      [
        { moves: 0, drops: 1, returns: 1 },
        { moves: 2, drops: 0, returns: 0 },
      ],
    );
  });
});
