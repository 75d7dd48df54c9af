import type { Outcome } from "../../shared/game/command.ts";
import type { SentCommand, Unsettled } from "./unsettled.ts";
import type { ClientStats } from "../stats.ts";

/** Gives each command's promise its one outcome, and counts what went astray. */
export class Settler {
  /** Ids up to this one belong to earlier clients of the seat, whose last outcomes may come here. */
  inherited = 0;
  readonly #unsettled: Unsettled;
  readonly #counts: ClientStats["commands"];
  #ready: [SentCommand, Outcome][] = [];

  constructor(unsettled: Unsettled, stats: ClientStats) {
    this.#unsettled = unsettled;
    this.#counts = stats.commands;
  }

  /**
   * Takes a report's outcomes. Tells whether the prediction holds one of these commands at a tick after
   * `confirmedTick`, where no comparison would find it.
   */
  take(outcomes: readonly Outcome[], ack: number | null, confirmedTick: number): boolean {
    const settled: SentCommand[] = [];
    for (const outcome of outcomes) {
      if (outcome.id >= 0 && outcome.id <= this.inherited) continue;
      const command = this.#unsettled.take(outcome.id);
      this.#counts[command === undefined ? "duplicated" : outcome.ok ? "applied" : "rejected"]++;
      if (command === undefined) continue;
      this.#ready.push([command, outcome]);
      settled.push(command);
    }
    // Outcomes travel with their acknowledgement, so one that has not come by now never will.
    const covered = ack === null ? [] : this.#unsettled.commands.filter(({ order }) => order.id <= ack);
    for (const command of covered)
      this.#lose(command, "lost", "The server settled the command, and its outcome did not arrive.");
    // A command that was refused on arrival is in no patch, so any prediction of it is wrong.
    const after = ack === null ? -Infinity : confirmedTick;
    return [...settled, ...covered].some(
      ({ predictedAt }) => predictedAt !== undefined && predictedAt > after,
    );
  }

  loseAll(message: string): void {
    for (const command of [...this.#unsettled.commands]) this.#lose(command, "disconnected", message);
  }

  /** Promises resolve only once both worlds hold what the outcome says. */
  resolve(): void {
    if (this.#ready.length === 0) return;
    for (const [command, outcome] of this.#ready.splice(0)) command.resolve(outcome);
  }

  #lose(command: SentCommand, reason: string, message: string): void {
    const { id } = command.order;
    this.#unsettled.take(id);
    this.#counts.lost++;
    this.#ready.push([command, { id, ok: false, reason, message }]);
  }
}
