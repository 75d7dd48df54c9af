import { setTimeout as sleep } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";
import type { Child } from "../../load/child.ts";
import { inProcess } from "../process.ts";
import type { Measurement } from "../workload.ts";
import type { methods as clientMethods } from "./clients.ts";
import { PATCH_RATE, TICK_RATE } from "./bodies-layout.ts";
import { SCENES, type Trial } from "./scenes.ts";
import type { methods as serverMethods } from "./server.ts";

const WARM_UP_MS = 3000;
const MEASURE_MS = 5000;
/** A server that falls further short of its rates than this gets a warning. */
const TOLERANCE = 0.05;

/** One server and its clients, each in a process of its own. An effort below 1 also takes fewer rooms, or else fewer players. */
export function measureNetwork(trial: Trial, effort: number): Promise<Measurement> {
  const { side } = trial;
  const scene = SCENES[trial.scene];
  const fewer = (count: number): number => Math.ceil(count * Math.min(1, effort));
  const [rooms, players] = scene.rooms > 1 ? [fewer(scene.rooms), scene.players] : [1, fewer(scene.players)];
  return inProcess("network/server", (server: Child<typeof serverMethods>) =>
    inProcess("network/clients", async (clients: Child<typeof clientMethods>) => {
      await clients.call("join", { ...trial, rooms, players, endpoint: await server.call("start", trial) });
      await sleep(WARM_UP_MS * effort);
      await Promise.all([server.call("usage"), clients.call("open")]);
      await sleep(Math.max(1000, MEASURE_MS * effort));
      const [{ cpuMs, wallMs }, rates] = await Promise.all([server.call("usage"), clients.call("close")]);
      const result = await clients.call("result");
      const expected = { rooms, exact: true, steered: true };
      if (!isDeepStrictEqual(result, expected))
        throw new Error(`${side} did not do the scene's work: ${JSON.stringify(result)}`);
      const share = Math.min(1, rates.ticks / TICK_RATE, rates.patches / PATCH_RATE);
      if (share < 1 - TOLERANCE) {
        const kept = `${rates.ticks.toFixed(1)} ticks and ${rates.patches.toFixed(1)} patches a second`;
        console.error(`${side} kept only ${kept}; measure again on a quieter machine`);
      }
      // Falling behind must never count for us: our time is scaled up to the whole work, and the peer's is not.
      const cpuPercent = (100 * cpuMs) / wallMs / (side === "rollcast" ? share : 1);
      return { figures: { cpuPercent, bytesPerSecond: (rates.bytes * PATCH_RATE) / rates.patches }, result };
    }),
  );
}
