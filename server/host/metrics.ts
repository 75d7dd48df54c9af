import { collectDefaultMetrics, Counter, Gauge, Histogram, Registry } from "prom-client";
import type { Authority } from "../authority/authority.ts";
import type { MatchStore } from "../store/index.ts";
import type { Matches } from "./matches.ts";
import { measureStore } from "./store-metrics.ts";
import { totalSpending } from "./total-spending.ts";

const SECONDS = [
  0.00005, 0.0001, 0.00025, 0.0005, 0.001, 0.002, 0.004, 0.008, 0.016, 0.033, 0.066, 0.125, 0.25, 0.5, 1,
];
/** A game names its own reasons, and may build them from what a client sent. */
const MAX_REASONS = 64;
const REASON = /^[\w-]{1,40}$/;

/** Their observers cannot be stopped, so the servers of a process share them. */
let processMetrics: Registry | undefined;

function countTicks(matches: Matches, registers: Registry[]): void {
  const histogram = (name: string, help: string): Histogram =>
    new Histogram({ name, help, buckets: SECONDS, registers });
  const time = histogram("rollcast_tick_seconds", "How long one room's tick took, with its patch.");
  const lateness = histogram("rollcast_tick_lateness_seconds", "How long after it was due a tick started.");
  const counter = (name: string, help: string): Counter => new Counter({ name, help, registers });
  const late = counter("rollcast_late_ticks_total", "Ticks that started more than a whole tick late.");
  const skipped = counter("rollcast_skipped_seconds_total", "Play that rooms gave up after a stall.");
  matches.on("open", (match) => {
    match.on("timed", (ms, lateMs) => {
      time.observe(ms / 1000);
      lateness.observe(lateMs / 1000);
      if (lateMs > match.clock.tickMs) late.inc();
    });
    match.on("skipped", (ms) => skipped.inc(ms / 1000));
  });
}

function countOutcomes(matches: Matches, registers: Registry[]): void {
  const outcomes = new Counter({
    name: "rollcast_outcomes_total",
    help: 'Commands that were settled, by the reason of their refusal, or "ok".',
    labelNames: ["reason"],
    registers,
  });
  const known = new Set(["ok"]);
  outcomes.inc({ reason: "ok" }, 0);
  matches.on("open", (match) =>
    match.on("settled", ({ outcome }) => {
      const reason = outcome.ok ? "ok" : outcome.reason;
      if (!known.has(reason) && known.size < MAX_REASONS && REASON.test(reason)) known.add(reason);
      outcomes.inc({ reason: known.has(reason) ? reason : "other" });
    }),
  );
}

/** Rooms keep their own totals, which are added up only when somebody asks. */
function countBytes(matches: Matches, registers: Registry[]): void {
  const directions = { bytesIn: "received", bytesOut: "sent" } as const;
  for (const [key, word] of Object.entries(directions) as [keyof Authority["traffic"], string][]) {
    let ofEnded = 0;
    matches.on("open", (match) => match.once("end", () => (ofEnded += match.traffic[key])));
    new Counter({
      name: `rollcast_${word}_bytes_total`,
      help: `Bytes of messages that rooms ${word}, without framing.`,
      registers,
      collect() {
        this.reset();
        this.inc([...matches.running.values()].reduce((sum, { traffic }) => sum + traffic[key], ofEnded));
      },
    });
  }
}

function countSpending(matches: Matches, registers: Registry[]): void {
  const spending = totalSpending(matches);
  for (const key of ["bytes", "values"] as const) {
    new Counter({
      name: `rollcast_packed_${key}_total`,
      help: `The ${key} that were sent to the SDK's clients, by synced type and field.`,
      labelNames: ["part", "field", "floats"],
      registers,
      collect() {
        this.reset();
        for (const { part, field, floats, ...amounts } of spending())
          this.inc({ part, field, floats: String(floats) }, amounts[key]);
      },
    });
  }
}

/** Measures the matches that open from now on, and gives what reads the figures in Prometheus's format. */
export function measure(
  matches: Matches,
  store: Promise<MatchStore | undefined>,
): () => Promise<{ contentType: string; body: string }> {
  if (processMetrics === undefined) collectDefaultMetrics({ register: (processMetrics = new Registry()) });
  const registry = Registry.merge([processMetrics]);
  const registers = [registry];
  const gauge = (name: string, help: string, read: () => number): Gauge =>
    new Gauge({
      name,
      help,
      registers,
      collect() {
        this.set(read());
      },
    });
  gauge("rollcast_rooms", "Rooms in this process.", () => matches.running.size);
  gauge("rollcast_clients", "Clients that are connected, or whose seat is kept.", () => matches.clients);
  countTicks(matches, registers);
  countOutcomes(matches, registers);
  countBytes(matches, registers);
  countSpending(matches, registers);
  void store.then((opened) => opened && measureStore(opened, SECONDS, registers));
  return async () => ({ contentType: registry.contentType, body: await registry.metrics() });
}
