import arena from "../../../arena/index.ts";
import { sharesOf, spendingOf, sumSpending } from "../../../server/replication/spending.ts";
import { TestMatch } from "../../harness/test-match.ts";
import type { Figures } from "./list.ts";

const WARM_UP_SECONDS = 5;
const MEASURE_SECONDS = 60;

/** In memory and seeded, so the figures are the same on every machine. They leave out WebSocket's framing. */
function measure(players: number, bot: boolean, effort: number): Figures {
  const match = new TestMatch(arena, { seed: 1, latency: 100 });
  const clients = Array.from({ length: players }, () => match.join({ bot, verify: false }));
  const seconds = Math.ceil(MEASURE_SECONDS * effort);
  match.advance(WARM_UP_SECONDS * 1000);

  const { authority } = match;
  const spentBefore = spendingOf(authority.replicator);
  const applied = (): number => clients.reduce((sum, { stats }) => sum + stats.commands.applied, 0);
  const before = { ...authority.traffic, applied: applied() };
  let busiestSecond = 0;
  for (let second = 0; second < seconds; second++) {
    const received = clients.map(({ stats }) => stats.bytesIn);
    match.advance(1000);
    busiestSecond = Math.max(busiestSecond, ...clients.map(({ stats }, i) => stats.bytesIn - received[i]));
  }
  const each = (total: number): number => total / players / seconds;
  const parts = sharesOf(sumSpending([spendingOf(authority.replicator)], spentBefore));
  return {
    bytesPerSecond: each(authority.traffic.bytesOut - before.bytesOut),
    bytesPerTick: each(authority.traffic.bytesOut - before.bytesOut) / arena.tickRate,
    busiestSecond,
    bytesFromClient: each(authority.traffic.bytesIn - before.bytesIn),
    commandsPerSecond: each(applied() - before.applied),
    ...Object.fromEntries(parts.map(({ name, bytes }) => [`of which ${name}`, each(bytes)])),
  };
}

export const methods = {
  fighting: (effort: number): Figures => measure(arena.maxPlayers, true, effort),
  quiet: (effort: number): Figures => measure(1, false, effort),
};
