import type { uWebSocketsTransport } from "@colyseus/uwebsockets-transport";
import { once } from "node:events";
import { STATUS_CODES } from "node:http";
import { createRequire } from "node:module";
import { createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import type { HttpRequest, HttpResponse, WebSocket } from "uWebSockets.js";
import {
  FAREWELL_MS,
  frameBytes,
  frameMeter,
  type Listener,
  type ListenOptions,
  withoutListening,
} from "./listener.ts";

/** Without it, a second server shares the port in silence. */
const EXCLUSIVE_PORT = 1;
/** The least that it takes. A ping goes out half way, and its clock moves in steps of 4 seconds. */
const IDLE_SECONDS = 8;

interface Addon {
  App: unknown;
  us_socket_local_port(socket: unknown): number;
  us_listen_socket_close(socket: unknown): void;
}

/** The types lack the form of `listen` that takes both a host and options, and `close`. */
interface App {
  listen(host: string, port: number, options: number, done: (socket: unknown) => void): void;
  close(): void;
}

async function respond(
  answer: ListenOptions["answer"],
  response: HttpResponse,
  request: HttpRequest,
): Promise<void> {
  // A request may be read only until its handler returns, and a response not at all once its client has gone.
  let aborted = false;
  response.onAborted(() => void (aborted = true));
  const given: [string, string][] = [];
  request.forEach((name, value) => given.push([name, value]));
  const method = request.getCaseSensitiveMethod();
  const { status, headers, body, close } = await answer({
    method,
    url: request.getUrl(),
    headers: given,
    address: Buffer.from(response.getRemoteAddressAsText()).toString(),
    read: (take) => void response.onData((chunk, last) => take(new Uint8Array(chunk), last)),
  });
  if (aborted) return;
  response.cork(() => {
    response.writeStatus(`${status} ${STATUS_CODES[status] ?? "Unknown"}`);
    for (const [name, value] of Object.entries(headers)) response.writeHeader(name, value);
    if (status === 204) response.endWithoutBody(undefined, close);
    else if (method === "HEAD") response.endWithoutBody(body.length, close);
    else response.end(body, close);
  });
}

/** uWebSockets.js does not say why it could not listen, so Node is asked to try. */
async function whyNot(host: string, port: number): Promise<never> {
  const probe = createServer();
  await once(probe.listen(port, host), "listening");
  probe.close();
  throw new Error("uWebSockets.js refused the address");
}

async function listen(
  Base: typeof uWebSocketsTransport,
  addon: Addon,
  options: ListenOptions,
): Promise<Listener> {
  const { host, port, limits, answer } = options;
  const meters = new WeakMap<WebSocket<unknown>, () => void>();
  let closedAt = -Infinity;

  class MeteredTransport extends Base {
    protected override onConnection(
      socket: Parameters<uWebSocketsTransport["onConnection"]>[0],
    ): Promise<void> {
      const joined = super.onConnection(socket);
      let open = true;
      const count = frameMeter(limits, (code, reason) => open && socket.end(code, reason));
      meters.set(socket, count);
      const events = this.clientWrappers.get(socket);
      events?.on("message", count).on("close", () => {
        open = false;
        closedAt = performance.now();
      });
      return joined;
    }
  }
  const control = (socket: WebSocket<unknown>): void => meters.get(socket)?.();
  const behaviour = {
    maxPayloadLength: frameBytes(limits),
    // Past its own limit it would drop patches in silence. The room closes a slow reader instead.
    maxBackpressure: 0,
    idleTimeout: IDLE_SECONDS,
    ping: control,
    pong: control,
  };
  const transport = new MeteredTransport(behaviour);
  transport.app.any("/*", (response, request) => respond(answer, response, request));

  const app = transport.app as unknown as App;
  const socket = await new Promise((resolve) => app.listen(host, port, EXCLUSIVE_PORT, resolve));
  if (!socket) await whyNot(host, port);
  return {
    port: addon.us_socket_local_port(socket),
    transport: withoutListening(transport),
    async close() {
      addon.us_listen_socket_close(socket);
      // It does not tell when a closed socket has sent its last.
      await sleep(Math.max(0, closedAt + FAREWELL_MS - performance.now()));
      app.close();
    },
  };
}

let fallbackReason: string | undefined;

/** One republished build warns why it falls back to an imitation in JavaScript, which is never used here. */
function requireNative(require: NodeJS.Require): Addon {
  const { warn } = console;
  const warnings: string[] = [];
  console.warn = (text) => void warnings.push(String(text));
  try {
    const addon = require("uWebSockets.js") as Addon;
    if (String(addon.App).includes("[native code]")) return addon;
  } finally {
    console.warn = warn;
  }
  // A module runs, and so warns, only once.
  fallbackReason ??= warnings[0] ?? "its native addon did not load";
  throw new Error(fallbackReason);
}

/** Throws unless the native addon loads. */
export async function loadUws(): Promise<(options: ListenOptions) => Promise<Listener>> {
  const path = import.meta.resolve("@colyseus/uwebsockets-transport");
  const require = createRequire(path);
  // Importing the transport without this package ends the process.
  require.resolve("uwebsockets-express");
  const addon = requireNative(require);
  const { uWebSocketsTransport } = await import("@colyseus/uwebsockets-transport");
  return (options) => listen(uWebSocketsTransport, addon, options);
}
