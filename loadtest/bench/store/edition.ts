// A server of one edition of the arena. The second has a changed rule and an added field, which are not synced, so
// that the same bots play on.

import arena from "../../../arena/index.ts";
import { type RunningServer, serve } from "../../../server/index.ts";
import { component, defineGame, field, type Game, query, system, write } from "../../../shared/index.ts";

/** When a match ran its first and its last tick here, on the machine's monotonic clock. */
export interface Stay {
  readonly first: number;
  last: number;
}

const stays: Record<string, Stay> = {};
let server: RunningServer;

function gameOf(edition: number): Game {
  const Mileage = component("Mileage", { miles: field.int, ...(edition > 1 && { bonus: field.int }) });
  const drive = system("drive", { players: query({ mileage: write(Mileage) }) }, ({ players }) => {
    for (const { mileage } of players) mileage.miles += edition;
  });
  return defineGame({
    ...arena.definition,
    build: (world) => void world.addSystems("last", drive),
    onJoin(world, joining) {
      arena.definition.onJoin?.(world, joining);
      world.insert(joining.entity, Mileage);
    },
  });
}

export const methods = {
  async serve({ edition, redis }: { edition: number; redis: string }): Promise<number> {
    const log = { info() {}, warn() {}, error: (_: unknown, message: string) => console.error(message) };
    server = await serve(gameOf(edition), { port: 0, redis, store: "redis", build: `v${edition}`, log });
    server.matches.on("open", (match) =>
      match.on("tick", () => {
        const now = Number(process.hrtime.bigint()) / 1e6;
        (stays[match.roomId] ??= { first: now, last: now }).last = now;
      }),
    );
    return server.port;
  },
  /** What `rollcast serve` does on SIGTERM. */
  stop: () => server.drain(0),
  stays: () => stays,
};
