import {
  type Channel,
  type ChannelEvents,
  Roads,
  type RoadsHost,
} from "../../../shared/protocol/roads/roads.ts";
import { SIGNAL, signalFrame } from "../../../shared/protocol/roads/wire.ts";

/** The wait before the next attempt doubles from the first to the longest. */
const FIRST_RETRY_MS = 2000;
const LONGEST_RETRY_MS = 60_000;
/** After an attempt that lasted this long, the waits start again from the first. */
const LASTING_MS = 30_000;

/** The client's end of a channel, which takes the server's answer to its offer. */
export type Call = Channel & { accept(answer: string): void };
export type Caller = (offer: (words: string) => void, events: ChannelEvents) => Call;

/** The client's end of one connection. It offers a channel, and another whenever that has failed. */
export class ClientRoads extends Roads<RoadsHost & { readonly call: Caller }> {
  #attempts = 0;
  #call: Call | undefined;
  #calledAt = 0;
  #retryMs = FIRST_RETRY_MS;
  #cancelRetry: (() => void) | undefined;

  offer(): void {
    const id = ++this.#attempts & 0xff;
    this.#calledAt = this.host.timers.now();
    const offer = (words: string): void => this.write([signalFrame(SIGNAL.offer, id, words)]);
    this.attempt(id, (events) => (this.#call = this.host.call(offer, events)));
  }

  override end(): void {
    super.end();
    this.#cancelRetry?.();
  }

  protected signalled(kind: number, attempt: number, answer: string): void {
    try {
      if (kind === SIGNAL.answer && attempt === (this.#attempts & 0xff)) this.#call?.accept(answer);
    } catch {
      this.fallBack();
    }
  }

  protected broken(): void {
    this.fallBack();
  }

  protected override fellBack(): void {
    const { timers } = this.host;
    this.#call = undefined;
    if (this.ended) return;
    if (timers.now() - this.#calledAt > LASTING_MS) this.#retryMs = FIRST_RETRY_MS;
    this.#cancelRetry = timers.after(this.#retryMs, () => this.offer());
    this.#retryMs = Math.min(2 * this.#retryMs, LONGEST_RETRY_MS);
  }
}
