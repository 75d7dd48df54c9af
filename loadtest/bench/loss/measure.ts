import { setTimeout as sleep } from "node:timers/promises";
import type { Child } from "../../load/child.ts";
import { Distribution } from "../../load/distribution.ts";
import type { Figures } from "../budgets/list.ts";
import { startProcess } from "../process.ts";
import { type Network, openNetwork } from "./network.ts";
import { patchDelays } from "./patch-times.ts";
import type { methods } from "./sides.ts";

const BOTS = 16;
const LATENCY_MS = 80;
const PHASES = { clean: { loss: 0, seconds: 20 }, lossy: { loss: 0.05, seconds: 40 } };
const WARM_UP_MS = 5000;
const PORTS = { websocket: { port: 2567 }, datagram: { port: 2568, udp: 2569 } };

interface Side {
  readonly name: string;
  readonly ports: { port: number; udp?: number };
  readonly server: Child<typeof methods>;
  readonly bots: Child<typeof methods>;
}

function p99(times: readonly number[]): number {
  const distribution = new Distribution();
  distribution.add(times);
  return distribution.percentiles().p99 ?? NaN;
}

async function figuresOf({ server, bots }: Side): Promise<Figures> {
  const heard = await bots.call("take");
  const sent = await server.call("take");
  return {
    patchP99: p99(patchDelays(sent.patches, heard.patches)),
    outcomeP99: p99(heard.outcomeMs),
    onDatagrams: heard.onDatagrams / heard.patches.length,
    serverCpu: sent.cpuPercent,
  };
}

async function totalsOf({ bots }: Side): Promise<{ payload: number; faults: number; checks: number }> {
  const totals = { payload: 0, faults: 0, checks: 0 };
  for (const { bytesIn, bytesOut, commands, desyncs, reconnects, checks, status } of await bots.call(
    "stats",
  )) {
    totals.payload += bytesIn + bytesOut;
    totals.faults +=
      commands.lost + commands.duplicated + desyncs + reconnects + Number(status !== "connected");
    totals.checks += checks;
  }
  return totals;
}

async function run({ wire }: Network, sides: Side[], effort: number): Promise<Figures> {
  const figures: Figures = {};
  await wire.call("set", { latency: LATENCY_MS });
  await Promise.all(sides.map(({ server, ports }) => server.call("serve", ports)));
  await Promise.all(sides.map(({ bots, ports: { port } }) => bots.call("join", { port, count: BOTS })));
  await sleep(WARM_UP_MS);
  for (const [phase, { loss, seconds }] of Object.entries(PHASES)) {
    await wire.call("set", { latency: LATENCY_MS, loss });
    const [before] = await Promise.all([
      Promise.all(sides.map(totalsOf)),
      wire.call("takeBytes"),
      ...sides.map(figuresOf),
    ]);
    await sleep(1000 * seconds * effort);
    const [after, bytes, ...measured] = await Promise.all([
      Promise.all(sides.map(totalsOf)),
      wire.call("takeBytes"),
      ...sides.map(figuresOf),
    ]);
    const rate = (count: number): number => count / BOTS / seconds / effort;
    sides.forEach(({ name, ports: { port, udp = 0 } }, i) => {
      const { faults, checks, payload } = after[i];
      const sizes = {
        ipBytes: rate(bytes[port] + (bytes[udp] ?? 0)),
        payloadBytes: rate(payload - before[i].payload),
      };
      for (const [key, value] of Object.entries({ ...measured[i], ...sizes, faults, checks }))
        figures[`${phase}.${name}.${key}`] = value;
    });
  }
  const added = (name: string, key: string): number =>
    figures[`lossy.${name}.${key}`] - figures[`clean.${name}.${key}`];
  for (const key of ["patchP99", "outcomeP99"])
    figures[`ratio.added.${key}`] = added("datagram", key) / added("websocket", key);
  for (const key of ["ipBytes", "payloadBytes", "serverCpu"])
    figures[`ratio.clean.${key}`] = figures[`clean.datagram.${key}`] / figures[`clean.websocket.${key}`];
  return figures;
}

/** Two arenas over one wire at the same time, one with datagrams: first with no loss, and then with 5%. */
export async function measureLoss(effort: number): Promise<Figures> {
  const network = await openNetwork();
  const sides = Object.entries(PORTS).map(([name, ports]) => ({
    name,
    ports,
    server: startProcess<typeof methods>("loss/sides", network.onServer),
    bots: startProcess<typeof methods>("loss/sides", network.onClient),
  }));
  try {
    return await run(network, sides, effort);
  } finally {
    await Promise.all(sides.map(({ bots }) => bots.close()));
    await Promise.all([network.wire, ...sides.map(({ server }) => server)].map((child) => child.close()));
  }
}
