import type { Transport } from "@colyseus/core";
import { createRequire } from "node:module";
import type { AddressInfo } from "node:net";
import { messageOf } from "../../shared/ecs/errors.ts";
import type { Limits } from "../limits.ts";

export type TransportChoice = "auto" | "uws" | "ws";

export interface ChosenTransport {
  readonly name: "uws" | "ws";
  /** Why it is this one. */
  readonly reason: string;
  readonly transport: Transport;
  /** Once it listens. */
  port(): number;
}

async function uws(limits: Limits): Promise<ChosenTransport> {
  // Importing the transport without this package ends the process.
  import.meta.resolve("uwebsockets-express");
  const { uWebSocketsTransport } = await import("@colyseus/uwebsockets-transport");
  const require = createRequire(import.meta.resolve("@colyseus/uwebsockets-transport"));
  const addon = require("uWebSockets.js") as { App: unknown; us_socket_local_port(socket: unknown): number };
  // One republished build falls back to an imitation in JavaScript.
  if (!String(addon.App).includes("[native code]")) throw new Error("its native addon did not load");

  let socket: unknown;
  /** Colyseus's `listen` binds every interface, and reports success on a busy port. */
  class BoundTransport extends uWebSocketsTransport {
    override listen(port: number, host = "", _backlog?: number, done?: (error?: Error) => void): this {
      this.app.listen(host, port, (listening) => {
        socket = listening;
        Object.assign(this, { _listeningSocket: listening });
        done?.(listening ? undefined : new Error("the port is in use, or the address is not this machine's"));
      });
      return this;
    }
  }
  const transport = new BoundTransport({ maxPayloadLength: limits.messageBytes, maxBackpressure: 0 });
  return {
    name: "uws",
    reason: "the native addon loaded",
    transport,
    port: () => addon.us_socket_local_port(socket),
  };
}

async function ws(limits: Limits, reason: string): Promise<ChosenTransport> {
  const { WebSocketTransport } = await import("@colyseus/ws-transport");
  /** Colyseus's `listen` never answers on a busy port. */
  class ReportingTransport extends WebSocketTransport {
    override listen(port: number, host?: string, backlog?: number, done?: (error?: Error) => void): this {
      this.server?.once("error", (error: Error) => done?.(error));
      return super.listen(port, host, backlog, done);
    }
  }
  const transport = new ReportingTransport({ maxPayload: limits.messageBytes });
  return { name: "ws", reason, transport, port: () => (transport.server?.address() as AddressInfo).port };
}

/** `auto` takes uWebSockets.js if its native addon loads, and `ws` if not. */
export async function chooseTransport(choice: TransportChoice, limits: Limits): Promise<ChosenTransport> {
  if (choice === "ws") return ws(limits, "it was asked for");
  try {
    return await uws(limits);
  } catch (error) {
    const reason = `uWebSockets.js is not available: ${messageOf(error).split("\n")[0]}`;
    if (choice === "uws") throw new Error(reason, { cause: error });
    return ws(limits, reason);
  }
}
