// The arena's server and its bots, each in a process of its own. Times are the machine's monotonic clock, which they share.

import arena from "../../../arena/index.ts";
import { connect, type ConnectedClient } from "../../../client-sdk/index.ts";
import { serve, type ServeOptions } from "../../../server/index.ts";
import { Roll } from "../../../shared/ecs/schedule/random.ts";
import { usageMeter } from "../../load/samples.ts";
import type { PatchTime } from "./patch-times.ts";
import { SERVER_IP } from "./wire.ts";

/** Each bot adds this many commands a second to its own few, so that a percentile has enough of them. */
const PROBES_PER_SECOND = 2;

interface Times {
  readonly patches: PatchTime[];
  readonly outcomeMs: number[];
  onDatagrams: number;
  /** How many the server has logged. */
  errors: number;
}

const now = (): number => Number(process.hrtime.bigint()) / 1e6;
const noTimes = (): Times => ({ patches: [], outcomeMs: [], onDatagrams: 0, errors: 0 });
const usage = usageMeter();
const clients: ConnectedClient[] = [];
let times = noTimes();

function play(client: ConnectedClient, roll: Roll): void {
  const think = arena.definition.bot?.(client as never, roll);
  client.on("patch", () => {
    times.patches.push([client.roomId, client.confirmed.tick, now()]);
    if (client.stats.channel === "datagram") times.onDatagrams++;
  });
  setInterval(() => think?.(), 1000 / arena.tickRate);
  const probe = (): void => {
    const sentAt = now();
    // It is refused in its tick, so its outcome takes the way of any other, and it never waits for a cooldown.
    void client.cast("none").then(() => times.outcomeMs.push(now() - sentAt));
    setTimeout(probe, roll.range(0, 2000 / PROBES_PER_SECOND));
  };
  probe();
}

export const methods = {
  async serve(options: Pick<ServeOptions, "host" | "port" | "udp" | "store" | "redis">): Promise<number> {
    const error = (_: unknown, message: string): void => (times.errors++, console.error(message));
    const log = { info() {}, warn() {}, error };
    const server = await serve(arena, { host: "0.0.0.0", ...options, log, seed: 1 });
    server.matches.on("open", (match) => {
      let tickedAt = 0;
      match.on("patch", () => (tickedAt = now()));
      match.on("timed", (ms) => {
        // From the start of the tick, since the first client's packet has left by the end of it.
        if (tickedAt > 0) times.patches.push([match.roomId, match.world.tick, now() - ms]);
        tickedAt = 0;
      });
    });
    return server.port;
  },

  async join({
    host = SERVER_IP,
    port,
    count,
  }: {
    host?: string;
    port: number;
    count: number;
  }): Promise<void> {
    for (let i = 0; i < count; i++) {
      const client = await connect(`ws://${host}:${port}`, arena, { predict: false, verify: true });
      clients.push(client as ConnectedClient);
      play(client as ConnectedClient, new Roll(1, ["bot", i]));
    }
  },

  stats: () => clients.map(({ stats, status }) => ({ ...stats, status })),

  /** Since the last call. */
  take(): Times & { cpuPercent: number } {
    const [taken, { cpuMs, wallMs }] = [times, usage()];
    times = noTimes();
    return { ...taken, cpuPercent: (100 * cpuMs) / wallMs };
  },
};
