import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { TestMatch } from "../../loadtest/index.ts";
import { keyframeOf } from "../../server/recording/keyframe.ts";
import { Playback } from "../../server/recording/playback.ts";
import { Recording } from "../../server/recording/recording.ts";
import { verify } from "../../server/recording/verify.ts";
import { Simulation } from "../../shared/game/simulation.ts";
import { loadScene, loadWorld, spells, World } from "../../shared/index.ts";
import game, { Chest, Health, Name, Weather } from "./1/game.ts";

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

  it("opens as a recording, with its scene, reload, edit and skipped system, and verifies to its end", async () => {
    const recording = new Recording(read("match.rollcast"));
    assert.deepEqual(
      [recording.lastTick, recording.end?.[2], verify(game, recording)],
      [859, "time is up", {}],
    );
    const playback = new Playback(game, recording, console);
    await playback.seek(859);
    assert.deepEqual(playback.world.get(4, Health), { current: 232, max: 450 });
  });
});

describe("a stored save of version 1", () => {
  it("opens whole, and its match plays on as its recording does", async () => {
    const playback = new Playback(game, new Recording(read("match.rollcast")), console);
    await playback.seek(700);
    const { world } = new Simulation(game);
    const { warnings } = loadWorld(world, read("../save-1/world.save"));
    assert.deepEqual(
      warnings.filter((warning) => !warning.includes(" is new")),
      [],
    );
    for (let i = 0; i < 300; i++) for (const each of [world, playback.world]) each.runTick();
    assert.deepEqual([world.tick, keyframeOf(world)], [1000, keyframeOf(playback.world)]);
  });
});
