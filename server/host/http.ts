import { matchMaker } from "@colyseus/core";
import { METHODS } from "node:http";
import { messageOf } from "../../shared/ecs/fields/errors.ts";
import type { Limits } from "../limits.ts";
import type { Log } from "../log.ts";
import type { Page } from "../page/index.ts";
import { type BodyReader, checkJoinOptions, readBody, Refused } from "./request-body.ts";

/** A request as either transport has it. */
export interface HttpRequest {
  readonly method: string;
  readonly url: string;
  readonly headers: [name: string, value: string][];
  readonly address: string;
  readonly read: BodyReader;
}

export interface HttpAnswer {
  readonly status: number;
  /** Without the length. */
  readonly headers: Record<string, string>;
  readonly body: Uint8Array;
  /** The request was not read to its end, so the connection cannot take another. */
  readonly close: boolean;
}

/** What the game's port serves. */
export interface Site {
  readonly page: Page | undefined;
  health(): { readonly status: string };
  /** Why no seat can be had now, if so. */
  obstacle(): string | undefined;
  /** With a store: its answer to a claim of a seat, if it has one. It knows best where a match is. */
  reconnect?(roomId: string, body: unknown): Promise<Response | undefined>;
  /** Colyseus's routes. */
  matchmake(request: Request): Promise<Response>;
}

/** In the shape that Colyseus's clients take a message from. */
function refusal(status: number, error: string, headers?: Record<string, string>): Response {
  return Response.json({ code: status, error }, { status, headers });
}

function headersOf(request: HttpRequest): Headers {
  try {
    return new Headers(request.headers);
  } catch {
    throw new Refused(400, "a header is malformed");
  }
}

async function route(site: Site, request: HttpRequest, body: Buffer, limits: Limits): Promise<Response> {
  const { method } = request;
  const path = request.url.split("?")[0];
  if (!METHODS.includes(method) || !path.startsWith("/")) return refusal(400, "the request is malformed");
  if (method === "OPTIONS") return new Response(null, { status: 204 });

  if (/^\/matchmake\/\w+\/[\w-]+$/.test(path)) {
    if (method !== "POST") return refusal(405, "matchmaking takes POST", { allow: "POST" });
    const [, , action, name] = path.split("/");
    const stored =
      action === "reconnect" && (await site.reconnect?.(name, JSON.parse(checkJoinOptions(body, limits))));
    if (stored) return stored;
    const obstacle = site.obstacle();
    if (obstacle !== undefined) return refusal(503, obstacle);
    const headers = headersOf(request);
    headers.set("content-type", "application/json");
    // It is the last place where Colyseus looks for `onAuth`'s `context.ip`, after a proxy's headers.
    headers.set("x-client-ip", request.address);
    const options = checkJoinOptions(body, limits);
    return site.matchmake(new Request(`http://localhost${path}`, { method, headers, body: options }));
  }

  if (method !== "GET" && method !== "HEAD")
    return refusal(405, "this path takes GET", { allow: "GET, HEAD" });
  if (path !== "/healthz") return (await site.page?.(path, headersOf(request))) ?? refusal(404, "not found");
  const health = site.health();
  return Response.json(health, { status: health.status === "ok" ? 200 : 503 });
}

/** One way of answering for both transports. A request that comes before `site` is ready waits for it. */
export function answering(
  site: Promise<Site>,
  limits: Limits,
  log: Log,
): (request: HttpRequest) => Promise<HttpAnswer> {
  return async (request) => {
    const { controller } = matchMaker;
    let cors: Record<string, string> = controller.DEFAULT_CORS_HEADERS;
    let body: Buffer | undefined;
    let response: Response;
    let bytes: ArrayBuffer;
    try {
      const given = headersOf(request);
      cors = { ...cors, ...controller.getCorsHeaders(given) };
      const length = Number(given.get("content-length"));
      const hasBody = length > 0 || given.has("transfer-encoding");
      body = hasBody ? await readBody(request.read, length, limits) : Buffer.alloc(0);
      response = await route(await site, request, body, limits);
      bytes = await response.arrayBuffer();
    } catch (error) {
      if (!(error instanceof Refused)) log.error({ err: error }, `a request failed: ${messageOf(error)}`);
      response =
        error instanceof Refused ? refusal(error.status, error.message) : refusal(500, "the request failed");
      bytes = await response.arrayBuffer();
    }
    const headers = Object.fromEntries([...new Headers(cors), ...response.headers]);
    delete headers["content-length"];
    return { status: response.status, headers, body: new Uint8Array(bytes), close: body === undefined };
  };
}
