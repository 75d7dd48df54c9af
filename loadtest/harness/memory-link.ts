import { DelayLine, type NetworkConditions } from "../../client-sdk/connection/delay-line.ts";
import type { Link, LinkEvents } from "../../client-sdk/connection/link.ts";
import type { Authority } from "../../server/authority/authority.ts";
import { Session } from "../../server/authority/session.ts";
import { CLOSE } from "../../shared/protocol/frames.ts";
import { SEAT_TAKEN, type SeatClaim, type SeatRefusal } from "../../shared/protocol/seat.ts";
import type { MemoryRoads } from "./memory-roads.ts";

/** A connection in memory. It carries the frames that a socket would. */
export class MemoryLink implements Link {
  readonly roomId: string;
  readonly sessionId: string;
  readonly up: DelayLine;
  readonly down: DelayLine;
  /** Set if the client is offered datagrams. */
  roads: MemoryRoads | undefined;
  /** Hears of each frame that reaches the client. */
  onFrame: ((frame: Uint8Array) => void) | undefined;
  readonly #authority: Authority;
  readonly #session: Session;
  readonly #now: () => number;
  #events: LinkEvents | undefined;
  #connected = false;
  #left = false;
  #closed = false;
  #reconnectAt = Infinity;

  constructor(authority: Authority, session: Session, conditions: NetworkConditions, random: () => number) {
    this.roomId = authority.roomId;
    this.sessionId = session.sessionId;
    this.up = new DelayLine(conditions, random);
    this.down = new DelayLine(conditions, random);
    this.#authority = authority;
    this.#session = session;
    this.#now = authority.clock.now;
    session.onClose = (code, reason) => {
      if (this.#connected) this.#hangUp(code, reason);
    };
  }

  listen(events: LinkEvents): void {
    this.#events = events;
    this.#connect();
  }

  send(frame: Uint8Array): void {
    if (this.roads) this.roads.client?.send([frame]);
    else this.#writeUp([frame]);
  }

  reconnect(): void {
    this.drop(0);
  }

  leave(): void {
    if (this.#left || this.#closed) return;
    this.#left = true;
    this.roads?.client?.fallBack();
    if (this.#connected) this.up.push(this.#now(), () => this.#session.close(CLOSE.left, ""));
    else this.#close(CLOSE.left, "");
  }

  /** Cuts the connection, with all that is under way. The client is back after `ms`. */
  drop(ms: number): void {
    if (!this.#connected || this.#session.gone) return;
    this.#connected = false;
    this.roads?.server?.end();
    this.roads?.client?.end();
    this.up.clear();
    this.down.clear();
    this.#session.drop();
    this.#reconnectAt = this.#now() + ms;
    if (this.#left) this.#close(CLOSE.left, "");
    else this.#events?.drop();
  }

  /** Another client has claimed the seat. If this one is not connected, it learns that when it next tries. */
  takenOver(): void {
    if (this.#connected) this.#hangUp(CLOSE.takenOver, SEAT_TAKEN);
  }

  /** The page is closed: nothing more is sent or heard, and the seat is kept. */
  vanish(): void {
    this.drop(Infinity);
    this.#close(CLOSE.left, "the page was closed");
  }

  /** Tries to reconnect, as a real link does. */
  tend(): void {
    const events = this.#events;
    if (this.#connected || this.#closed || events === undefined) return;
    const answer = this.#now() < this.#reconnectAt ? undefined : this.#ask(events.claim());
    if (answer instanceof Session) return this.#connect();
    const end = events.missed(answer);
    if (end) this.#close(end.code, end.reason);
  }

  /** Before the first welcome there is no claim, and Colyseus's own token would do. */
  #ask(claim: SeatClaim | undefined): Session | SeatRefusal {
    return claim ? this.#authority.seating.claim({ ...claim }) : this.#session;
  }

  /** The server closes the connection, behind all that it has sent. */
  #hangUp(code: number, reason: string): void {
    this.roads?.server?.end();
    this.#connected = false;
    this.#closed = true;
    this.up.clear();
    this.down.push(this.#now(), () => this.#close(code, reason));
  }

  #connect(): void {
    this.#connected = true;
    if (this.roads && this.#events) this.#layRoads(this.roads, this.#events);
    const server = this.roads?.server;
    const send = (frames: readonly Uint8Array[]): void =>
      server ? server.send(frames) : this.#writeDown(frames);
    this.#session.attach({ send, queuedBytes: () => 0 }, true);
    this.#events?.open();
  }

  #layRoads(roads: MemoryRoads, { stats }: LinkEvents): void {
    roads.connect(
      {
        traffic: this.#authority.traffic,
        messagesPerSecond: this.#authority.limits.messagesPerSecond,
        write: this.#writeDown,
        deliver: (frame) => this.#session.receive(frame),
        close: (code, reason) => this.#session.close(code, reason),
        changed() {},
      },
      {
        traffic: stats,
        write: this.#writeUp,
        deliver: (frame) => this.#arrive(frame),
        changed: (onDatagrams) => (stats.channel = onDatagrams ? "datagram" : "websocket"),
      },
    );
  }

  readonly #writeUp = (frames: readonly Uint8Array[]): void => {
    const server = this.roads?.server ?? this.#session;
    if (this.#connected) for (const frame of frames) this.up.push(this.#now(), () => server.receive(frame));
  };

  readonly #writeDown = (frames: readonly Uint8Array[]): void => {
    const client = this.roads?.client;
    for (const frame of frames)
      this.down.push(this.#now(), () => (client ? client.receive(frame) : this.#arrive(frame)));
  };

  #close(code: number, reason: string): void {
    this.#closed = true;
    this.roads?.client?.end();
    this.#events?.close(code, reason);
  }

  #arrive(frame: Uint8Array): void {
    this.onFrame?.(frame);
    this.#events?.receive(frame);
  }
}
