import { unpackMultiple } from "msgpackr";
import assert from "node:assert/strict";
import { createWriteStream, existsSync } from "node:fs";
import { Writable } from "node:stream";
import { TestMatch } from "../../../loadtest/index.ts";
import { applyEdit } from "../../../server/admin/edit.ts";
import { HEADER } from "../../../server/recording/format.ts";
import { Playback } from "../../../server/recording/playback.ts";
import { MAX_UNWRITTEN_BYTES, Recorder } from "../../../server/recording/recorder.ts";
import { Recording } from "../../../server/recording/recording.ts";
import { verify } from "../../../server/recording/verify.ts";
import { system, World } from "../../../shared/index.ts";
import { Health, skirmish } from "../../skirmish.ts";

function recording(game = skirmish(), stream?: Writable) {
  const chunks: Buffer[] = [];
  const logged: string[] = [];
  const note = (_, message) => logged.push(message);
  const match = new TestMatch(game, { seed: 5, latency: 60, onError() {} });
  stream ??= new Writable({ write: (chunk, _, done) => (chunks.push(chunk), done()) });
  const recorder = new Recorder(match.authority, stream, { info: note, warn: note, error: note });
  const clients = [1, 2, 3].map(() => match.join({ bot: true }));
  const finish = async () => {
    match.server.end();
    await recorder.done;
    return Buffer.concat(chunks);
  };
  return { match, clients, recorder, logged, finish };
}

/** The game, with one more system. */
const withRule = (rule: (world: World) => void) =>
  skirmish({
    plugins: [
      {
        name: "extra",
        build: (world) =>
          world.addSystems(
            "last",
            system("extra", { world: World }, ({ world }) => rule(world)),
          ),
      },
    ],
  });

