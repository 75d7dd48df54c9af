import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { Figures } from "../budgets/list.ts";
import { patchDelays } from "../loss/patch-times.ts";
import type { methods } from "../loss/sides.ts";
import { startProcess } from "../process.ts";
import { withRedis } from "./redis.ts";

const BOTS = 32;
const WARM_UP_MS = 15_000;
const MEASURED_MS = 40_000;

type Taken = ReturnType<typeof methods.take>;

const mean = (values: readonly number[]): number => values.reduce((sum, each) => sum + each) / values.length;

async function compare(
  stores: Record<string, { store?: string; redis?: string }>,
  effort: number,
): Promise<Figures> {
  const sides = Object.entries(stores).map(([name, options]) => ({
    name,
    options,
    server: startProcess<typeof methods>("loss/sides"),
    bots: startProcess<typeof methods>("loss/sides"),
  }));
  const take = (): Promise<[sent: Taken, heard: Taken][]> =>
    Promise.all(sides.map(({ server, bots }) => Promise.all([server.call("take"), bots.call("take")])));
  try {
    await Promise.all(
      sides.map(async ({ server, bots, options }) => {
        const port = await server.call("serve", { host: "127.0.0.1", port: 0, ...options });
        await bots.call("join", { host: "127.0.0.1", port, count: Math.ceil(BOTS * effort) });
      }),
    );
    await sleep(WARM_UP_MS * effort);
    await take();
    await sleep(MEASURED_MS * effort);
    const figures: Figures = {};
    for (const [i, [sent, heard]] of (await take()).entries()) {
      const { name } = sides[i];
      // A store that has failed costs nothing, so the figures would flatter it.
      figures[`${name}.errors`] = sent.errors;
      figures[`${name}.serverCpu`] = sent.cpuPercent;
      figures[`${name}.patchMs`] = mean(patchDelays(sent.patches, heard.patches));
      figures[`${name}.outcomeMs`] = mean(heard.outcomeMs);
      if (i === 0) continue;
      figures[`${name}.cpuRatio`] = sent.cpuPercent / figures["none.serverCpu"];
      figures[`${name}.addedPatchMs`] = figures[`${name}.patchMs`] - figures["none.patchMs"];
      figures[`${name}.addedOutcomeMs`] = figures[`${name}.outcomeMs`] - figures["none.outcomeMs"];
    }
    return figures;
  } finally {
    await Promise.all(sides.map(({ bots }) => bots.close()));
    await Promise.all(sides.map(({ server }) => server.close()));
  }
}

/** Three arenas at the same time: with no store, with a folder and with Redis. Redis's own CPU is not counted. */
export async function measureStoreCost(effort: number): Promise<Figures> {
  const folder = mkdtempSync(join(tmpdir(), "rollcast-bench-"));
  try {
    return await withRedis((redis) =>
      compare({ none: {}, folder: { store: folder }, redis: { store: "redis", redis } }, effort),
    );
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
