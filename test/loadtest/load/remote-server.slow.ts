import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { Counter, Histogram, Registry } from "prom-client";
import { watchMetrics } from "../../../loadtest/load/remote-server.ts";
import { cleanUp, PATIENCE_MS } from "../../running.ts";
import { loadtest, withFaultyGame } from "./faulty-runs.ts";

async function listen(answer: () => Promise<string> | undefined) {
  const server = createServer(async (_request, response) => {
    const text = await answer();
    if (text !== undefined) response.end(text);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const close = () => server.close().closeAllConnections();
  return { server, address: `127.0.0.1:${(server.address() as AddressInfo).port}`, close };
}

describe("a load test of a server that is running already", function () {
  this.timeout(PATIENCE_MS);
  afterEach(cleanUp);

  it("takes the server's figures from its metrics", async () => {
    const free = await listen(() => undefined);
    free.close();
    const admin = ["--admin", free.address.split(":")[1], "--admin-token", "sesame"];
    const [, address] = await withFaultyGame(["serve", "--port", "0", ...admin]).says(
      /is at http:\/\/([\d.:]+) on/,
    );
    const flags = `--endpoint ws://${address} --clients 2 --duration 2`;
    const measured = await loadtest(`${flags} --metrics http://${free.address} --metrics-token sesame`).ended;
    assert.equal(measured.code, 0, measured.stderr);
    const { source, tickMs, latenessMs, rssMb } = measured.report().server!;
    assert.ok(source === "metrics" && tickMs.count > 0 && latenessMs.count > 0 && rssMb.peak! > 10);
    assert.match(
      measured
        .report()
        .bytesByPart.map(({ name }) => name)
        .join(),
      /\(outcomes and acknowledgements\)/,
    );

    const { server, failures } = (await loadtest(`${flags} --threshold server.cpuPercent<99`).ended).report();
    assert.deepEqual([server, failures], [null, ["server.cpuPercent was not measured, and must be < 99"]]);
  });

  it("fails with the cause if the endpoint hangs up or is silent", async () => {
    const { server, address, close } = await listen(() => undefined);
    try {
      const silent = await loadtest(`--endpoint ws://${address} --duration 600`).ended;
      assert.deepEqual([silent.code, silent.stdout], [1, ""]);
      assert.equal(silent.stderr, `cannot reach ws://${address}: no answer in 5 s\n`);
      server.on("request", ({ socket }) => socket.destroy());
      assert.match((await loadtest(`--endpoint ws://${address}`).ended).stderr, /^cannot reach ws:.*: \w+/);
    } finally {
      close();
    }
  });

  it("reads what is new in each histogram, as the upper bounds of its buckets", async () => {
    const registry = new Registry();
    const common = { help: "-", registers: [registry], labelNames: ["game"] };
    const [tick] = ["rollcast_tick_seconds", "rollcast_tick_lateness_seconds"].map((name) => {
      const histogram = new Histogram({ ...common, name, buckets: [0.001, 0.01] });
      histogram.observe({ game: "a" }, 0.005);
      return histogram;
    });
    const cpu = new Counter({ name: "process_cpu_seconds_total", help: "-", registers: [registry] });
    cpu.inc(7);
    const { address, close } = await listen(() => registry.metrics());
    try {
      const sample = await watchMetrics(`http://${address}`);
      tick.observe({ game: "a" }, 0.0005);
      for (const seconds of [0.0002, 0.002, 3]) tick.observe({ game: "b" }, seconds);
      cpu.inc(0.25);
      const { tickMs, latenessMs, cpuMs } = await sample();
      assert.deepEqual({ tickMs, latenessMs, cpuMs }, { tickMs: [1, 1, 10, 20], latenessMs: [], cpuMs: 250 });
      registry.clear();
      await assert.rejects(sample(), /has no process_cpu_seconds_total/);
    } finally {
      close();
    }
  });
});
