import { DelayLine, type NetworkConditions } from "../../client-sdk/connection/delay-line.ts";
import type { Link, LinkEvents } from "../../client-sdk/connection/link.ts";
import type { Authority } from "../../server/authority/authority.ts";
import type { Session } from "../../server/authority/session.ts";
import { CLOSE } from "../../shared/protocol/frames.ts";

/** Colyseus's code for a reconnect that failed. */
const FAILED_TO_RECONNECT = 4003;

/** A connection in memory. It carries the frames that a socket would. */
export class MemoryLink implements Link {
  readonly roomId: string;
  readonly sessionId: string;
  readonly up: DelayLine;
  readonly down: DelayLine;
  /** Hears of each frame that reaches the client. */
  onFrame: ((frame: Uint8Array) => void) | undefined;
  readonly #authority: Authority;
  readonly #session: Session;
  readonly #now: () => number;
  #events: LinkEvents | undefined;
  #connected = false;
  #left = false;
  #droppedAt = 0;
  #reconnectAt = Infinity;

  constructor(authority: Authority, session: Session, conditions: NetworkConditions, random: () => number) {
    this.roomId = authority.roomId;
    this.sessionId = session.sessionId;
    this.up = new DelayLine(conditions, random);
    this.down = new DelayLine(conditions, random);
    this.#authority = authority;
    this.#session = session;
    this.#now = authority.clock.now;
    session.onClose = (code, reason) => this.down.push(this.#now(), () => this.#events?.close(code, reason));
  }

  listen(events: LinkEvents): void {
    this.#events = events;
    this.#connect();
  }

  send(frame: Uint8Array): void {
    if (this.#connected) this.up.push(this.#now(), () => this.#session.receive(frame));
  }

  reconnect(): void {
    this.drop(0);
  }

  leave(): void {
    if (this.#left) return;
    this.#left = true;
    if (this.#connected) this.up.push(this.#now(), () => this.#session.close(CLOSE.left, ""));
    else this.#events?.close(CLOSE.left, "");
  }

  /** Cuts the connection, with all that is under way. The client is back after `ms`. */
  drop(ms: number): void {
    if (!this.#connected || this.#session.gone) return;
    this.#connected = false;
    this.up.clear();
    this.down.clear();
    this.#session.drop();
    this.#droppedAt = this.#now();
    this.#reconnectAt = this.#droppedAt + ms;
    if (this.#left) this.#events?.close(CLOSE.left, "");
    else this.#events?.drop();
  }

  /** Does what the room and Colyseus's SDK do about a dropped connection. */
  tend(): void {
    if (this.#connected || this.#session.gone) return;
    if (this.#now() - this.#droppedAt > this.#authority.limits.reconnectSeconds * 1000) {
      this.#session.close(FAILED_TO_RECONNECT, "the seat was not kept that long");
    } else if (this.#now() >= this.#reconnectAt && !this.#left) {
      this.#connect();
    }
  }

  #connect(): void {
    const send = (frames: readonly Uint8Array[]): void => {
      for (const frame of frames) this.down.push(this.#now(), () => this.#arrive(frame));
    };
    this.#connected = true;
    this.#session.attach({ send, queuedBytes: () => 0 }, true);
    this.#events?.open();
  }

  #arrive(frame: Uint8Array): void {
    this.onFrame?.(frame);
    this.#events?.receive(frame);
  }
}
