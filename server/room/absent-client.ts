import { type Client, ClientState, generateId } from "@colyseus/core";
import { EventEmitter } from "node:events";
import type { Session } from "../authority/session.ts";

/** Colyseus keeps a seat only for a client that it has had. This stands in for one that was in another process. */
export function absentClient({ sessionId, auth }: Session): Client {
  const nothing = (): void => {};
  const methods = {
    raw: nothing,
    enqueueRaw: nothing,
    send: nothing,
    sendBytes: nothing,
    error: nothing,
    leave: nothing,
  };
  const ref = Object.assign(new EventEmitter(), { onleave: nothing });
  const client = { sessionId, auth, ref, state: ClientState.JOINED, reconnectionToken: generateId() };
  return { ...client, ...methods } as unknown as Client;
}
