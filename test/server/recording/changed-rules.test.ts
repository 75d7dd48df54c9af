import assert from "node:assert/strict";
import { Writable } from "node:stream";
import { TestMatch } from "../../../loadtest/index.ts";
import { applyEdit } from "../../../server/admin/edit.ts";
import { SAVE } from "../../../server/recording/format.ts";
import { keyframeIn, keyframeOf } from "../../../server/recording/keyframe.ts";
import { Playback } from "../../../server/recording/playback.ts";
import { Recorder } from "../../../server/recording/recorder.ts";
import { Recording } from "../../../server/recording/recording.ts";
import { verify } from "../../../server/recording/verify.ts";
import {
  ChildOf,
  command,
  component,
  defineGame,
  field,
  resource,
  system,
  World,
} from "../../../shared/index.ts";

async function record(game, play: (match) => Promise<unknown>, ms = 25_000) {
  const chunks: Buffer[] = [];
  const match = new TestMatch(game, { seed: 5 });
  const stream = new Writable({ write: (chunk, _, done) => (chunks.push(chunk), done()) });
  const { done } = new Recorder(match.authority, stream, console);
  const keyframes = new Map();
  match.authority.on("tick", () => {
    if (match.world.tick % 600 === 0) keyframes.set(match.world.tick, keyframeOf(match.world));
  });
  await play(match);
  match.advance(ms);
  match.server.end();
  await done;
  return { recording: new Recording(Buffer.concat(chunks)), keyframes };
}

const edit = (match, method, params) =>
  match.authority.edit({ method, params }, () => applyEdit(match.world, { method, params }));

/** Plants sprout, grow, bear a fruit and die. */
function garden({ growth = 1, sprout = 50, grown = false, throwsAt = -1 } = {}) {
  const Water = component("Water", { litres: field.u8.default(3) });
  const leaf = field.struct({ size: field.u8, ...(grown && { colour: field.string.default("green") }) });
  const Plant = component(
    "Plant",
    { height: field.u16, leaves: field.list(leaf), ...(grown && { age: field.u16.default(7) }) },
    { requires: grown ? [Water] : [] },
  );
  const Fruit = component("Fruit");
  const grow = system("grow", { world: World }, ({ world }) => {
    assert.notEqual(world.tick, throwsAt);
    if (world.tick % sprout === 0) world.spawn(Plant({ leaves: [{ size: 2 }] as never }));
    for (const plant of world.query(Plant)) {
      const height = world.get(plant, Plant)!.height + growth;
      world.set(plant, Plant, { height });
      if (height === 60) world.spawn(Fruit, ChildOf({ parent: plant }));
      if (height >= 240) world.despawn(plant);
    }
  });
  const game = defineGame({
    name: "garden",
    build: (world) => world.addSystems("update", grow),
    onJoin() {},
  });
  return { game, Plant, Water };
}

function watch(game, recording) {
  const logged: string[] = [];
  const note = (_, message) => logged.push(message);
  return { playback: new Playback(game, recording, { info: note, warn: note, error: note }), logged };
}

