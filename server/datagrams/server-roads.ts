import { CLOSE } from "../../shared/protocol/frames.ts";
import { COPIES } from "../../shared/protocol/roads/departures.ts";
import { isOffer } from "../../shared/protocol/roads/description.ts";
import {
  type Channel,
  type ChannelEvents,
  Roads,
  type RoadsHost,
} from "../../shared/protocol/roads/roads.ts";
import { SIGNAL, signalFrame } from "../../shared/protocol/roads/wire.ts";
import { Allowance } from "../authority/allowance.ts";

/** What an honest client sends each second beside its messages: acknowledgements and greetings. */
const ACKS_PER_SECOND = 50;
/** A channel costs a certificate and a handshake, so a client gets three at once, and then one each 2 s. */
const OFFERS_PER_SECOND = 0.5;
const OFFER_BURST_SECONDS = 6;

/** Makes the server's end of a channel. `offer` has passed `isOffer`. */
export type Answerer = (offer: string, events: ChannelEvents) => Channel & { readonly answer: string };

export interface ServerRoadsHost extends RoadsHost {
  readonly answer: Answerer;
  readonly messagesPerSecond: number;
  /** Ends the client's seat. */
  close(code: number, reason: string): void;
}

/** The server's end of one connection. It answers the client's offers, and bounds what the client sends. */
export class ServerRoads extends Roads<ServerRoadsHost> {
  /**
   * The session counts each frame, once, as it counts any message. This counts all that carries them, so that repeats
   * and empty datagrams are bounded too. A frame may come in each of its copies, and again with a label.
   */
  readonly #carriers = new Allowance((COPIES.lossy + 2) * this.host.messagesPerSecond + ACKS_PER_SECOND, 4);
  readonly #offers = new Allowance(OFFERS_PER_SECOND, OFFER_BURST_SECONDS);

  /** Tells the client that it may make offers. */
  invite(): void {
    this.write([signalFrame(SIGNAL.available, 0)]);
  }

  protected signalled(kind: number, attempt: number, offer: string): void {
    if (kind !== SIGNAL.offer || !isOffer(offer)) return this.broken("a broken offer of a datagram channel");
    if (!this.#offers.take(this.host.timers.now())) return this.write([signalFrame(SIGNAL.closed, attempt)]);
    this.attempt(attempt, (events) => {
      const channel = this.host.answer(offer, events);
      this.write([signalFrame(SIGNAL.answer, attempt, channel.answer)]);
      return channel;
    });
  }

  protected broken(problem: string): void {
    this.#close(CLOSE.badMessage, problem);
  }

  protected override admits(): boolean {
    if (this.#carriers.take(this.host.timers.now())) return true;
    this.#close(CLOSE.tooManyMessages, `more than ${this.host.messagesPerSecond} messages a second`);
    return false;
  }

  #close(code: number, reason: string): void {
    this.end();
    this.host.close(code, reason);
  }
}
