import { setTimeout as sleep } from "node:timers/promises";
import { Roll } from "../../shared/ecs/schedule/random.ts";
import { Period, type Reading } from "./period.ts";
import { type Capacity, faultsOf, type Report, reportOf, type Stage } from "./report.ts";
import { describeMachine, Rig, type RigOptions } from "./rig.ts";
import type { Counts } from "./samples.ts";
import { type Moment, momentOf, type Phase } from "./timeline.ts";

const SETTLE_READINGS = 5;
const READING_MS = 1000;
const DEFAULT_JOINS_PER_SECOND = 50;
/** A server is at its capacity when more of its ticks than this start over a tick late. */
const MAX_LATE_PERCENT = 1;

export interface LoadTestOptions extends RigOptions {
  readonly clients: number;
  /** Seconds of the steady phase, which starts once every bot has joined. */
  readonly duration: number;
  /** Seconds over which the bots join. */
  readonly ramp?: number;
  /** Events a second. */
  readonly churn: number;
  /** Add `step` clients after each steady phase, until ticks run late. */
  readonly capacity?: { readonly step: number; readonly maxClients: number };
  /** Ends the run early, with a report. */
  readonly signal: AbortSignal;
  /** `done` is the share of the phase that is over. */
  readonly onProgress: (moment: Moment, counts: Counts, done: number) => void;
}

/** One run: a ramp, a steady phase, and the bots' leaving. A search for the capacity repeats the first two. */
class Run {
  readonly whole: Period;
  readonly timeline: Moment[] = [];
  /** The steady phase that the report describes. */
  steady: Period;
  clients = 0;
  readonly #rig: Rig;
  readonly #options: LoadTestOptions;
  readonly #startedAt = performance.now();

  constructor(rig: Rig, options: LoadTestOptions) {
    this.#rig = rig;
    this.#options = options;
    this.whole = new Period(rig.game.tickRate);
    this.steady = new Period(rig.game.tickRate);
  }

