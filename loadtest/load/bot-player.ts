import { setTimeout as sleep } from "node:timers/promises";
import type { ConnectedClient } from "../../client-sdk/connect.ts";
import { messageOf } from "../../shared/ecs/fields/errors.ts";
import type { Roll } from "../../shared/ecs/schedule/random.ts";
import type { Outcome } from "../../shared/game/command.ts";
import type { Bot, Controls } from "../../shared/game/match.ts";
import { addCounts, type Counts, noCounts, type Tally } from "./samples.ts";

/** How long a bot that is leaving waits for its outcomes. Those still missing then are lost. */
const DRAIN_MS = 15_000;
const DRAIN_POLL_MS = 20;
/** What the SDK says in place of an outcome that never came. */
const NO_OUTCOME = ["lost", "disconnected"];

/** One client, played by the game's bot, and the account of what befell it. */
export class BotPlayer {
  readonly #client: ConnectedClient;
  readonly #tally: () => Tally;
  #think: (() => void) | undefined;
  #counted = noCounts();
  readonly #joinedAt = performance.now();
  #due = this.#joinedAt;
  #unsettled = 0;
  #leaving: Promise<void> | undefined;

  constructor(client: ConnectedClient, bot: Bot, roll: Roll, tally: () => Tally) {
    this.#client = client;
    this.#tally = tally;
    client.on("error", (error) => this.#fail(error));
    client.on("desync", () => tally().problems.push(`a desync in room ${client.roomId}`));
    client.on("status", () => {
      if (client.closed === undefined || this.#leaving) return;
      tally().counts.disconnects++;
      tally().problems.push(`a client was disconnected: ${client.closed.reason} (${client.closed.code})`);
    });
    let [patchAt, pauseMs] = [performance.now(), 0];
    client.on("patch", () => ([patchAt, pauseMs] = [performance.now(), performance.now() - patchAt]));
    client.on("resumed", ({ rewound }) => {
      tally().resumeMs.push(pauseMs);
      if (rewound) tally().counts.rewinds++;
    });
    const controls: Controls = {
      me: client.me,
      world: client.world,
      setInput: (values) => client.setInput(values),
      send: (command, payload) => this.#time(() => client.send(command, payload)),
      cast: (spell, options) => this.#time(() => client.cast(spell, options)),
      trigger: (source, name, options) => this.#time(() => client.trigger(source, name, options)),
    };
    this.#think = bot(controls, roll);
  }

  get closed(): boolean {
    return this.#client.status === "closed";
  }

  get reconnecting(): boolean {
    return this.#client.status === "reconnecting";
  }

  get playing(): boolean {
    return this.#client.status === "connected" && this.#leaving === undefined;
  }

  /** What the bot sends now is timed from `due`, so that a stall of this process hides no waiting. */
  think(due: number): void {
    if (this.closed) return;
    this.#due = Math.max(due, this.#joinedAt);
    try {
      this.#think?.();
    } catch (error) {
      this.#think = undefined;
      this.#fail(error);
    }
    this.#due = Infinity;
  }

  /** Closes the socket with commands under way. The SDK reconnects. */
  cut(): void {
    this.#client.engine.link.reconnect();
  }

  leave(): Promise<void> {
    return (this.#leaving ??= this.#leave());
  }

  /** Adds what the client has counted since the last call to the tally. */
  account(): void {
    const { commands, ...stats } = this.#client.stats;
    const clientMs = performance.now() - this.#joinedAt;
    const sinceMs = stats.channel === "datagram" ? clientMs - this.#counted.clientMs : 0;
    const datagramMs = this.#counted.datagramMs + sinceMs;
    const now: Counts = { ...noCounts(), ...stats, ...commands, clientMs, datagramMs };
    addCounts(this.#tally().counts, now);
    addCounts(this.#tally().counts, this.#counted, -1);
    this.#counted = now;
  }

  async #leave(): Promise<void> {
    this.#think = undefined;
    const deadline = performance.now() + DRAIN_MS + this.#client.network.latency;
    const waits = (): boolean => this.#unsettled > 0 || this.#client.status === "reconnecting";
    while (waits() && performance.now() < deadline) await sleep(DRAIN_POLL_MS);
    await this.#client.leave();
  }

  #time(send: () => Promise<Outcome>): Promise<Outcome> {
    const { commands } = this.#client.stats;
    const before = commands.sent;
    const due = Math.min(this.#due, performance.now());
    const promise = send();
    if (commands.sent === before) {
      this.#tally().counts.unsent++;
      return promise;
    }
    this.#unsettled++;
    void promise.then((outcome) => {
      this.#unsettled--;
      if (!outcome.ok && NO_OUTCOME.includes(outcome.reason))
        return void this.#tally().problems.push(`a command was lost: ${outcome.message}`);
      this.#tally().outcomeMs.push(performance.now() - due);
      if (!outcome.ok) this.#tally().refusals.push(outcome.reason);
    });
    return promise;
  }

  #fail(error: unknown): void {
    this.#tally().counts.errors++;
    this.#tally().problems.push(`a bot or its prediction threw: ${messageOf(error)}`);
  }
}
