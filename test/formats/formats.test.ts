import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { TestMatch } from "../../loadtest/index.ts";
import { Playback } from "../../server/recording/playback.ts";
import { Recording } from "../../server/recording/recording.ts";
import { verify } from "../../server/recording/verify.ts";
import { openSimulation } from "../../server/saves/open-simulation.ts";
import { readLogs } from "../../server/store/records.ts";
import { revive } from "../../server/store/revive.ts";
import { Simulation } from "../../shared/game/simulation.ts";
import { loadScene, loadWorld, spells, World } from "../../shared/index.ts";
import pausedGame, { Sitter } from "./paused-1/game.ts";
import * as second from "./2/game.ts";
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

describe("a match in a store of version 1", () => {
  it("resumes with its seats, and its frames from play and from a pause", async () => {
    const { save, company, rewound } = await revive(
      second.default,
      "",
      {},
      readLogs([read("../2/match.log")])!,
    );
    const { world } = openSimulation(second.default, { save }, {}).simulation;
    const [{ auth, commands }, { bot }] = company.seats;
    assert.deepEqual(
      [
        world.tick,
        rewound,
        company.locked,
        company.private,
        auth,
        commands.ack,
        commands.outcomes.length,
        bot,
      ],
      [62, false, true, true, { user: "Ada" }, 7, 7, true],
    );
    const notes = ["Grüße 52", "in a pause", "Grüße 95"];
    assert.deepEqual(world.get(1, second.Walker), { x: 41.130924224853516, drops: 0, notes });
  });
});

describe("a stored recording of format 2", () => {
  it("starts from a save, verifies to its end, and seeks", async () => {
    const recording = new Recording(read("../2/match.rollcast"));
    assert.deepEqual(
      [recording.firstTick, recording.lastTick, verify(second.default, recording)],
      [62, 511, {}],
    );
    const playback = new Playback(second.default, recording, console);
    await playback.seek(511);
    assert.equal(playback.world.get(2, second.Walker)!.x, 37.33490753173828);
  });
});
