import { type Spent, sumSpending } from "../../server/replication/spending.ts";
import { Distribution } from "./distribution.ts";
import { addCounts, type BotsSample, noCounts, type ServerSample, type Usage } from "./samples.ts";

/** Distinct problems beyond this many say nothing new. */
const MAX_PROBLEMS = 20;

/** One reading of every process. */
export interface Reading {
  readonly bots: readonly BotsSample[];
  readonly server: ServerSample | undefined;
}

export function round(value: number): number {
  return Math.round(value * 100) / 100 + 0;
}

/** Null if there is nothing to divide by. */
function ratio(part: number, whole: number): number | null {
  return whole > 0 ? round(part / whole) : null;
}

class CpuShare {
  #cpuMs = 0;
  #wallMs = 0;

  add({ cpuMs, wallMs }: Usage): void {
    this.#cpuMs += cpuMs;
    this.#wallMs += wallMs;
  }

  get percent(): number | null {
    return ratio(100 * this.#cpuMs, this.#wallMs);
  }
}

/** The sum of the readings of a stretch of the run. */
export class Period {
  readonly counts = noCounts();
  readonly refusals = new Map<string, number>();
  readonly problems = new Set<string>();
  readonly joinMs = new Distribution();
  readonly outcomeMs = new Distribution();
  readonly resumeMs = new Distribution();
  readonly lagMs = new Distribution();
  readonly tickMs = new Distribution();
  readonly latenessMs = new Distribution();
  readonly serverCpu = new CpuShare();
  seconds = 0;
  skippedMs = 0;
  spent: Spent[] = [];
  readonly #tickInterval: number;
  readonly #workerCpu: CpuShare[] = [];
  #ticks = 0;
  #lateTicks = 0;

  constructor(tickRate: number) {
    this.#tickInterval = 1000 / tickRate;
  }

  add({ bots, server }: Reading): this {
    this.seconds += (bots[0]?.wallMs ?? 0) / 1000;
    bots.forEach((sample, worker) => {
      addCounts(this.counts, sample.counts);
      for (const reason of sample.refusals) this.refusals.set(reason, (this.refusals.get(reason) ?? 0) + 1);
      for (const problem of sample.problems)
        if (this.problems.size < MAX_PROBLEMS) this.problems.add(problem);
      for (const times of ["joinMs", "outcomeMs", "resumeMs", "lagMs"] as const)
        this[times].add(sample[times]);
      (this.#workerCpu[worker] ??= new CpuShare()).add(sample);
    });
    if (server === undefined) return this;
    this.tickMs.add(server.tickMs);
    this.latenessMs.add(server.latenessMs);
    this.serverCpu.add(server);
    this.spent = sumSpending([this.spent, server.spent]);
    this.skippedMs += server.skippedMs;
    // A tick that was skipped is as late as a tick can be.
    const skipped = Math.round(server.skippedMs / this.#tickInterval);
    this.#ticks += server.latenessMs.length + skipped;
    this.#lateTicks += server.lateTicks + skipped;
    return this;
  }

  /** The share of ticks that started more than a tick late. */
  get latePercent(): number | null {
    return ratio(100 * this.#lateTicks, this.#ticks);
  }

  get datagramPercent(): number | null {
    return ratio(100 * this.counts.datagramMs, this.counts.clientMs);
  }

  get busiestWorkerPercent(): number | null {
    return this.#workerCpu.length === 0 ? null : Math.max(...this.#workerCpu.map((cpu) => cpu.percent ?? 0));
  }

  /** The bots fell behind their timetable: one turn in ten began more than a tick late. */
  get generatorLimited(): boolean {
    return (this.lagMs.percentiles().p90 ?? 0) > this.#tickInterval;
  }

  perClientSecond(count: keyof Period["counts"]): number | null {
    return ratio(1000 * this.counts[count], this.counts.clientMs);
  }
}
