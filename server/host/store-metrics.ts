import { Counter, Gauge, Histogram, type Registry } from "prom-client";
import type { MatchStore } from "../store/index.ts";

export function measureStore(store: MatchStore, buckets: number[], registers: Registry[]): void {
  const histogram = (name: string, help: string, extra: number[] = []): Histogram =>
    new Histogram({ name, help, buckets: [...buckets, ...extra], registers });
  const delay = histogram(
    "rollcast_store_write_seconds",
    "How long packets waited for one write to the store.",
  );
  const pause = histogram("rollcast_resume_seconds", "How long a match took to resume.", [2, 4]);
  const resumed = new Counter({
    name: "rollcast_resumed_matches_total",
    help: 'Matches taken from the store: "whole", "rewound" to an older save, or "failed" and ended.',
    labelNames: ["result"],
    registers,
  });
  for (const result of ["whole", "rewound", "failed"]) resumed.inc({ result }, 0);
  new Gauge({
    name: "rollcast_unprotected_rooms",
    help: "Rooms that would not outlive this process now.",
    registers,
    collect() {
      this.set(store.unprotected);
    },
  });
  store.on("wrote", (ms) => delay.observe(ms / 1000));
  store.on("resumed", (result, ms) => {
    resumed.inc({ result });
    if (result !== "failed") pause.observe(ms / 1000);
  });
}
