import { matchMaker } from "@colyseus/core";
import assert from "node:assert/strict";
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { connect } from "../../client-sdk/index.ts";
import { roomFor, serve } from "../../server/index.ts";
import { FRAME } from "../../shared/protocol/frames.ts";
import { SIGNAL, signalFrame } from "../../shared/protocol/roads/wire.ts";
import { onEachTransport, served } from "../in-process.ts";
// It wraps the handler that Colyseus's simulated latency wraps, which must not turn datagrams off.
import "@colyseus/testing";
import { cleanUp, later, until } from "../running.ts";
import { skirmish, zap } from "../skirmish.ts";

const game = skirmish();
const quiet = { info() {}, warn() {}, error() {} };
const onDatagrams = (...clients) => until(() => clients.every(({ stats }) => stats.channel === "datagram"));

async function udpSocket() {
  const socket = createSocket("udp4").bind(0, "127.0.0.1");
  await once(socket, "listening");
  later(() => socket.close());
  return socket;
}

/** A server whose public UDP address is a relay for one client, as a NAT is. */
async function behindRelay(options) {
  const [front, back, otherBack] = [await udpSocket(), await udpSocket(), await udpSocket()];
  const relay = { blocked: false, passed: 0, changeAddress: () => (outward = otherBack) };
  const running = await served(game, {
    ...options,
    udp: { port: 0, publicAddress: `127.0.0.1:${front.address().port}` },
  });
  let [outward, clientPort] = [back, 0];
  front.on("message", (bytes, { port }) => {
    clientPort = port;
    if (!relay.blocked) outward.send(bytes, running.server.udpPort, "127.0.0.1");
  });
  for (const socket of [back, otherBack])
    socket.on("message", (bytes) => {
      if (!relay.blocked && socket === outward && ++relay.passed) front.send(bytes, clientPort, "127.0.0.1");
    });
  return { ...running, relay };
}

/** Sends commands until the condition holds, and checks that each had its one outcome. */
async function playUntil(client, condition: () => unknown) {
  const outcomes: Promise<any>[] = [];
  let sentAt = 0;
  await until(() => {
    if (Date.now() - sentAt > 50 && (sentAt = Date.now())) outcomes.push(client.send(zap, { x: 99 }));
    return condition();
  });
  assert.deepEqual(
    (await Promise.all(outcomes)).filter(({ ok }) => !ok),
    [],
  );
  const { commands, desyncs } = client.stats;
  assert.deepEqual([commands.lost, commands.duplicated, desyncs], [0, 0, 0]);
}

describe("the datagram channel", function () {
  this.timeout(120_000);
  afterEach(cleanUp);

  onEachTransport((transport) => {
    it("carries a match, keeps an application's messages in order, and is set up again after a reconnect", async () => {
      const { join, joinStock, relay } = await behindRelay({ transport });
      const client = await join();
      assert.equal(client.stats.channel, "websocket");
      const stock = await joinStock();
      await onDatagrams(client);
      const { passed } = relay;
      await playUntil(client, () => relay.passed > passed + 5);

      const room: any = matchMaker.getLocalRoomById(client.roomId);
      const echoes: number[] = [];
      room.onMessage("echo", (from, message) => from.send("echo", message));
      client.room.onMessage("echo", ({ i }) => echoes.push(i));
      for (let i = 0; i < 20; i++) client.room.send("echo", { i, padding: "x".repeat(i % 3 ? 0 : 3000) });
      await until(() => echoes.length === 20);
      assert.deepEqual(echoes, [...Array(20).keys()]);

      relay.changeAddress();
      client.engine.link.reconnect();
      await playUntil(client, () => client.stats.reconnects === 1 && client.stats.channel === "datagram");
      assert.equal((await stock.ask("zap", { x: 99 })).ok, true);
    });

    it("gives a client the last outcomes of a match that ends while its datagrams are lost", async () => {
      const { join, relay, match } = await behindRelay({ transport });
      const client = await join();
      await onDatagrams(client);
      const running = match();
      running.once("settled", () => {
        relay.blocked = true;
        running.once("patch", () => setImmediate(() => running.end("over")));
      });
      assert.equal((await client.send(zap, { x: 99 })).ok, true);
      await until(() => client.closed);
      assert.equal(client.closed.reason, "over");
    });
  });

  it("falls back when datagrams are cut off, and returns from another address", async () => {
    const { join, relay } = await behindRelay({});
    const client = await join();
    await onDatagrams(client);
    relay.blocked = true;
    await playUntil(client, () => client.stats.channel === "websocket");
    relay.changeAddress();
    relay.blocked = false;
    await playUntil(client, () => client.stats.channel === "datagram");
    assert.equal(client.stats.reconnects, 0);
  });

  it("holds datagrams to the limits of messages, and lets junk harm only its sender", async () => {
    const { join, server } = await served(game, {
      udp: 0,
      limits: { messagesPerSecond: 40, messageBytes: 500 },
    });
    const [honest, large, flooding, offering] = await Promise.all([join(), join(), join(), join()]);
    await onDatagrams(honest, large, flooding, offering);
    const stranger = await udpSocket();
    for (let i = 0; i < 200; i++) stranger.send(Buffer.alloc(1 + 7 * i, i), server.udpPort, "127.0.0.1");
    large.room.send("chat", "x".repeat(600));
    for (let i = 0; i < 200; i++) flooding.room.send("input", { x: 0 });
    const { ws } = offering.room.connection.transport;
    ws.send(
      signalFrame(SIGNAL.offer, 9, `a=candidate:1 1 UDP 1 127.0.0.1 ${stranger.address().port} typ host`),
    );
    let contacted = false;
    stranger.on("message", () => (contacted = true));
    await playUntil(honest, () => large.closed && flooding.closed && offering.closed);
    assert.deepEqual(
      [large, flooding, offering].map(({ closed }) => closed.code),
      [4103, 4104, 4103],
    );
    assert.deepEqual([honest.status, contacted], ["connected", false]);
  });

  it("is not offered without a UDP port, and simulated loss then only delays", async () => {
    const { join } = await served(game);
    const client = await join({ loss: 0.2 });
    const firstBytes = new Set();
    client.room.connection.transport.ws.addEventListener("message", ({ data }) =>
      firstBytes.add(new Uint8Array(data)[0]),
    );
    await playUntil(client, () => client.stats.commands.applied > 5);
    assert.deepEqual([client.stats.channel, firstBytes.has(FRAME.road)], ["websocket", false]);
  });

  it("says what is wrong with its options", async () => {
    const busy = (await udpSocket()).address().port;
    const start = (udp) => serve(game, { port: 0, log: quiet, udp });
    await assert.rejects(start(busy), /cannot listen on UDP 127.0.0.1:\d+: the port is in use/);
    await assert.rejects(start(70_000), /the UDP port is a whole number from 0 to 65535, got 70000/);
    await assert.rejects(start({ port: 0, publicAddress: "example.test" }), /is IP or IP:PORT/);
    await assert.rejects(start({ prot: 1 }), /did you mean "port"/);
    assert.throws(() => roomFor(game, { udp: 0 }), /from 1 to 65535/);
    assert.throws(
      () => roomFor(game, { udp: { port: busy, host: "127.0.0.1" } }),
      /cannot listen on UDP port/,
    );
    const { server } = await served(game);
    await assert.rejects(connect(server.endpoint, game, { loss: 5 }), /such as 0.05 for 5%, got 5/);
  });
});