  /** Brings the bots up to this number, and measures them for the duration. */
  async hold(clients: number): Promise<void> {
    const { duration, churn } = this.#options;
    await this.#rampTo(clients);
    // A stage is not judged by code that is still being compiled, or by the burst of its joins.
    const settling = this.#options.capacity ? Math.min(SETTLE_READINGS, this.#options.duration) : 0;
    for (let i = 1; i <= settling && this.#goesOn; i++) await this.#read("ramp", READING_MS, () => 1);
    const steady = (this.steady = new Period(this.#rig.game.tickRate));
    const start = performance.now();
    const elapsed = (): number => (performance.now() - start) / 1000;
    const churning =
      churn > 0 ? setInterval(() => this.#rig.churn(), 1000 / Math.max(churn, 1e-6)) : undefined;
    const readings = Math.ceil((duration * 1000) / READING_MS);
    for (let i = 1; i <= readings && this.#goesOn && this.timeline.at(-1)?.clients !== 0; i++) {
      const due = (duration * i) / readings;
      // A reading that a stall has overtaken is left out.
      if (due < elapsed() && i < readings) continue;
      steady.add(await this.#read("steady", (due - elapsed()) * 1000, () => elapsed() / duration));
    }
    await this.#crash(steady);
    clearInterval(churning);
  }

  /** Kills a server at a random moment, again and again. Each time, it waits until every bot plays again. */
  async #crash(steady: Period): Promise<void> {
    const { kills = 0, seed } = this.#options;
    const roll = new Roll(seed, ["moments"]);
    for (let round = 0; round < kills && this.#goesOn; round++) {
      await sleep(roll.range(0, READING_MS));
      await this.#rig.kill();
      for (let away = true; away && this.#goesOn;) {
        const reading = await this.#read("steady", READING_MS, () => round / kills);
        steady.add(reading);
        away = reading.bots.some(({ reconnecting }) => reconnecting > 0);
      }
      // Not sooner: on one machine, its start would take the CPU with which the others resume the matches.
      if (this.#goesOn) await this.#rig.refill();
      // A store takes a crash within a second of a resume for the match's fault, and ends it after five in a row.
      if (this.#goesOn) steady.add(await this.#read("steady", READING_MS, () => (round + 1) / kills));
    }
  }

  async findCapacity({ step, maxClients }: { step: number; maxClients: number }): Promise<Capacity> {
    const stages: Stage[] = [];
    let best: { clients: number; steady: Period } | undefined;
    let limit: Capacity["limit"] | undefined;
    for (let clients = this.#options.clients; !limit; clients = Math.min(clients + step, maxClients)) {
      await this.hold(clients);
      const { latePercent, generatorLimited, serverCpu } = this.steady;
      stages.push({ clients, latePercent, serverCpuPercent: serverCpu.percent, generatorLimited });
      if (this.#options.signal.aborted) limit = "interrupt";
      else if (generatorLimited) limit = "generator";
      else if (latePercent !== null && latePercent > MAX_LATE_PERCENT) limit = "server";
      else if (latePercent === null || !this.#goesOn || faultsOf(this.whole.counts).length > 0)
        limit = "fault";
      else best = { clients, steady: this.steady };
      if (clients >= maxClients) limit ??= "max-clients";
    }
    Object.assign(this, best);
    return { clients: best?.clients ?? 0, limit, stages };
  }

  get #goesOn(): boolean {
    return !this.#options.signal.aborted && this.#rig.breakdowns.size === 0;
  }

  async #rampTo(clients: number): Promise<void> {
    const count = clients - this.clients;
    this.clients = clients;
    await this.#rig.add(count, 1000 * (this.#options.ramp ?? count / DEFAULT_JOINS_PER_SECOND));
    const joining = ({ bots }: Reading): number => bots.reduce((sum, each) => sum + each.joining, 0);
    while (this.#goesOn) {
      if (joining(await this.#read("ramp", READING_MS, (reading) => 1 - joining(reading) / count)) === 0)
        return;
    }
  }

  async #read(phase: Phase, afterMs: number, done: (reading: Reading) => number): Promise<Reading> {
    const { signal, onProgress } = this.#options;
    await sleep(Math.max(0, afterMs), undefined, { signal }).catch(() => {});
    const reading = await this.#rig.read();
    this.whole.add(reading);
    if (reading.bots.length === 0) return reading;
    const seconds = (performance.now() - this.#startedAt) / 1000;
    const moment = momentOf(seconds, phase, reading, new Period(this.#rig.game.tickRate).add(reading));
    this.timeline.push(moment);
    onProgress(moment, this.whole.counts, Math.min(1, Math.max(0, done(reading))));
    return reading;
  }
}

/** Throws if the run cannot start. What goes wrong after that is in the report. No process outlives it. */
export async function loadTest(options: LoadTestOptions): Promise<Report> {
  const { workers, latency, jitter, loss, churn, light, signal } = options;
  const rig = new Rig(options);
  try {
    await rig.start().catch((error: unknown) => {
      throw signal.aborted ? new Error("interrupted before any bot had joined") : error;
    });
    const run = new Run(rig, options);
    const capacity = options.capacity ? await run.findCapacity(options.capacity) : null;
    if (capacity === null) await run.hold(options.clients);
    const interrupted = signal.aborted;
    const whole = run.whole.add(await rig.drain());
    const { game, endpoint, transport, source, breakdowns } = rig;
    const { clients, steady, timeline } = run;
    const bots = light ? "light" : "full";
    const load = { clients, bots, workers, latency, jitter, loss, churn } as const;
    const udp = options.endpoint === undefined && options.server.udp !== undefined;
    const setting = { game: game.name, endpoint, transport, udp, ...load, machine: describeMachine() };
    return reportOf({
      setting,
      whole,
      steady,
      timeline,
      source,
      capacity,
      crashes: rig.fleet && { kills: rig.fleet.kills, appliedTwice: rig.fleet.appliedTwice },
      interrupted,
      breakdowns: [...breakdowns],
    });
  } finally {
    await rig.close();
  }
}
