import type { Transport } from "@colyseus/core";
import type { IncomingMessage, Server } from "node:http";
import { CLOSE } from "../../shared/protocol/frames.ts";
import { Allowance } from "../authority/allowance.ts";
import { HELLO_BYTES } from "../../shared/protocol/packets.ts";
import type { Limits } from "../limits.ts";
import type { HttpAnswer, HttpRequest } from "./http.ts";

/** A socket that has been closed gets this long to take what is queued for it. It is uWebSockets.js's figure. */
export const LINGER_MS = 4000;
/** When the server stops, its last words get this long. */
export const FAREWELL_MS = 250;

/** A server that does not listen, and gets the requests and upgrades that it `takes` from the game's port. */
export interface Guest {
  readonly server: Server;
  takes(request: IncomingMessage): boolean;
}

export interface ListenOptions {
  readonly guest?: Guest;
  readonly host: string;
  readonly port: number;
  readonly limits: Limits;
  /** It never rejects. */
  answer(request: HttpRequest): Promise<HttpAnswer>;
}

/** An open port. */
export interface Listener {
  readonly port: number;
  /** For Colyseus. It is listening already, and its HTTP requests go to `answer`. */
  readonly transport: Transport;
  /** Ends every connection. */
  close(): Promise<void>;
}

/**
 * What a transport takes in at all. The room refuses a message past its limit with a reason, which a transport
 * cannot do, so this lies well above that.
 */
export function frameBytes({ messageBytes }: Limits): number {
  return Math.max(16 * messageBytes, HELLO_BYTES);
}

/**
 * Gives the function to call for each frame of a socket. It counts those that no room sees too: pings, and all
 * that comes before a join or after a close. Its burst is a little longer than a room's, so the room acts first.
 */
export function frameMeter(limits: Limits, cutOff: (code: number, reason: string) => void): () => void {
  const allowance = new Allowance(limits.messagesPerSecond, 5);
  let cut = false;
  return () => {
    if (cut || allowance.take(performance.now())) return;
    cut = true;
    cutOff(CLOSE.tooManyMessages, `more than ${limits.messagesPerSecond} messages a second`);
  };
}

/** Colyseus's own `listen` misses a busy port and the host, and its HTTP handlers have no limits. */
export function withoutListening<T extends Transport>(transport: T): T {
  return Object.assign(transport, {
    server: undefined,
    listen(_port: unknown, _host: unknown, _backlog: unknown, done: () => void): T {
      done();
      return transport;
    },
    bindRouter() {},
    shutdown() {},
  });
}
