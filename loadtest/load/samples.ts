// What the bots' processes and the server tell the load test. A sample covers the time since the last one.

import type { Spent } from "../../server/replication/spending.ts";

const COUNTED = [
  ...["joined", "failedJoins", "left", "disconnects", "reconnects", "errors"],
  ...["sent", "applied", "rejected", "lost", "duplicated", "unsent"],
  ...["checks", "desyncs", "rollbacks", "corrections", "resimulatedTicks"],
  ...["bytesIn", "bytesOut", "clientMs", "datagramMs"],
  ...["rewinds"],
] as const;

export type Counts = Record<(typeof COUNTED)[number], number>;

export function noCounts(): Counts {
  return Object.fromEntries(COUNTED.map((key) => [key, 0])) as Counts;
}

export function addCounts(sum: Counts, counts: Partial<Counts>, sign: 1 | -1 = 1): void {
  for (const key of COUNTED) sum[key] += sign * (counts[key] ?? 0);
}

export interface Usage {
  readonly wallMs: number;
  readonly cpuMs: number;
  readonly rssBytes: number;
  readonly heapBytes: number;
}

/** What the bots of one process add to as things happen. */
export interface Tally {
  readonly counts: Counts;
  /** The reason of each. */
  readonly refusals: string[];
  readonly problems: string[];
  readonly joinMs: number[];
  readonly outcomeMs: number[];
  /** For each time that a bot's match was resumed: the time between its patches. */
  readonly resumeMs: number[];
  /** How long after it was due each turn of the bots began. */
  readonly lagMs: number[];
}

export function emptyTally(): Tally {
  return {
    counts: noCounts(),
    refusals: [],
    problems: [],
    joinMs: [],
    outcomeMs: [],
    resumeMs: [],
    lagMs: [],
  };
}

export interface BotsSample extends Tally, Usage {
  readonly connected: number;
  readonly joining: number;
  readonly reconnecting: number;
}

export interface ServerSample extends Usage {
  /** One of each for every tick of every room. */
  readonly tickMs: number[];
  readonly latenessMs: number[];
  /** How many of them started more than a tick late. */
  readonly lateTicks: number;
  /** The time of play that rooms gave up after a stall. */
  readonly skippedMs: number;
  readonly spent: readonly Spent[];
}

/** Gives a function that tells what this process has used since it was last called. */
export function usageMeter(): () => Usage {
  let [at, cpu] = [performance.now(), process.cpuUsage()];
  return () => {
    const [wallMs, { user, system }] = [performance.now() - at, process.cpuUsage(cpu)];
    [at, cpu] = [at + wallMs, { user: cpu.user + user, system: cpu.system + system }];
    const { rss, heapUsed } = process.memoryUsage();
    return { wallMs, cpuMs: (user + system) / 1000, rssBytes: rss, heapBytes: heapUsed };
  };
}
