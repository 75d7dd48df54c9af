import type { IncomingMessage, ServerResponse } from "node:http";
import { show } from "../../shared/text/suggest.ts";
import type { Log } from "../log.ts";
import type { Page } from "../page/index.ts";
import type { Access } from "./access.ts";
import { type InspectedRoom, statusOf } from "./inspected-room.ts";
import { failure, idOf, parseBody } from "./json-rpc.ts";
import { MAX_BODY_BYTES } from "./limits.ts";
import type { Protocol } from "./protocol.ts";
import { asRpcError, CODE, RpcError } from "./rpc-error.ts";

export type Metrics = () => Promise<{ contentType: string; body: string }>;

export interface Routes {
  readonly access: Access;
  readonly rooms: ReadonlyMap<string, InspectedRoom>;
  readonly protocol: Protocol;
  readonly page: Page;
  readonly metrics: Metrics | undefined;
  readonly log: Log;
}

const JSON_TYPE = "application/json; charset=utf-8";
const HEADERS = new Map([
  ["cache-control", "no-store"],
  [
    "content-security-policy",
    "default-src 'self'; img-src 'self' data:; base-uri 'none'; frame-ancestors 'none'",
  ],
  ["x-content-type-options", "nosniff"],
]);

function send(response: ServerResponse, status: number, type: string, body: string | Uint8Array): void {
  response.writeHead(status, { "content-type": type }).end(body);
}

/** Past the limit it answers at once, and what else comes is thrown away. */
function readBody(request: IncomingMessage): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let size = 0;
    request.on("data", (chunk: Buffer) => {
      size += chunk.length;
      if (size <= MAX_BODY_BYTES) chunks.push(chunk);
      else reject(new RpcError(CODE.invalidRequest, `a body holds at most ${MAX_BODY_BYTES} bytes`, 413));
    });
    request.once("end", () => resolve(Buffer.concat(chunks)));
    request.once("error", () => reject(new RpcError(CODE.invalidRequest, "the body was cut off", 400)));
  });
}

async function route(routes: Routes, request: IncomingMessage, response: ServerResponse): Promise<void> {
  const { access, rooms, metrics } = routes;
  const [path] = (request.url ?? "/").split("?");
  const roomId = /^\/rooms\/([^/]+)$/.exec(path)?.[1];
  access.checkSource(request);
  // The inspector's files hold nothing of a game, and its page is what asks for the token.
  if (roomId !== undefined || path === "/rooms" || path === "/metrics") access.checkToken(request);
  const allowed = roomId === undefined ? ["GET", "HEAD"] : ["POST"];
  if (!allowed.includes(request.method ?? "")) {
    response.setHeader("allow", allowed.join(", "));
    throw new RpcError(CODE.invalidRequest, `use ${allowed[0]} here; calls go to POST /rooms/ROOM_ID`, 405);
  }

  if (roomId !== undefined) {
    const body = parseBody(await readBody(request));
    const room =
      rooms.get(roomId) ?? [...rooms.values()].find((each) => encodeURIComponent(each.roomId) === roomId);
    if (room === undefined) {
      const error = new RpcError(CODE.noRoom, `this process has no room ${show(roomId)}; see GET /rooms`);
      return send(response, 404, JSON_TYPE, failure(idOf(body), error));
    }
    const answer = await routes.protocol.answer(room, body, response);
    if (answer !== undefined) send(response, answer === "" ? 204 : 200, JSON_TYPE, answer);
  } else if (path === "/rooms") {
    send(response, 200, JSON_TYPE, JSON.stringify([...rooms.values()].map(statusOf)));
  } else if (path === "/metrics" && metrics) {
    const { contentType, body } = await metrics();
    send(response, 200, contentType, body);
  } else {
    const file = await routes.page(path);
    if (file === undefined) return send(response, 404, "text/plain", "Not found\n");
    send(
      response,
      file.status,
      file.headers.get("content-type") ?? "",
      new Uint8Array(await file.arrayBuffer()),
    );
  }
}

/** Answers one HTTP request to the admin port. It never rejects. */
export async function handle(
  routes: Routes,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  response.setHeaders(HEADERS);
  try {
    await route(routes, request, response);
  } catch (thrown) {
    const error = asRpcError(thrown);
    const expected = thrown instanceof RpcError;
    if (!expected) routes.log.error({ err: thrown }, `the admin port failed: ${error.message}`);
    if (error.status === 401) response.setHeader("www-authenticate", "Bearer");
    if (response.headersSent) response.destroy();
    else send(response, expected ? error.status : 500, JSON_TYPE, failure(null, error));
  }
}
