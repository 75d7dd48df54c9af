import { WebSocketTransport } from "@colyseus/ws-transport";
import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import type { WebSocket } from "ws";
import type { Limits } from "../limits.ts";
import {
  FAREWELL_MS,
  frameBytes,
  frameMeter,
  LINGER_MS,
  type Listener,
  type ListenOptions,
  withoutListening,
} from "./listener.ts";

/** As long as uWebSockets.js waits for a request's head. */
const HEAD_MS = 10_000;
/** Two pings without an answer, so a dead connection is found in 4 to 8 seconds, as on uWebSockets.js. */
const PING = { pingInterval: 2500, pingMaxRetries: 2 };
/**
 * One read may hold thousands of frames, and a tick must not wait for them all. But at one frame for each turn of the
 * event loop, a busy server would fall ever further behind its clients, and would never see that a flood is one.
 */
const FRAMES_PER_TURN = 256;

/** `ws` offers only one frame a turn or all of them. It reads that choice anew for each frame. */
type Socket = WebSocket & { pingCount?: number; _receiver?: { _allowSynchronousEvents: boolean } };

function watch(socket: Socket, limits: Limits): void {
  let frames = 0;
  const count = frameMeter(limits, (code, reason) => {
    socket.close(code, reason);
    // `ws` would go on parsing the flood while it waits for the answer to its close.
    socket.pause();
  });
  const heard = (): void => {
    // Any frame is a sign of life. A pong may be stuck behind patches on a slow link.
    socket.pingCount = 0;
    if (socket._receiver) socket._receiver._allowSynchronousEvents = ++frames % FRAMES_PER_TURN !== 0;
    count();
  };
  socket.on("message", heard).on("ping", heard).on("pong", heard);
}

async function respond(
  answer: ListenOptions["answer"],
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  const { status, headers, body, close } = await answer({
    method: request.method ?? "",
    url: request.url ?? "",
    headers: Object.entries(request.headers).map(([name, value]) => [name, String(value)]),
    address: request.socket.remoteAddress ?? "",
    read: (take) =>
      void request.on("data", (chunk) => take(chunk, false)).on("end", () => take(undefined, true)),
  });
  const length = status === 204 || status === 304 ? {} : { "content-length": body.length };
  response.writeHead(status, { ...headers, ...length, ...(close && { connection: "close" }) }).end(body);
}

export async function listenOnWs({ host, port, limits, answer, guest }: ListenOptions): Promise<Listener> {
  const server = createServer({ headersTimeout: HEAD_MS, connectionsCheckingInterval: 1000 }, (...given) =>
    guest?.takes(given[0])
      ? guest.server.emit("request", ...given)
      : respond(answer, ...given).catch(() => given[1].destroy()),
  );
  server.on("upgrade", (...given) => guest?.takes(given[0]) && guest.server.emit("upgrade", ...given));
  await once(server.listen(port, host), "listening");

  const options = {
    noServer: true,
    maxPayload: frameBytes(limits),
    closeTimeout: LINGER_MS,
    allowSynchronousEvents: false,
    ...PING,
  };
  const transport = new WebSocketTransport(options).attachToServer(server, {
    filter: (request) => !guest?.takes(request),
  });
  const sockets = transport["wss"];
  sockets.on("connection", (socket) => watch(socket, limits));
  return {
    port: (server.address() as AddressInfo).port,
    transport: withoutListening(transport),
    async close() {
      const closed = once(server.close(), "close");
      const timer = setTimeout(() => sockets.clients.forEach((socket) => socket.terminate()), FAREWELL_MS);
      await new Promise((resolve) => sockets.close(resolve));
      clearTimeout(timer);
      server.closeAllConnections();
      await closed;
    },
  };
}
