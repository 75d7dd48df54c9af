/** What a link tells the client. */
export interface LinkEvents {
  /** If false, `patch` is told of each patch, but the state is not kept up to date. */
  readonly decodes: boolean;
  /** A connection is ready for a hello: the first, or one after a drop. */
  open(): void;
  /** The body of a report. */
  report(body: Uint8Array): void;
  /** A patch has been decoded. `state` is the room's whole Colyseus state. */
  patch(state: Readonly<Record<string, unknown>>): void;
  /** A frame of this size has come in. */
  heard(bytes: number): void;
  /** The connection is lost, and the link is trying for another. */
  drop(): void;
  close(code: number, reason: string): void;
}

/** The way to a room: Colyseus's SDK over a socket, or a test's network in memory. */
export interface Link {
  readonly roomId: string;
  readonly sessionId: string;
  listen(events: LinkEvents): void;
  /** A frame that cannot be sent is dropped. */
  send(frame: Uint8Array): void;
  /** Gives up a connection that has gone silent, and tries for another. */
  reconnect(): void;
  /** Leaves the room. `close` follows. */
  leave(): void;
}
