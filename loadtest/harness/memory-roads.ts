import { type Caller, ClientRoads } from "../../client-sdk/connection/datagrams/client-roads.ts";
import { overNetwork } from "../../client-sdk/connection/datagrams/lossy-line.ts";
import type { NetworkConditions } from "../../client-sdk/connection/delay-line.ts";
import { type Answerer, ServerRoads, type ServerRoadsHost } from "../../server/datagrams/server-roads.ts";
import type { ChannelEvents, RoadsHost, Timers } from "../../shared/protocol/roads/roads.ts";

/** Timers on a clock that a test moves. */
export class ManualTimers implements Timers {
  readonly now: () => number;
  #heldUntil = 0;
  #waiting: { at: number; run: () => void }[] = [];

  constructor(now: () => number) {
    this.now = now;
  }

  get nextAt(): number {
    return Math.max(this.#waiting[0]?.at ?? Infinity, this.#heldUntil);
  }

  after(ms: number, run: () => void): () => void {
    const timer = { at: this.now() + ms, run };
    this.#waiting.splice(this.#waiting.findLastIndex(({ at }) => at <= timer.at) + 1, 0, timer);
    return () => (this.#waiting = this.#waiting.filter((each) => each !== timer));
  }

  /** No timer runs before then. */
  hold(until: number): void {
    this.#heldUntil = until;
  }

  run(): void {
    while (this.nextAt <= this.now()) this.#waiting.shift()?.run();
  }
}

/** The datagrams between one client and the server, in memory, and both ends of its present connection. */
export class MemoryRoads {
  readonly serverTimers: ManualTimers;
  readonly clientTimers: ManualTimers;
  server: ServerRoads | undefined;
  client: ClientRoads | undefined;
  /** Whether the network lets a datagram through, toward the server or the client. */
  passes: (datagram: Uint8Array, toServer: boolean) => boolean = () => true;
  readonly #call: Caller;
  /** The ends of the newest channel, until they have met. */
  #caller: { words: string; meet(server: ChannelEvents): ChannelEvents } | undefined;
  #calls = 0;
  #blockedUntil = 0;

  constructor(now: () => number, conditions: NetworkConditions, random: () => number) {
    this.serverTimers = new ManualTimers(now);
    this.clientTimers = new ManualTimers(now);
    this.#call = overNetwork(this.#plainCall, conditions, this.clientTimers, random);
  }

  get nextAt(): number {
    return Math.min(this.serverTimers.nextAt, this.clientTimers.nextAt);
  }

  run(): void {
    while (this.nextAt <= this.serverTimers.now()) {
      this.serverTimers.run();
      this.clientTimers.run();
    }
  }

  block(ms: number): void {
    this.#blockedUntil = Math.max(this.#blockedUntil, this.serverTimers.now() + ms);
  }

  /** Starts a connection, whose client makes an offer at once. */
  connect(server: Omit<ServerRoadsHost, "timers" | "answer">, client: Omit<RoadsHost, "timers">): void {
    this.server = new ServerRoads({ ...server, timers: this.serverTimers, answer: this.#answer });
    this.client = new ClientRoads({ ...client, timers: this.clientTimers, call: this.#call });
    this.client.offer();
  }

  #carry(datagram: Uint8Array, to: ChannelEvents | undefined, toServer: boolean): void {
    const timers = toServer ? this.serverTimers : this.clientTimers;
    if (timers.now() >= this.#blockedUntil && this.passes(datagram, toServer))
      timers.after(0, () => to?.receive(datagram));
  }

  readonly #plainCall: Caller = (offer, events) => {
    let server: ChannelEvents | undefined;
    const words = `call${++this.#calls} ${"p".repeat(22)} ${"F".repeat(64)}`;
    this.#caller = { words, meet: (other) => ((server = other), events) };
    offer(words);
    return {
      accept: () => {
        this.clientTimers.after(0, events.open);
        this.serverTimers.after(0, () => server?.open());
      },
      send: (datagram) => this.#carry(datagram, server, true),
      close() {},
    };
  };

  readonly #answer: Answerer = (offer, events) => {
    const client = offer === this.#caller?.words ? this.#caller.meet(events) : undefined;
    return { answer: "", send: (datagram) => this.#carry(datagram, client, false), close() {} };
  };
}
