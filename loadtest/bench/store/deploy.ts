import { setTimeout as sleep } from "node:timers/promises";
import { startBalancer } from "../../load/balancer.ts";
import type { Figures } from "../budgets/list.ts";
import type { methods as botMethods } from "../loss/sides.ts";
import { startProcess } from "../process.ts";
import type { methods, Stay } from "./edition.ts";
import { withRedis } from "./redis.ts";

const BOTS = 64;
const PLAY_MS = 5000;
const PATIENCE_MS = 60_000;

/** For each move of a match, the time from its last tick in one process to its first in the next. */
function pausesOf(byServer: Record<string, Stay>[]): number[] {
  return [...new Set(byServer.flatMap(Object.keys))].flatMap((roomId) => {
    const stays = byServer.flatMap((each) => each[roomId] ?? []).sort((a, b) => a.first - b.first);
    return stays.slice(1).map(({ first }, i) => first - stays[i].last);
  });
}

async function deploy(redis: string, effort: number): Promise<Figures> {
  const servers = [1, 1, 2, 2].map((edition) => ({
    edition,
    child: startProcess<typeof methods>("store/edition"),
  }));
  const bots = startProcess<typeof botMethods>("loss/sides");
  const ports: number[] = [];
  const front = await startBalancer(() => ports);
  const start = async (edition: number): Promise<void> => {
    for (const each of servers)
      if (each.edition === edition) ports.push(await each.child.call("serve", { edition, redis }));
  };
  const allPlay = async (): Promise<void> => {
    const until = performance.now() + PATIENCE_MS;
    do await sleep(PLAY_MS * effort);
    while (
      (await bots.call("stats")).some(({ status }) => status === "reconnecting") &&
      performance.now() < until
    );
  };
  try {
    await start(1);
    await bots.call("join", { host: "127.0.0.1", port: front.port, count: Math.ceil(BOTS * effort) });
    await start(2);
    for (const { child } of servers.slice(0, 2)) {
      await allPlay();
      ports.shift();
      await child.call("stop");
    }
    await allPlay();
    const stays = await Promise.all(servers.map(({ child }) => child.call("stays")));
    const matchesOn = (some: typeof stays): number => new Set(some.flatMap(Object.keys)).size;
    const faults = (await bots.call("stats")).map(
      ({ commands, desyncs, status }) =>
        commands.lost + commands.duplicated + desyncs + Number(status !== "connected"),
    );
    return {
      matchesBefore: matchesOn(stays.slice(0, 2)),
      matchesAfter: matchesOn(stays.slice(2)),
      worstPauseMs: Math.max(...pausesOf(stays)),
      faults: faults.reduce((sum, each) => sum + each),
    };
  } finally {
    front.close();
    await bots.close();
    await Promise.all(servers.map(({ child }) => child.close()));
  }
}

/** Two processes on a Redis give way to two of a new build, one at a time, while bots play. */
export function measureDeploy(effort: number): Promise<Figures> {
  return withRedis((redis) => deploy(redis, effort));
}
