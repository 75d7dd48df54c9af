import progress from "cli-progress";
import type { Counts } from "./samples.ts";
import type { Moment } from "./timeline.ts";

/** In a log, and not on a terminal, a line is written this often. */
const LOG_LINE_MS = 2000;

/** Shows how a run is going, on standard error. */
export class Progress {
  readonly #bar = new progress.SingleBar({
    stream: process.stderr,
    format: "{phase} [{bar}] {text}",
    barsize: 16,
    clearOnComplete: true,
    // With wrapping left on, the bar does not change the terminal's state, so no way of ending can leave it wrong.
    linewrap: true,
    gracefulExit: false,
  });
  #started = false;
  #loggedAt = -Infinity;
  #phase = "";

  show(moment: Moment, counts: Counts, done: number): void {
    const { phase, seconds, clients, latenessP99Ms } = moment;
    const text = [
      `${Math.round(seconds)} s`,
      `${clients} clients`,
      `${counts.sent} sent`,
      `${counts.lost} lost`,
      `${counts.desyncs} desyncs`,
      ...(latenessP99Ms === null ? [] : [`ticks ${latenessP99Ms.toFixed(1)} ms late`]),
    ].join(", ");
    if (process.stderr.isTTY) {
      if (this.#started) this.#bar.update(done, { phase, text });
      else this.#bar.start(1, done, { phase, text });
      this.#started = true;
    } else if (phase !== this.#phase || performance.now() - this.#loggedAt >= LOG_LINE_MS) {
      process.stderr.write(`${phase}: ${text}\n`);
      [this.#phase, this.#loggedAt] = [phase, performance.now()];
    }
  }

  stop(): void {
    this.#bar.stop();
  }
}
