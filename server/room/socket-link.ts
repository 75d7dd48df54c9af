import type { Client } from "@colyseus/core";
import type { Link } from "../authority/line.ts";

/** What Colyseus's two transports keep in `client.ref`. */
interface SocketRef {
  /** uWebSockets.js. */
  ws?: { getBufferedAmount(): number; cork(write: () => void): void };
  /** ws. */
  bufferedAmount?: number;
  _socket?: { cork(): void; uncork(): void };
}

/** A Colyseus client as a link. Frames that are sent together leave in one write. */
export function linkTo(client: Client): Link {
  const ref = client.ref as SocketRef;
  const write = (frames: readonly Uint8Array[]): void => {
    for (let i = 0; i < frames.length; i++) client.raw(frames[i]);
  };
  // uWebSockets.js throws at any use of a socket that has closed.
  const isOpen = (): boolean => (client as Client & { readyState?: number }).readyState === 1;
  return {
    queuedBytes: () => (isOpen() ? (ref.ws?.getBufferedAmount() ?? ref.bufferedAmount ?? 0) : 0),
    send(frames) {
      if (!isOpen()) return;
      if (frames.length === 1) return write(frames);
      if (ref.ws) return void ref.ws.cork(() => write(frames));
      ref._socket?.cork();
      write(frames);
      ref._socket?.uncork();
    },
  };
}
