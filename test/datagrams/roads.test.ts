import assert from "node:assert/strict";
import fc from "fast-check";
import { DelayLine } from "../../client-sdk/connection/delay-line.ts";
import { MemoryRoads } from "../../loadtest/harness/memory-roads.ts";
import { Roll } from "../../shared/ecs/schedule/random.ts";
import { FRAME } from "../../shared/protocol/frames.ts";
import {
  DATAGRAM_BYTES,
  LABEL,
  labelFrame,
  LARGEST_FRAME,
  readDatagram,
  SIGNAL,
  signalFrame,
  WINDOW,
  writeDatagram,
} from "../../shared/protocol/roads/wire.ts";

/** Both ends of a connection, and nothing above them. Frames start with their own count. */
function pair({ latency = 80, jitter = 0, loss = 0, seed = 1, messagesPerSecond = 5000 } = {}) {
  let now = 0;
  const roll = new Roll(seed, ["roads"]);
  const conditions = { latency, jitter, loss };
  const roads = new MemoryRoads(
    () => now,
    conditions,
    () => roll.float(),
  );
  const end = (name: "server" | "client", other: "server" | "client") => {
    const self = {
      line: new DelayLine(conditions, () => roll.float()),
      sent: [] as Uint8Array[],
      got: [] as Uint8Array[],
      delays: [] as number[],
      written: [] as { at: number; frame: Uint8Array }[],
      onDatagrams: false,
      traffic: { bytesIn: 0, bytesOut: 0 },
      send(length = 20) {
        const frame = Buffer.alloc(length, self.sent.length);
        frame[0] = FRAME.packed;
        frame.writeUInt32BE(self.sent.length, 1);
        frame.writeFloatBE(now, 5);
        self.sent.push(new Uint8Array(frame));
        roads[name]!.send([frame]);
      },
      write(frames) {
        for (const frame of frames) {
          self.written.push({ at: now, frame });
          self.line.push(now, () => roads[other]!.receive(frame));
        }
      },
      deliver(frame) {
        self.got.push(new Uint8Array(frame));
        self.delays.push(now - Buffer.from(frame).readFloatBE(5));
      },
      changed: (on) => (self.onDatagrams = on),
    };
    return self;
  };
  const [server, client] = [end("server", "client"), end("client", "server")];
  const closes: number[] = [];
  roads.connect({ ...server, messagesPerSecond, close: (code) => closes.push(code) }, client);
  function advance(ms: number) {
    for (const until = now + ms; now < until;) {
      now = Math.max(now, Math.min(until, roads.nextAt, server.line.nextAt, client.line.nextAt));
      server.line.deliver(now);
      client.line.deliver(now);
      roads.run();
    }
  }
  /** Twenty frames a second from the server, as patches come. */
  function stream(ms: number, length?: number) {
    for (let left = ms; left > 0; left -= 50, advance(50)) server.send(length);
  }
  return { roads, server, client, closes, conditions, advance, stream, now: () => now };
}

function opened(options = {}) {
  const both = pair(options);
  both.advance(500);
  assert.deepEqual([both.server.onDatagrams, both.client.onDatagrams], [true, true]);
  return both;
}

/** Counts how many of the server's datagrams carry each frame. */
function countCopies({ roads }, passes: (datagram: Uint8Array) => boolean = () => true) {
  const copies: number[] = [];
  roads.passes = (datagram, toServer) => {
    if (toServer) return true;
    assert.ok(datagram.length <= DATAGRAM_BYTES, "a datagram is too large");
    for (const frame of readDatagram(datagram)!.frames) {
      const index = frame && Buffer.from(frame).readUInt32BE(1);
      if (index !== undefined) copies[index] = (copies[index] ?? 0) + 1;
    }
    return passes(datagram);
  };
  return copies;
}

