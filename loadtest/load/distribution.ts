import { build } from "hdr-histogram-js";

/** In milliseconds, good to three digits. They are null if nothing was measured. */
export interface Percentiles {
  readonly count: number;
  readonly p50: number | null;
  readonly p90: number | null;
  readonly p99: number | null;
  readonly p999: number | null;
  readonly max: number | null;
}

/** Times, in memory that does not grow with their number. */
export class Distribution {
  readonly #microseconds = build({ numberOfSignificantValueDigits: 3, bitBucketSize: 64 });

  add(times: readonly number[]): void {
    for (const ms of times) this.#microseconds.recordValue(Math.max(0, Math.round(ms * 1000)));
  }

  percentiles(): Percentiles {
    const count = this.#microseconds.totalCount;
    const at = (percent: number): number | null =>
      count === 0 ? null : this.#microseconds.getValueAtPercentile(percent) / 1000;
    return { count, p50: at(50), p90: at(90), p99: at(99), p999: at(99.9), max: at(100) };
  }
}
