import { sharesOf } from "../../server/replication/spending.ts";
import type { Percentiles } from "./distribution.ts";
import { Period, round } from "./period.ts";
import type { Counts } from "./samples.ts";
import { type Memory, memoryOf, type Moment } from "./timeline.ts";

/** One number of clients that the search for the capacity held. */
export interface Stage {
  readonly clients: number;
  readonly latePercent: number | null;
  readonly serverCpuPercent: number | null;
  readonly generatorLimited: boolean;
}

export interface Capacity {
  /** The most that were held with 99% of ticks less than a tick late. */
  readonly clients: number;
  /** What ended the search. Unless it is the server, the capacity is at least `clients`. */
  readonly limit: "server" | "generator" | "max-clients" | "fault" | "interrupt";
  readonly stages: readonly Stage[];
}

/** What one field, or another part of the patches, takes of the bytes to clients. */
export interface BytesPart {
  readonly name: string;
  readonly percent: number;
  readonly hint: string | null;
}

export interface Crashes {
  readonly kills: number;
  readonly appliedTwice: number;
}

/** How the run was set up. */
export interface Setting {
  readonly game: string;
  readonly endpoint: string;
  readonly transport: string | null;
  /** Whether the load test's own server was told to offer datagrams. */
  readonly udp: boolean;
  readonly clients: number;
  readonly bots: "full" | "light";
  readonly workers: number;
  readonly latency: number;
  readonly jitter: number;
  readonly loss: number;
  readonly churn: number;
  readonly machine: string;
}

/** Counts cover the whole run. Rates and percentiles, but for joins, cover the steady phase. */
export interface Report
  extends
    Setting,
    Pick<Counts, "joined" | "failedJoins" | "left" | "disconnects" | "reconnects" | "errors">,
    Pick<Counts, "checks" | "desyncs"> {
  readonly ok: boolean;
  readonly failures: readonly string[];
  /** The messages behind the counts of faults. */
  readonly problems: readonly string[];
  readonly interrupted: boolean;
  readonly seconds: number;
  readonly commands: Pick<Counts, "sent" | "applied" | "rejected" | "lost" | "duplicated" | "unsent">;
  readonly refusals: Readonly<Record<string, number>>;
  readonly joinMs: Percentiles;
  readonly outcomeMs: Percentiles;
  /** Of the servers that the load test killed. `resumeMs` is the time for which a bot then got no patch. */
  readonly crashes: Crashes & { readonly rewinds: number; readonly resumeMs: Percentiles };
  readonly bytesPerClientSecond: { readonly in: number | null; readonly out: number | null };
  /** For how much of their time the bots were on datagrams, from 0 to 100. */
  readonly datagramPercent: number | null;
  /** The largest first. Empty if the server was not measured. */
  readonly bytesByPart: readonly BytesPart[];
  readonly rollbacks: Pick<Counts, "corrections" | "resimulatedTicks"> & {
    readonly count: number;
    readonly perClientSecond: number | null;
  };
  readonly server: {
    /** From `metrics`, times are the upper bounds of histogram buckets. */
    readonly source: "process" | "metrics";
    readonly tickMs: Percentiles;
    readonly latenessMs: Percentiles;
    readonly latePercent: number | null;
    readonly skippedMs: number;
    readonly cpuPercent: number | null;
    readonly rssMb: Memory;
    readonly heapMb: Memory;
  } | null;
  readonly generator: {
    readonly limited: boolean;
    readonly lagMs: Percentiles;
    readonly cpuPercent: number | null;
    readonly rssMb: Memory;
  };
  readonly capacity: Capacity | null;
  readonly timeline: readonly Moment[];
}

/** All that a run measured. */
export interface Findings {
  readonly setting: Setting;
  readonly whole: Period;
  readonly steady: Period;
  readonly timeline: readonly Moment[];
  readonly source: "process" | "metrics" | undefined;
  readonly capacity: Capacity | null;
  readonly crashes?: Crashes;
  readonly interrupted: boolean;
  /** Why the run could not go on, or could not be measured. */
  readonly breakdowns: readonly string[];
}

/** What fails any run, whatever its thresholds. */
export function faultsOf(counts: Counts): string[] {
  const faults: [number, string][] = [
    [counts.failedJoins, "failed joins"],
    [counts.lost, "lost commands"],
    [counts.duplicated, "duplicated commands"],
    [counts.rewinds, "clients whose match went back to an older state"],
    [counts.desyncs, "desyncs"],
    [counts.disconnects, "clients disconnected"],
    [counts.errors, "errors in bots or their prediction"],
  ];
  return faults.filter(([count]) => count > 0).map(([count, what]) => `${what}: ${count}`);
}

export function reportOf(findings: Findings): Report {
  const { setting, whole, steady, timeline, source, capacity, interrupted, breakdowns } = findings;
  const { joined, failedJoins, left, disconnects, reconnects, errors, checks, desyncs } = whole.counts;
  const { sent, applied, rejected, lost, duplicated, unsent, corrections, resimulatedTicks } = whole.counts;
  const failures = [...breakdowns, ...faultsOf(whole.counts)];
  const { kills = 0, appliedTwice = 0 } = findings.crashes ?? {};
  if (appliedTwice > 0) failures.push(`commands applied twice: ${appliedTwice}`);
  if (checks === 0) failures.push("no checksum was compared, so a desync would not have been seen");
  return {
    ok: failures.length === 0,
    failures,
    problems: [...whole.problems],
    interrupted,
    ...setting,
    seconds: round(steady.seconds),
    ...{ joined, failedJoins, left, disconnects, reconnects, errors, checks, desyncs },
    commands: { sent, applied, rejected, lost, duplicated, unsent },
    refusals: Object.fromEntries([...whole.refusals].sort((a, b) => b[1] - a[1])),
    joinMs: whole.joinMs.percentiles(),
    outcomeMs: steady.outcomeMs.percentiles(),
    crashes: { kills, appliedTwice, rewinds: whole.counts.rewinds, resumeMs: whole.resumeMs.percentiles() },
    bytesPerClientSecond: { in: steady.perClientSecond("bytesIn"), out: steady.perClientSecond("bytesOut") },
    datagramPercent: steady.datagramPercent,
    bytesByPart: sharesOf(steady.spent).map(({ name, percent, hint }) => ({
      name,
      percent: round(percent),
      hint,
    })),
    rollbacks: {
      count: whole.counts.rollbacks,
      perClientSecond: steady.perClientSecond("rollbacks"),
      corrections,
      resimulatedTicks,
    },
    server:
      source === undefined
        ? null
        : {
            source,
            tickMs: steady.tickMs.percentiles(),
            latenessMs: steady.latenessMs.percentiles(),
            latePercent: steady.latePercent,
            skippedMs: steady.skippedMs,
            cpuPercent: steady.serverCpu.percent,
            rssMb: memoryOf(timeline, "serverRssMb"),
            heapMb: memoryOf(timeline, "serverHeapMb"),
          },
    generator: {
      limited: steady.generatorLimited,
      lagMs: steady.lagMs.percentiles(),
      cpuPercent: steady.busiestWorkerPercent,
      rssMb: memoryOf(timeline, "generatorRssMb"),
    },
    capacity,
    timeline,
  };
}

/** A report of nothing, with every figure that a report can have. */
export function blankReport(): Report {
  const period = new Period(1);
  return reportOf({
    setting: {} as Setting,
    whole: period,
    steady: period,
    timeline: [],
    source: "process",
    capacity: { clients: 0, limit: "server", stages: [] },
    interrupted: false,
    breakdowns: [],
  });
}