describe("two roads", () => {
  it("deliver every frame once and in order, whatever befalls datagrams and channels", () => {
    const side = fc.constantFrom("server" as const, "client" as const);
    const size = fc.oneof(
      fc.integer({ min: 9, max: 200 }),
      fc.constantFrom(127, 128, LARGEST_FRAME, LARGEST_FRAME + 1, 3000),
    );
    const step = fc.record({
      kind: fc.constantFrom("send", "send", "send", "burst", "wait", "wait", "block", "stall", "fallBack"),
      side,
      size,
      ms: fc.oneof(fc.integer({ min: 0, max: 60 }), fc.integer({ min: 0, max: 3000 })),
    });
    const network = fc.record({
      latency: fc.integer({ min: 0, max: 400 }),
      jitter: fc.integer({ min: 0, max: 150 }),
      loss: fc.constantFrom(0, 0.05, 0.2, 0.5),
      seed: fc.nat(),
    });
    let byDatagram = 0;
    fc.assert(
      fc.property(network, fc.array(step, { minLength: 20, maxLength: 60 }), (options, steps) => {
        const both = pair(options);
        const { roads, server, client, advance } = both;
        const copies = countCopies(both);
        advance(1000);
        for (const { kind, side, size, ms } of steps) {
          if (kind === "send") both[side].send(size);
          else if (kind === "burst") for (let i = 0; i < ms / 10; i++) both[side].send(9 + (size % 50));
          else if (kind === "wait") advance(ms);
          else if (kind === "block") roads.block(ms);
          else if (kind === "stall") both[side].line.stall(both.now() + ms);
          else roads[side]!.fallBack();
        }
        advance(30_000);
        assert.deepEqual(both.closes, []);
        assert.ok(Buffer.concat(client.got).equals(Buffer.concat(server.sent)), "the client's frames differ");
        assert.ok(Buffer.concat(server.got).equals(Buffer.concat(client.sent)), "the server's frames differ");
        assert.ok(
          copies.every((count) => count <= 3),
          "a frame was repeated too often",
        );
        byDatagram += copies.filter(Boolean).length;
      }),
      { seed: 18, numRuns: Number(process.env.ROADS_RUNS ?? 100) },
    );
    assert.ok(byDatagram > 1000, `only ${byDatagram} frames took datagrams`);
  });

  it("go on when the numbers in datagrams wrap", () => {
    const { server, client, advance } = opened({ latency: 2 });
    for (let i = 0; i < 66_000; i++, advance(10)) server.send(9);
    assert.deepEqual(
      [client.got.length, client.got.at(-1), client.onDatagrams],
      [66_000, server.sent.at(-1), true],
    );
  });

  it("send one datagram for each patch on a clean link, and each patch in two", () => {
    const both = opened();
    let datagrams = 0;
    const copies = countCopies(both, () => ++datagrams > 0);
    both.stream(5000);
    assert.deepEqual(new Set(copies.slice(0, -1)), new Set([2]));
    assert.ok(datagrams <= 102, `${datagrams} datagrams for 100 patches`);
  });

  it("mend a first loss with the next patch, and later ones 8 ms after the first copy", () => {
    const both = opened();
    let datagrams = 0;
    countCopies(both, () => ++datagrams % 9 !== 0);
    both.stream(10_000);
    const added = both.client.delays.map((ms) => Math.round(ms - 40));
    assert.equal(Math.max(...added.slice(0, 20)), 50);
    assert.equal(Math.max(...added.slice(20)), 8);
  });

  it("repeat a lone command soon, even on a clean link", () => {
    const { roads, client, server, advance } = opened();
    let datagrams = 0;
    roads.passes = () => datagrams++ > 0;
    client.send();
    advance(100);
    assert.deepEqual(server.delays, [48]);
  });

  for (const [what, passes] of Object.entries({
    "both ways": () => false,
    "toward the client": (_, toServer) => toServer,
    "toward the server": (_, toServer) => !toServer,
    "if they are large": (datagram) => datagram.length < 100,
  })) {
    it(`fall back when datagrams stop ${what}, and come back later`, () => {
      const { roads, server, client, stream, advance } = opened();
      stream(2000, 200);
      roads.passes = passes;
      let fell = false;
      for (let ms = 0; ms < 3000; ms += 50, stream(50, 200))
        fell ||= !server.onDatagrams && !client.onDatagrams;
      assert.ok(fell, "it stayed on datagrams");
      const [first, longest] = [client.delays[40], Math.max(...client.delays)];
      assert.ok(first < 450 && longest < 750, `the first patch took ${first} ms, and one ${longest} ms`);
      roads.passes = () => true;
      stream(20_000, 200);
      advance(100);
      assert.deepEqual(
        [server.onDatagrams, client.onDatagrams, client.got.length],
        [true, true, server.sent.length],
      );
    });
  }

  it("try a blocked channel less and less often, down to about once a minute", () => {
    const { roads, client, advance } = pair();
    roads.block(Infinity);
    advance(300_000);
    const offers = client.written.filter(({ frame }) => frame[1] === SIGNAL.offer).map(({ at }) => at / 1000);
    assert.deepEqual(offers, [0, 12, 26, 44, 70, 112, 182, 252]);
  });

  it("stop repeating when a queue builds up, and then leave the channel", () => {
    const both = opened();
    both.stream(2000);
    const copies = countCopies(both);
    for (let i = 0; i < 100 && both.server.onDatagrams; i++, both.stream(50)) both.conditions.latency += 25;
    assert.equal(both.server.onDatagrams, false);
    assert.ok(both.server.sent.length - copies.length >= 15, "the last frames still took datagrams");
  });

  it("keep the channel at 10% loss and 30 ms of jitter", () => {
    const { server, client, conditions, stream } = opened({ jitter: 30 });
    conditions.loss = 0.1;
    stream(120_000);
    assert.equal(client.written.filter(({ frame }) => frame[1] === SIGNAL.offer).length, 1);
    assert.equal(server.onDatagrams, true);
  });

  describe("with a client that sends", () => {
    const empty = { lossy: false, serial: 0, ack: 1, first: 0, frames: [] };
    /** The server's end alone, with a channel whose datagrams the test writes. */
    function serverEnd() {
      const { roads, closes, server } = pair({ messagesPerSecond: 10 });
      const made: any[] = [];
      (roads.server as any).host.answer = (_, events) => (
        made.push(events),
        { answer: "", send() {}, close() {} }
      );
      const offer = (words = `name ${"p".repeat(22)} ${"A".repeat(64)}`) =>
        roads.server!.receive(signalFrame(SIGNAL.offer, 1, words));
      offer();
      made[0].receive(writeDatagram({ ...empty, ack: 0 }));
      return { socket: roads.server!, datagram: made[0].receive, made, offer, closes, got: server.got };
    }

    it("junk, close its seat", () => {
      for (const send of [
        ({ datagram }) => datagram(new Uint8Array(0)),
        ({ datagram }) => datagram(Uint8Array.of(0, 0, 0, 0, 0, 99, 1)),
        ({ datagram }) => datagram(new Uint8Array(DATAGRAM_BYTES + 1)),
        ({ datagram }) => datagram(writeDatagram({ ...empty, ack: 500 })),
        ({ socket }) => socket.receive(Uint8Array.of(FRAME.road)),
        ({ socket }) => socket.receive(Uint8Array.of(FRAME.road, LABEL, 1)),
        ({ socket }) =>
          [labelFrame(LABEL, WINDOW), Uint8Array.of(1)].forEach((frame) => socket.receive(frame)),
        ({ offer }) => offer("v=0"),
      ]) {
        const end = serverEnd();
        send(end);
        assert.deepEqual(end.closes, [4103], String(send));
      }
    });

    it("an offer that names an address, make no channel", () => {
      const words = `name ${"p".repeat(22)} ${"A".repeat(64)}`;
      for (const more of [" 9 127.0.0.1", "\r\na=candidate:1 1 UDP 1 127.0.0.1 9 typ host", "\n"]) {
        const { offer, made, closes } = serverEnd();
        offer(words + more);
        assert.deepEqual([made.length, closes], [1, [4103]]);
      }
    });

    it("one datagram again and again, deliver it once, and close the seat for a flood", () => {
      const { datagram, got, closes } = serverEnd();
      for (let i = 0; i < 1000; i++) datagram(writeDatagram({ ...empty, frames: [new Uint8Array(9)] }));
      assert.deepEqual([got.length, closes], [1, [4104]]);
    });

    it("offer after offer, make only three channels", () => {
      const { offer, made } = serverEnd();
      for (let i = 0; i < 50; i++) offer();
      assert.equal(made.length, 3);
    });

    it("any bytes, never throw", () => {
      const bytes = fc.uint8Array({ maxLength: 12 });
      fc.assert(
        fc.property(bytes, bytes, (first, second) => {
          const { datagram, socket } = serverEnd();
          (socket as any).host.deliver = () => {};
          datagram(Uint8Array.of(0, 0, 1, ...first));
          socket.receive(Uint8Array.of(FRAME.road, second[0] % 7, ...second));
        }),
        { seed: 18, numRuns: 300 },
      );
    });
  });
});
