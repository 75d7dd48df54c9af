/** What one client or one room may use. Each default is well above honest play. */
export interface Limits {
  /** A larger message closes the connection. */
  readonly messageBytes: number;
  /** How deep lists and objects nest in a message. Deeper closes the connection. */
  readonly messageDepth: number;
  /** Messages of any kind. Four seconds' worth may come at once, and more closes the connection. */
  readonly messagesPerSecond: number;
  /** Two seconds' worth may come at once. More are refused with `rate_limited`. */
  readonly commandsPerSecond: number;
  /** Commands that wait for their tick, for each client. More are refused with `rate_limited`. */
  readonly queuedCommands: number;
  /** Bytes that wait for a client which does not read them. More closes the connection. */
  readonly queuedBytes: number;
  /** A spawn past this throws, so the command that made it is refused. */
  readonly entities: number;
  /** How long a dropped client's seat and entity are kept. */
  readonly reconnectSeconds: number;
  /** How far back a client may claim to have aimed. 0 turns lag compensation off. */
  readonly rewindSeconds: number;
  /** After a stall, a room runs the ticks of at most this long, and skips the rest of the time. */
  readonly catchUpSeconds: number;
}

export const DEFAULT_LIMITS: Limits = {
  messageBytes: 4096,
  messageDepth: 16,
  messagesPerSecond: 500,
  commandsPerSecond: 60,
  queuedCommands: 128,
  queuedBytes: 1024 * 1024,
  entities: 100_000,
  reconnectSeconds: 20,
  rewindSeconds: 0.5,
  catchUpSeconds: 0.5,
};