describe("a recording whose game has changed", () => {
  let recording: Recording;
  let keyframes: Map<number, unknown>;

  before(async () => {
    ({ recording, keyframes } = await record(garden().game, async (match) => {
      match.advance(5000);
      await edit(match, "world.despawn_entity", { entity: match.world.storage.entities.living().at(-1) });
    }));
  });

  it("plays with no word of a difference while the rules are the same", async () => {
    const { playback, logged } = watch(garden().game, recording);
    await playback.seek(recording.lastTick);
    assert.deepEqual([playback.differsAt, logged], [undefined, []]);
  });

  for (const [change, rules, first] of [
    ["more", { sprout: 20 }, 20],
    ["fewer", { growth: 3, sprout: 170 }, 50],
  ] as const) {
    it(`says so once, and has the recorded values at each keyframe, when it has ${change} entities`, async () => {
      const { playback, logged } = watch(garden(rules).game, recording);
      for (const tick of [1200, 600, 1800, 1200]) {
        await playback.seek(tick - 1);
        await playback.seek(tick);
        assert.deepEqual(keyframeOf(playback.world), keyframes.get(tick));
      }
      assert.equal(playback.differsAt, first);
      assert.equal(logged.length, 1);
      assert.match(
        logged[0],
        new RegExp(`first differs from the recording at tick ${first}, in who has Plant`),
      );
    });
  }

  it("stands still from a tick that throws to the next keyframe, and plays on", async () => {
    const { playback, logged } = watch(garden({ throwsAt: 700 }).game, recording);
    await playback.seek(699);
    const before = keyframeOf(playback.world);
    await playback.seek(1199);
    assert.deepEqual([playback.world.tick, keyframeOf(playback.world)], [1199, before]);
    await playback.seek(1200);
    assert.deepEqual(keyframeOf(playback.world), keyframes.get(1200));
    await playback.seek(recording.lastTick);
    assert.equal(playback.world.tick, recording.lastTick);
    assert.match(logged[0], /stands still until tick 1200 after tick 699/);
  });

  it("verifies without the types, fields and fields of structs that it never had", () => {
    let ignored;
    const verdict = verify(garden({ grown: true }).game, recording, (names) => (ignored = names));
    assert.deepEqual([verdict, ignored], [{}, ["Plant.age", "Water"]]);
    assert.equal(verify(garden({ grown: true, growth: 2 }).game, recording).difference?.tick, 50);
  });

  it("gives new fields and requirements their defaults on entities that it takes from a keyframe", async () => {
    const { game, Plant, Water } = garden({ grown: true, sprout: 5000 });
    const { playback } = watch(game, recording);
    await playback.seek(600);
    const plant = playback.world.query(Plant).find((each) => playback.world.get(each, Plant)!.height === 1)!;
    assert.deepEqual(
      [playback.world.get(plant, Plant), playback.world.get(plant, Water)],
      [{ height: 1, leaves: [{ size: 2, colour: "green" }], age: 7 }, { litres: 3 }],
    );
  });
});

describe("a recording with an edit", () => {
  it("of types that only a hook has read verifies, with their requirements", async () => {
    const Glow = component("Glow", { watts: field.u8.default(40) });
    const Rare = component("Rare", {}, { requires: [Glow] });
    const Odds = resource("Odds", { oneIn: field.u8 });
    const afterTick = ({ world }) => void [world.query(Rare), world.getResource(Odds)];
    const game = defineGame({ name: "rare", onJoin() {}, hooks: { afterTick } });
    const play = async (match) => {
      const { me } = match.join();
      await edit(match, "world.remove_components", { entity: me, components: ["Rare"] });
      await edit(match, "world.insert_components", { entity: me, components: { Rare: {} } });
      await edit(match, "world.insert_resources", { resource: "Odds", value: { oneIn: 9 } });
    };
    const { recording } = await record(game, play, 200);
    assert.deepEqual(verify(game, recording), {});
  });
});

describe("a recording of data with odd keys", () => {
  const Box = component("Box", { data: field.data<unknown>(null) });
  const put = command("put", Box.fields, ({ world, player }, values) => world.insert(player, Box(values)));
  const game = defineGame({ name: "boxes", commands: [put], sync: [Box], onJoin() {} });

  for (const json of [
    '{"constructor":1,"toJSON":1}',
    '{"hasOwnProperty":0,"constructor":{"name":"x"}}',
    '{"__proto__":{"a":[{"__proto__":null}]}}',
    '{"\\ud800":"\\udc00"}',
    `{"${"long ".repeat(40)}\\ud800":["é\\ud800\\ud800 and more text after it"],"\\ufeffa":"\\ufeff${"b".repeat(80)}"}`,
  ]) {
    it(`verifies to its end, from a command and from an edit: ${json.slice(0, 50)}`, async () => {
      const data = JSON.parse(json);
      const play = async (match) => {
        const client = match.join();
        assert.equal((await match.settle(client.send(put, { data }))).ok, true);
        await edit(match, "world.spawn_entity", { components: { Box: { data } } });
      };
      const { recording, keyframes } = await record(game, play, 10_000);
      assert.deepEqual([recording.lastTick > 600, verify(game, recording)], [true, {}]);
      let entry;
      for (let i = 0; entry?.[0] !== SAVE || entry[1] !== 600; i++) entry = recording.entry(i)!;
      assert.deepEqual(keyframeIn(entry)!.Box, keyframes.get(600).Box);
    });
  }
});
