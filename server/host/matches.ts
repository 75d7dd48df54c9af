import { EventEmitter } from "node:events";
import type { Authority } from "../authority/authority.ts";

/** The matches that run in this process, by room id. `open` comes before a match's first tick. */
export class Matches extends EventEmitter<{ open: [authority: Authority] }> {
  readonly running = new Map<string, Authority>();

  add(authority: Authority): void {
    this.running.set(authority.roomId, authority);
    authority.once("end", () => this.running.delete(authority.roomId));
    this.emit("open", authority);
  }

  /** Resolves when no match runs. */
  async allEnded(): Promise<void> {
    for (const match of this.running.values()) await new Promise((resolve) => match.once("end", resolve));
  }

  /** Those that are connected, or whose seat is kept for a reconnect. */
  get clients(): number {
    return [...this.running.values()].reduce((sum, { sessions }) => sum + sessions.size, 0);
  }
}
