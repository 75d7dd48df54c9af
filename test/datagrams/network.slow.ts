import assert from "node:assert/strict";
import { chmodSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { measureLoss } from "../../loadtest/bench/loss/measure.ts";
import { networkObstacle, openNetwork } from "../../loadtest/bench/loss/network.ts";
import type { methods } from "../../loadtest/bench/loss/sides.ts";
import { SERVER_IP } from "../../loadtest/bench/loss/wire.ts";
import { startProcess } from "../../loadtest/bench/process.ts";
import { launch } from "../browser.ts";
import { needProgram } from "../programs.ts";
import { cleanUp, later, scratchFolder, until } from "../running.ts";

/** Counts the messages that arrive on each road. */
const SPY = `
  window.seen = { socket: 0, datagrams: 0 };
  window.WebSocket = class extends WebSocket {
    constructor(...args) {
      super(...args);
      this.addEventListener("message", () => seen.socket++);
    }
  };
  const { createDataChannel } = RTCPeerConnection.prototype;
  RTCPeerConnection.prototype.createDataChannel = function (...args) {
    const channel = createDataChannel.apply(this, args);
    channel.addEventListener("message", () => seen.datagrams++);
    return channel;
  };
`;

describe("datagrams between network namespaces", function () {
  this.timeout(240_000);
  before(function () {
    const obstacle = networkObstacle();
    if (obstacle === undefined) return;
    console.log(`      skipped, ${obstacle}`);
    this.skip();
  });
  afterEach(cleanUp);

  async function pageAt(chromium: string, prefix: readonly string[], url: string) {
    const script = join(scratchFolder(), "chromium");
    writeFileSync(script, `#!/bin/sh\nexec ${prefix.join(" ")} "${chromium}" "$@"\n`);
    chmodSync(script, 0o755);
    const browser = await launch(script);
    later(() => browser.close());
    const page = await browser.newPage({ viewport: { width: 1024, height: 640 } });
    const errors: unknown[] = [];
    page.setDefaultTimeout(100_000);
    page.on("pageerror", (error) => errors.push(error));
    await page.addInitScript(SPY);
    await page.goto(url);
    return { page, errors };
  }

  it("carry the arena in Chromium, which plays on when they are cut off, and takes them again", async function () {
    const chromium = needProgram(this, "chromium");
    const { wire, onServer, onClient } = await openNetwork();
    const server = startProcess<typeof methods>("loss/sides", onServer);
    later(() => Promise.all([server.close(), wire.close()]));
    await wire.call("set", { latency: 80 });
    await server.call("serve", { port: 2567, udp: 2568 });
    const { page, errors } = await pageAt(chromium, onClient, `http://${SERVER_IP}:2567/?name=Ada`);
    const shows = (text: string) => page.locator("#channel", { hasText: text }).waitFor();
    const cast = () => page.evaluate(`client.cast("fireball", { aim: { x: 0, y: 0 } })`) as Promise<any>;

    await shows("Datagrams");
    // Twenty patches in a row, and nothing on the WebSocket.
    await page.waitForFunction(`{
      if (window.from?.socket !== seen.socket) window.from = { ...seen, patches: client.stats.patches };
      client.stats.patches >= from.patches + 20 && seen.datagrams >= from.datagrams + 20;
    }`);
    assert.equal((await cast()).ok, true);

    await wire.call("set", { latency: 80, blockUdp: true });
    assert.match((await cast()).reason ?? "applied", /^(applied|cooldown|busy)$/);
    await shows("WebSocket");
    const patches = await page.evaluate("client.stats.patches");
    await page.waitForFunction(`client.stats.patches > ${patches} + 10`);

    await wire.call("set", { latency: 80, loss: 0.05 });
    await shows("Datagrams");
    await page.locator("#loss").fill("0.1");
    assert.match((await cast()).reason ?? "applied", /^(applied|cooldown|busy)$/);
    const { commands, desyncs, reconnects }: any = await page.evaluate("client.stats");
    assert.deepEqual(
      [commands.sent, commands.lost, commands.duplicated, desyncs, reconnects],
      [3, 0, 0, 0, 0],
    );
    assert.deepEqual([await page.evaluate("client.network.loss"), errors], [0.1, []]);
  });

  it("give way to the WebSocket on a link that has no room for repeats", async () => {
    const { wire, onServer, onClient } = await openNetwork();
    const [server, bots] = [onServer, onClient].map((side) =>
      startProcess<typeof methods>("loss/sides", side),
    );
    later(() => Promise.all([bots.close(), server.close(), wire.close()]));
    await wire.call("set", { latency: 80 });
    await server.call("serve", { port: 2567, udp: 2568 });
    await bots.call("join", { port: 2567, count: 1 });
    const stats = async () => (await bots.call("stats"))[0];
    await until(async () => (await stats()).channel === "datagram");
    await wire.call("set", { latency: 80, bytesPerSecond: 2200 });
    await until(async () => (await stats()).channel === "websocket");
    const { patches } = await stats();
    await until(async () => (await stats()).patches > patches + 60);
    const { commands, desyncs, reconnects } = await stats();
    assert.deepEqual([commands.lost, commands.duplicated, desyncs, reconnects], [0, 0, 0, 0]);
  });

  it("lose and double nothing at 5% loss, and take at most three times the bytes with none", async () => {
    const figures = await measureLoss(0.2);
    const all = JSON.stringify(figures);
    assert.deepEqual([figures["lossy.datagram.faults"], figures["lossy.websocket.faults"]], [0, 0], all);
    assert.ok(figures["lossy.datagram.checks"] > 0 && figures["lossy.datagram.onDatagrams"] > 0, all);
    assert.ok(figures["ratio.clean.payloadBytes"] <= 3 && figures["ratio.clean.ipBytes"] <= 3, all);
  });
});
