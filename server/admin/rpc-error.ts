import { FieldError, messageOf } from "../../shared/ecs/fields/errors.ts";
import { LookupError } from "../../shared/ecs/reflect/reflect.ts";

/** JSON-RPC's own, then ours from the range that it leaves to servers, then Bevy's. */
export const CODE = {
  parse: -32700,
  invalidRequest: -32600,
  noMethod: -32601,
  invalidParams: -32602,
  internal: -32603,
  noRoom: -32001,
  unavailable: -32002,
  overLimit: -32003,
  forbidden: -32004,
  noEntity: -23401,
  component: -23402,
  componentAbsent: -23403,
  selfReparent: -23404,
  resource: -23501,
  resourceAbsent: -23502,
} as const;

export class RpcError extends Error {
  override readonly name = "RpcError";
  readonly code: number;
  /** The HTTP status, if this is the answer to a whole request. */
  readonly status: number;

  constructor(code: number, message: string, status = 200) {
    super(message);
    this.code = code;
    this.status = status;
  }

  toJSON(): { code: number; message: string } {
    return { code: this.code, message: this.message };
  }
}

/** Runs `work`, and gives its failure the code that fits a component or a resource. */
export function about<T>(kind: "component" | "resource", work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (error instanceof RpcError) throw error;
    const missing = error instanceof LookupError ? error.missing : undefined;
    const code =
      missing === "entity" ? CODE.noEntity : CODE[missing === "value" ? (`${kind}Absent` as const) : kind];
    throw new RpcError(code, messageOf(error));
  }
}

/** A game's method picks its code by throwing an error with a whole number as `code`. */
export function asRpcError(error: unknown): RpcError {
  if (error instanceof RpcError) return error;
  const { code } = Object(error);
  const fallback = error instanceof FieldError ? CODE.invalidParams : CODE.internal;
  return new RpcError(Number.isInteger(code) ? code : fallback, messageOf(error));
}
