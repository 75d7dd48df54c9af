import assert from "node:assert/strict";
import { Inbox } from "../../../client-sdk/replication/inbox.ts";
import { PatchReader } from "../../../client-sdk/replication/patch-reader.ts";
import fc from "fast-check";
import { TestMatch } from "../../../loadtest/index.ts";
import { acceptRecord } from "../../../shared/ecs/fields/accept.ts";
import { Roll } from "../../../shared/ecs/schedule/random.ts";
import { fingerprintOf } from "../../../shared/game/description.ts";
import { component, defineGame, effect, raise, resource, sync } from "../../../shared/index.ts";
import { CLOSE, packetFrame, packetStart, unpackBody } from "../../../shared/protocol/frames.ts";
import { inputFrame } from "../../../shared/protocol/packed/input-packet.ts";
import { seal } from "../../../shared/protocol/packed/report.ts";
import { HELLO, PROTOCOL_VERSION } from "../../../shared/protocol/packets.ts";
import { settled, stateFor, syncedState } from "../../client-sdk/watching.ts";
import { pay, Wallet } from "../../skirmish.ts";
import { authorityOf } from "../authority/stock-client.ts";
import { fields, values } from "./kinds.ts";

const Open = component("Open", fields);
const Fogged = component("Fogged", fields);
const Setting = resource("Setting", fields);
const Input = component("Input", fields);
const Noise = effect("Noise", fields);
const game = defineGame({
  name: "kinds",
  input: Input,
  sync: [sync(Open, { to: "everyone" }), Fogged, Setting],
  effects: [Noise],
  visible: (world, _, entity) => (entity + (world.tick >> 3)) % 3 > 0,
  onJoin() {},
});
const samples: any[] = fc.sample(values, { seed: 3, numRuns: 40 });

/** One connection's packets, with something of every kind in them. */
function recorded() {
  const match = new TestMatch(game);
  const { world } = match;
  const client = match.join({ predict: false });
  const frames: Uint8Array[] = [];
  const things = samples.slice(0, 3).map((each) => world.spawn(Open(each), Fogged(each)));
  client.drop(0);
  client.link.onFrame = (frame) => frames.push(frame.slice());
  for (let i = 0; i < 6; i++) {
    match.advance(50);
    world.set(things[i % 3], i % 2 ? Open : Fogged, samples[10 + i]);
    if (i % 3 === 0) world.insertResource(Setting(samples[20 + i]));
    if (i % 3 === 1) raise(world, Noise(samples[30 + i]));
    if (i === 2) world.despawn(things[2]);
    if (i === 2) things[2] = world.spawn(Open, Fogged);
  }
  return frames;
}

function damaged(frame: Uint8Array, roll: Roll) {
  const way = roll.int(0, 4);
  if (way === 0) return frame.slice(0, roll.int(1, frame.length - 1));
  const copy = way === 1 ? Uint8Array.of(...frame, roll.int(0, 255)) : frame.slice();
  const at = roll.int(1, copy.length - 1);
  if (way === 2) copy.fill(roll.pick([0, 255])!, at, at + roll.int(1, 12));
  else copy[at] ^= 1 << roll.int(0, 7);
  return copy;
}

const contentsOf = ({ tick, ids, tables }: PatchReader) =>
  JSON.stringify([
    tick,
    [...ids],
    tables.map(({ bits, columns }) => [[...bits], columns.map((column) => [...column])]),
  ]);

