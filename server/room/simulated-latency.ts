import { type Client, ClientState, Room } from "@colyseus/core";

type Handler = (this: Room, client: Client, frame: Uint8Array) => void;

const prototype = Room.prototype as unknown as { _onMessage: Handler };

/** Colyseus's own handling of a frame. Its `simulateLatency` later puts a delay around this, on the prototype. */
export const handleFrame: Handler = prototype._onMessage;

/**
 * Passes a frame through what has been put around Colyseus's handler, and calls `reached` when it comes out.
 * Colyseus does not tell its delay. But its handler starts by reading `state`, and ignores a client that is leaving.
 */
function passThrough(room: Room, frame: Uint8Array, reached: () => void): void {
  let received = false;
  const standIn = {
    get state(): ClientState {
      if (!received) reached();
      received = true;
      return ClientState.LEAVING;
    },
  };
  prototype._onMessage.call(room, standIn as Client, frame);
}

const delays = new WeakMap<Handler, boolean>([[handleFrame, false]]);

/** Other packages, such as `@colyseus/testing`, wrap the handler too, but with no delay. */
export function simulatesLatency(): boolean {
  const handler = prototype._onMessage;
  if (!delays.has(handler)) {
    let atOnce = false;
    passThrough({} as Room, new Uint8Array(1), () => (atOnce = true));
    delays.set(handler, !atOnce);
  }
  return delays.get(handler) === true;
}

/**
 * Calls `receive` with a frame that has arrived: at once, or after the delay that Colyseus simulates. The delay must
 * come before our checks, since the SDK's packets never reach Colyseus's handler.
 */
export function afterLatency(room: Room, frame: Uint8Array, receive: (frame: Uint8Array) => void): void {
  if (prototype._onMessage === handleFrame) return receive(frame);
  // uWebSockets.js takes its memory back when the handler returns.
  const copy = Buffer.from(frame);
  passThrough(room, copy, () => queueMicrotask(() => receive(copy)));
}