describe("a recording", () => {
  let bytes: Buffer;
  const checksums = new Map<number, number>();

  before(async () => {
    const { match, clients, finish } = recording();
    match.advance(3000);
    const edit = {
      method: "world.spawn_entity",
      params: { components: { Health: { current: 7 }, Position: {} } },
    };
    await match.authority.edit(edit, () => applyEdit(match.world, edit));
    match.authority.on("tick", () => checksums.set(match.world.tick, match.world.checksum()));
    await match.settle(clients[1].leave());
    match.advance(9000);
    bytes = await finish();
  });

  it("is plain msgpack with a format version, and verifies", () => {
    assert.deepEqual(unpackMultiple(bytes)[0], { format: "rollcast-recording", version: 2 });
    assert.deepEqual(verify(skirmish(), new Recording(bytes)), {});
  });

  it("names the first tick and field that a changed rule makes differ, with the values at the next keyframe", () => {
    const changed = withRule((world) => world.tick === 333 && world.set(1, Health, { current: 5000 }));
    const { difference } = verify(changed, new Recording(bytes));
    assert.equal(difference?.tick, 333);
    assert.match(
      difference.message,
      /tick 333, in Health\.current\.\nAt the next keyframe, tick 600, Health\.current of entity 1 is \d{3,4} in the recording and [45]\d{3} in the replay/,
    );
  });

  it("finds a difference that lasts one tick, and a system that now throws", () => {
    const blip = withRule((world) => {
      const by = { 100: 1, 101: -1 }[world.tick];
      if (by) world.set(1, Health, { current: world.get(1, Health)!.current + by });
    });
    assert.equal(verify(blip, new Recording(bytes)).difference?.tick, 100);
    const broken = withRule((world) => assert.notEqual(world.tick, 50));
    assert.match(verify(broken, new Recording(bytes)).difference!.message, /fails at tick 50.*"extra"/);
  });

  it("that is cut off at any byte has its whole entries, and says so", () => {
    const whole = new Recording(bytes);
    let last = 0;
    for (let length = bytes.length - 400; length < bytes.length; length++) {
      const { lastTick, end } = new Recording(bytes.subarray(0, length));
      assert.ok(end === undefined && lastTick >= last && lastTick > whole.lastTick - 20);
      last = lastTick;
    }
    const half = bytes.subarray(0, bytes.length >> 1);
    assert.deepEqual(verify(skirmish(), new Recording(half)), {});
    for (const length of [0, 5, HEADER.length + 20])
      assert.throws(() => new Recording(bytes.subarray(0, length)), /cut off before its first entry/);
  });

  it("is refused if any byte of it is damaged", () => {
    const roll = new World({ seed: 1 }).random.roll("damage");
    const tail = Array.from({ length: 120 }, (_, i) => bytes.length - 1 - i);
    for (const at of [
      ...tail,
      ...Array.from({ length: 200 }, () => roll.int(HEADER.length, bytes.length - 1)),
    ]) {
      const damaged = Buffer.from(bytes);
      damaged[at] ^= 1 << roll.int(0, 7);
      assert.throws(() => new Recording(damaged), /damaged at byte \d+/, `byte ${at}`);
    }
  });

  it("is refused if it has a newer format, is another game's, or is no recording", () => {
    const newer = Buffer.from(bytes);
    newer[HEADER.length - 1] = 3;
    assert.throws(() => new Recording(newer), /has format 3, and this Rollcast reads formats 1 to 2/);
    assert.throws(() => new Recording(Buffer.from("{}")), /not a rollcast-recording/);
    assert.throws(
      () => verify(skirmish({ name: "other" }), new Recording(bytes)),
      /of "skirmish", not of "other"/,
    );
  });

  it("seeks to the very world that the server had, forwards and back", async () => {
    const playback = new Playback(skirmish(), new Recording(bytes), console);
    for (const tick of [650, 299, 300, 301, 720, 200, 600]) {
      await playback.seek(tick);
      assert.deepEqual([playback.world.tick, playback.world.checksum()], [tick, checksums.get(tick)]);
    }
    assert.ok(playback.recentCommands.some(({ name, outcome }) => name === "shoot" && outcome.ok));
  });

  it("starts a far seek from the nearest save, and compares the ticks after it", async () => {
    const { match, clients, finish } = recording();
    const sums = new Map<number, number>();
    match.authority.on("tick", () => sums.set(match.world.tick, match.world.checksum()));
    for (const client of clients.slice(1)) await match.settle(client.leave());
    match.advance(52_000);
    const long = new Recording(await finish());
    const playback = new Playback(skirmish(), long, console);
    let ticksRun = 0;
    playback.world.schedules.afterStep = (key) => void (key === "update/fly" && ticksRun++);
    for (const tick of [3010, 1805, 3001, 2400, 200]) {
      await playback.seek(tick);
      assert.deepEqual([playback.world.tick, playback.world.checksum()], [tick, sums.get(tick)]);
    }
    assert.ok(ticksRun < 1000 && playback.differsAt === undefined, `${ticksRun} steps ran`);

    const changed = withRule((world) => world.tick % 1500 === 5 && world.set(1, Health, { current: 1 }));
    const other = new Playback(changed, long, { info() {}, warn() {}, error() {} });
    await other.seek(3010);
    assert.equal(other.differsAt, 3005);
    await other.seek(10);
    assert.equal(other.differsAt, 5);
  });

  it("holds the frame of a tick that threw, so that the replay throws again, or shows a fix", async () => {
    const crashing = withRule((world) => assert.ok(world.query(Health).length < 4, "too many"));
    const { match, finish } = recording(crashing);
    match.server.addBot();
    match.advance(100);
    const crashed = new Recording(await finish());
    assert.match(
      verify(crashing, crashed).crash!,
      /"extra" failed at tick \d+: too many\n\s+at .*recording\.test/,
    );
    assert.deepEqual(verify(skirmish(), crashed), { crash: null });
  });

  it("ends with one log line on a full disk, and the match goes on", async function () {
    if (!existsSync("/dev/full")) return this.skip();
    const { match, recorder, logged, clients } = recording(skirmish(), createWriteStream("/dev/full"));
    await recorder.done;
    match.advance(2000);
    assert.match(logged.join("\n"), /^the recording has stopped, and the match goes on: ENOSPC.*$/);
    assert.ok(clients[0].confirmed.tick > 120);
  });

  it("ends when the disk is too far behind, instead of filling the memory", async () => {
    const stuck = new Writable({ write() {} });
    stuck.write(Buffer.alloc(MAX_UNWRITTEN_BYTES + 1));
    const { recorder, logged } = recording(skirmish(), stuck);
    await recorder.done;
    assert.match(logged[0], /the disk does not keep up/);
  });
});
