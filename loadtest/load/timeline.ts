import { type Period, type Reading, round } from "./period.ts";

/** The share of the steady phase that counts as warm-up, and is left out of memory's growth. */
const WARM_UP = 0.25;
/** Over fewer readings, a slope shows only where the collector happened to be. */
const READINGS_FOR_GROWTH = 20;

export type Phase = "ramp" | "steady";

/** About one second of the run. The server's figures are null if it gives none. */
export interface Moment {
  readonly seconds: number;
  readonly phase: Phase;
  readonly clients: number;
  readonly commandsPerSecond: number;
  readonly outcomeP50Ms: number | null;
  readonly outcomeP99Ms: number | null;
  readonly bytesInPerClient: number | null;
  readonly bytesOutPerClient: number | null;
  readonly tickP99Ms: number | null;
  readonly latenessP99Ms: number | null;
  readonly serverCpuPercent: number | null;
  readonly serverRssMb: number | null;
  readonly serverHeapMb: number | null;
  readonly generatorLagP99Ms: number | null;
  readonly generatorCpuPercent: number | null;
  readonly generatorRssMb: number;
}

export interface Memory {
  readonly first: number | null;
  readonly last: number | null;
  readonly peak: number | null;
  /** The slope of the best straight line after the warm-up. A short run has none. */
  readonly growthPerMinute: number | null;
}

/** `period` holds this reading alone. */
export function momentOf(seconds: number, phase: Phase, { bots, server }: Reading, period: Period): Moment {
  const outcome = period.outcomeMs.percentiles();
  return {
    seconds: round(seconds),
    phase,
    clients: bots.reduce((sum, { connected }) => sum + connected, 0),
    commandsPerSecond: round(period.counts.sent / period.seconds),
    outcomeP50Ms: outcome.p50,
    outcomeP99Ms: outcome.p99,
    bytesInPerClient: period.perClientSecond("bytesIn"),
    bytesOutPerClient: period.perClientSecond("bytesOut"),
    tickP99Ms: period.tickMs.percentiles().p99,
    latenessP99Ms: period.latenessMs.percentiles().p99,
    serverCpuPercent: period.serverCpu.percent,
    serverRssMb: server ? round(server.rssBytes / 1e6) : null,
    serverHeapMb: server ? round(server.heapBytes / 1e6) : null,
    generatorLagP99Ms: period.lagMs.percentiles().p99,
    generatorCpuPercent: period.busiestWorkerPercent,
    generatorRssMb: round(bots.reduce((sum, { rssBytes }) => sum + rssBytes, 0) / 1e6),
  };
}

function slope(points: readonly { x: number; y: number }[]): number | null {
  const sum = (of: (point: { x: number; y: number }) => number): number =>
    points.reduce((total, point) => total + of(point), 0);
  const meanX = sum(({ x }) => x) / points.length;
  const meanY = sum(({ y }) => y) / points.length;
  if (points.length < READINGS_FOR_GROWTH) return null;
  return round(sum(({ x, y }) => (x - meanX) * (y - meanY)) / sum(({ x }) => (x - meanX) ** 2));
}

/** Over the steady phase. */
export function memoryOf(
  timeline: readonly Moment[],
  key: "serverRssMb" | "serverHeapMb" | "generatorRssMb",
): Memory {
  const points = timeline.flatMap(({ phase, seconds, [key]: y }) =>
    phase === "steady" && y !== null ? [{ x: seconds / 60, y }] : [],
  );
  return {
    first: points[0]?.y ?? null,
    last: points.at(-1)?.y ?? null,
    peak: points.length === 0 ? null : points.reduce((peak, { y }) => Math.max(peak, y), 0),
    growthPerMinute: slope(points.slice(Math.floor(points.length * WARM_UP))),
  };
}
