import { type Client, ClientState, Room } from "@colyseus/core";

type Handler = (this: Room, client: Client, frame: Uint8Array) => void;

const prototype = Room.prototype as unknown as { _onMessage: Handler };

/** Colyseus's own handling of a frame. Its `simulateLatency` later puts a delay around this, on the prototype. */
export const handleFrame: Handler = prototype._onMessage;

export function simulatesLatency(): boolean {
  return prototype._onMessage !== handleFrame;
}

/**
 * Calls `receive` with a frame that has arrived: at once, or after the delay that Colyseus simulates. The delay must
 * come before our checks, since the SDK's packets never reach Colyseus's handler.
 */
export function afterLatency(room: Room, frame: Uint8Array, receive: (frame: Uint8Array) => void): void {
  if (!simulatesLatency()) return receive(frame);
  // uWebSockets.js takes its memory back when the handler returns.
  const copy = Buffer.from(frame);
  let received = false;
  // Colyseus does not tell its delay. But its handler starts by reading `state`, and ignores a client that is leaving.
  const standIn = {
    get state(): ClientState {
      if (!received) queueMicrotask(() => receive(copy));
      received = true;
      return ClientState.LEAVING;
    },
  };
  prototype._onMessage.call(room, standIn as Client, copy);
}
