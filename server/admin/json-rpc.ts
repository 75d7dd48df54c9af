import { messageOf } from "../../shared/ecs/fields/errors.ts";
import { isRecord } from "../../shared/ecs/fields/plain-data.ts";
import { show } from "../../shared/text/suggest.ts";
import { MAX_BATCH } from "./limits.ts";
import { CODE, RpcError } from "./rpc-error.ts";

export type Id = string | number | null;

export interface Call {
  /** Undefined for a notification, which gets no answer. */
  readonly id: Id | undefined;
  readonly method: string;
  readonly params: unknown;
}

const isId = (id: unknown): id is Id => id === null || typeof id === "string" || Number.isFinite(id);

/** One request, or a batch of them. */
export function parseBody(body: Uint8Array): unknown {
  let parsed: unknown;
  try {
    parsed = JSON.parse(new TextDecoder("utf-8", { fatal: true }).decode(body));
  } catch (error) {
    throw new RpcError(CODE.parse, `the body is not JSON: ${messageOf(error)}`);
  }
  if (Array.isArray(parsed) && (parsed.length === 0 || parsed.length > MAX_BATCH))
    throw new RpcError(CODE.invalidRequest, `a batch holds 1 to ${MAX_BATCH} requests, got ${parsed.length}`);
  return parsed;
}

/** The id to answer a request with, however broken it is. */
export function idOf(request: unknown): Id {
  return isRecord(request) && isId(request.id) ? request.id : null;
}

export function readCall(request: unknown): Call {
  const invalid = (what: string, got: unknown): RpcError =>
    new RpcError(CODE.invalidRequest, `expected ${what}, got ${show(got)}`);
  if (!isRecord(request)) throw invalid("a request object", request);
  const { jsonrpc, id, method, params } = request;
  if (jsonrpc !== "2.0") throw invalid('"2.0" as jsonrpc', jsonrpc);
  if (id !== undefined && !isId(id)) throw invalid("a string or a number as id", id);
  if (typeof method !== "string") throw invalid("a string as method", method);
  return { id, method, params };
}

export function success(id: Id, result: unknown): string {
  return `{"jsonrpc":"2.0","id":${JSON.stringify(id)},"result":${JSON.stringify(result) ?? "null"}}`;
}

export function failure(id: Id, error: RpcError): string {
  return JSON.stringify({ jsonrpc: "2.0", id, error });
}
