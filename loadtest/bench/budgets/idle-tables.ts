import { setTimeout as sleep } from "node:timers/promises";
import { connect } from "../../../client-sdk/index.ts";
import { serve } from "../../../server/index.ts";
import type { Child } from "../../load/child.ts";
import { usageMeter } from "../../load/samples.ts";
import { inProcess } from "../process.ts";
import table from "../scenes/table.ts";
import type { Figures } from "./list.ts";

const TABLES = 1000;
/** A join waits for a tick or two, so many go on at once. */
const JOINING = 80;
/** A new client sends quickly until its clock has settled. */
const SETTLE_MS = 5000;
const RUN_MS = 10_000;

async function sit({ endpoint, tables }: { endpoint: string; tables: number }): Promise<void> {
  let left = tables;
  const fill = async (): Promise<void> => {
    while (left-- > 0) {
      const { roomId } = await connect(endpoint, table, { create: true, predict: false });
      await connect(endpoint, table, { roomId, predict: false });
    }
  };
  await Promise.all(Array.from({ length: JOINING }, fill));
}

/** The server is this process, and the players are another. */
async function measure(effort: number): Promise<Figures> {
  const log = { info() {}, warn() {}, error: console.error };
  const { endpoint, matches } = await serve(table, { host: "127.0.0.1", port: 0, log });
  return inProcess("budgets/idle-tables", async (players: Child<{ sit: typeof sit }>) => {
    await players.call("sit", { endpoint, tables: Math.ceil(TABLES * effort) });
    await sleep(SETTLE_MS * effort);
    const usage = usageMeter();
    await sleep(RUN_MS * effort);
    const { cpuMs, wallMs } = usage();
    const seated = [...matches.running.values()].flatMap((match) => match.players);
    return {
      tables: matches.running.size,
      connected: seated.filter(({ connected }) => connected).length,
      cpuPercent: (100 * cpuMs) / wallMs,
    };
  });
}

export const methods = { measure, sit };
