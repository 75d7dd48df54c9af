import { type RunningServer, serve, type ServeOptions } from "../../server/host/serve.ts";
import { totalSpending } from "../../server/host/total-spending.ts";
import { type Spent, sumSpending } from "../../server/replication/spending.ts";
import type { Game } from "../../shared/game/game.ts";
import { type ServerSample, usageMeter } from "./samples.ts";

export type OwnServerOptions = Pick<ServeOptions, "transport" | "spells" | "watch" | "record">;

/** What the load test asks of the server that it starts, in this order. */
export interface ServerProcess {
  start(options: OwnServerOptions): Promise<{ endpoint: string; transport: string }>;
  sample(): ServerSample;
  stop(): Promise<void>;
}

/** To the microsecond, which keeps a sample short to write. */
const rounded = (ms: number): number => Math.round(ms * 1000) / 1000;

export function serverProcess(loadGame: () => Promise<Game>): ServerProcess {
  const usage = usageMeter();
  const tickMs: number[] = [];
  const latenessMs: number[] = [];
  let behind = { lateTicks: 0, skippedMs: 0 };
  let server: RunningServer;
  let spending: () => Spent[];
  let spent: Spent[] = [];
  const write = (_fields: unknown, message: string): void => console.error(`server: ${message}`);
  return {
    async start(options) {
      // What happens in each room is too much to show, unless it is wrong.
      const info = (fields: object, message: string): void =>
        void ("room" in fields || write(fields, message));
      const log = { info, warn: write, error: write };
      server = await serve(await loadGame(), { ...options, host: "127.0.0.1", port: 0, log });
      spending = totalSpending(server.matches);
      server.matches.on("open", (authority) => {
        authority.on("timed", (ms, lateMs) => {
          tickMs.push(rounded(ms));
          latenessMs.push(rounded(lateMs));
          if (lateMs > authority.clock.tickMs) behind.lateTicks++;
        });
        authority.on("skipped", (ms) => (behind.skippedMs += ms));
      });
      return { endpoint: server.endpoint, transport: server.transport };
    },
    sample() {
      const sample = { ...usage(), tickMs: tickMs.splice(0), latenessMs: latenessMs.splice(0), ...behind };
      behind = { lateTicks: 0, skippedMs: 0 };
      const before = spent;
      return { ...sample, spent: sumSpending([(spent = spending())], before) };
    },
    stop: () => server.close(),
  };
}
