import { openSync, writeSync } from "node:fs";
import type { Authority } from "../../server/authority/authority.ts";
import { type RunningServer, serve, type ServeOptions } from "../../server/host/serve.ts";
import { totalSpending } from "../../server/host/total-spending.ts";
import { type Spent, sumSpending } from "../../server/replication/spending.ts";
import type { Game } from "../../shared/game/game.ts";
import { type ServerSample, usageMeter } from "./samples.ts";

export type OwnServerOptions = Pick<
  ServeOptions,
  "transport" | "udp" | "spells" | "watch" | "record" | "redis" | "store" | "module"
>;

/** What the load test asks of the server that it starts, in this order. */
export interface ServerProcess {
  /** `audit` is a file that gets a line for each command of a client that is applied. */
  start(
    options: OwnServerOptions & { port: number; audit?: string },
  ): Promise<{ endpoint: string; port: number; transport: string }>;
  rooms(): number;
  sample(): ServerSample;
  stop(): Promise<void>;
}

/** To the microsecond, which keeps a sample short to write. */
const rounded = (ms: number): number => Math.round(ms * 1000) / 1000;

/**
 * Writes a line as soon as a command's tick is stored, so that it outlives a SIGKILL. An `afterTick` hook would make
 * every tick wait for the store, which the game under test may not do.
 */
function audit(match: Authority, file: number): void {
  match.on("settled", ({ player, outcome: { ok, id } }) => {
    if (ok && id >= 0) match.gate.pass(() => writeSync(file, `${match.roomId} ${player} ${id}\n`));
  });
}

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
    async start({ audit: path, ...options }) {
      // What happens in each room is too much to show, unless it is wrong.
      const info = (fields: object, message: string): void =>
        void ("room" in fields || write(fields, message));
      const log = { info, warn: write, error: write };
      const file = path === undefined ? undefined : openSync(path, "a");
      server = await serve(await loadGame(), { ...options, host: "127.0.0.1", log });
      spending = totalSpending(server.matches);
      const watch = (authority: Authority): void => {
        if (file !== undefined) audit(authority, file);
        authority.on("timed", (ms, lateMs) => {
          tickMs.push(rounded(ms));
          latenessMs.push(rounded(lateMs));
          if (lateMs > authority.clock.tickMs) behind.lateTicks++;
        });
        authority.on("skipped", (ms) => (behind.skippedMs += ms));
      };
      server.matches.on("open", watch).running.forEach(watch);
      return { endpoint: server.endpoint, port: server.port, transport: server.transport };
    },
    rooms: () => server.matches.running.size,
    sample() {
      const sample = { ...usage(), tickMs: tickMs.splice(0), latenessMs: latenessMs.splice(0), ...behind };
      behind = { lateTicks: 0, skippedMs: 0 };
      const before = spent;
      return { ...sample, spent: sumSpending([(spent = spending())], before) };
    },
    stop: () => server.close(),
  };
}