describe("a damaged packet from the server", () => {
  it("is refused whole or taken whole, even with a checksum that fits", () => {
    const frames = recorded();
    const counts = { refused: 0, taken: 0 };
    for (let run = 0; run < Number(process.env.RUNS ?? 1500); run++) {
      const roll = new Roll(1, [run]);
      const patches = new PatchReader(game);
      const inbox = new Inbox(game, patches, new Map());
      const victim = roll.int(0, frames.length - 1);
      for (const frame of frames.slice(0, victim)) inbox.read(frame);
      const before = contentsOf(patches);
      const frame = damaged(frames[victim], roll);
      if (Buffer.from(frame).equals(frames[victim])) continue;
      const sealed = run % 5 > 0 && frame.length > 4;
      try {
        inbox.read(sealed ? seal(frame) : frame);
      } catch (error: any) {
        assert.equal(error.constructor.name, "DamagedPacket", `run ${run}: ${error.stack}`);
        assert.equal(contentsOf(patches), before, `run ${run}`);
        counts.refused++;
        continue;
      }
      assert.ok(sealed, `run ${run} passed the checksum`);
      counts.taken++;
    }
    assert.ok(counts.refused > 500 && counts.taken > 100, JSON.stringify(counts));
  });

  for (const [what, spoil] of Object.entries({
    "a flipped bit": (frame) => frame.with(3, frame[3] ^ 4),
    "a cut": (frame) => frame.slice(0, -1),
    "a missing packet": () => undefined,
  })) {
    it(`makes the client start over and lose no outcome: ${what}`, async () => {
      const { match, client } = settled({ latency: 60 });
      const { engine } = client as any;
      const receive = engine.receive.bind(engine);
      let spoiled = false;
      engine.receive = (frame) => {
        if (spoiled || match.world.get(client.me, Wallet)!.coins.length === 0 || frame.length < 12)
          return receive(frame);
        spoiled = true;
        return spoil(frame) === undefined || receive(spoil(frame));
      };
      assert.equal((await match.settle(client.send(pay, { coin: 7 }))).ok, true);
      match.advance(1500);
      const { desyncs, reconnects, commands } = client.stats;
      assert.deepEqual([desyncs, reconnects, commands.lost, commands.duplicated], [1, 1, 0, 0]);
      assert.deepEqual(syncedState(match.authority.game, client.confirmed), stateFor(match, client));
    });
  }

  it("cannot come of a write to the confirmed world, whose next change puts the server's value back", () => {
    const match = new TestMatch(game);
    const client = match.join({ predict: false, verify: false });
    const thing = match.world.spawn(Open({ i16: 10 }));
    match.advance(100);
    client.confirmed.set(thing, Open, { i16: 500 });
    match.world.set(thing, Open, { i16: 11 });
    match.advance(100);
    assert.equal(client.confirmed.get(thing, Open)!.i16, 11);
  });
});

describe("a packet from a client", () => {
  it("that is a damaged input closes that client with a reason, or counts as the input that it spells", () => {
    const { join, authority, logged, run } = authorityOf(game);
    const reasons = new Set();
    let client = join();
    for (let i = 0; i < 1500; i++) {
      const roll = new Roll(2, [i]);
      const values = acceptRecord(Input.fields, samples[i % 40], false);
      const frame = inputFrame(Input.fields, { stamp: 0, sequence: i, tick: 0, values });
      client.session.receive(damaged(frame, roll));
      if (client.closed === undefined) continue;
      assert.equal(client.closed.code, CLOSE.badMessage);
      reasons.add(client.closed.reason);
      client = join();
    }
    run();
    assert.deepEqual([authority.ended, logged], [false, []]);
    assert.ok(reasons.has("a broken input: it is cut off") && reasons.size > 3);
  });

  it("cannot ask for a first state twice on one connection, or answer a piece that was not sent", () => {
    const { join, authority } = authorityOf();
    const [twice, eager] = [join(), join()];
    for (let i = 0; i < 2; i++)
      twice.packet(HELLO, 0, PROTOCOL_VERSION, fingerprintOf(authority.game), false, [], []);
    eager.session.receive(Uint8Array.of(30));
    assert.deepEqual([twice.closed.code, eager.closed.code], [CLOSE.badMessage, CLOSE.badMessage]);
  });

  it("that is the first release's hello gets an answer which that release can read", () => {
    const { join, authority } = authorityOf();
    const { session } = join();
    const frames: Uint8Array[] = [];
    session.attach({ send: (sent) => frames.push(...sent), queuedBytes: () => 0 });
    session.receive(packetFrame([HELLO, 0, 1, fingerprintOf(authority.game), false, []]));
    const [ack, , , outcomes, effects, notes]: any = unpackBody(frames[0].subarray(packetStart(frames[0])));
    assert.deepEqual(
      [ack, outcomes, effects, notes.different.version, session.gone],
      [null, [], [], PROTOCOL_VERSION, true],
    );
  });
});
