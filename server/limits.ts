import { checkKeys } from "../shared/ecs/fields/errors.ts";
import { show } from "../shared/text/suggest.ts";

/** Limits on what one client, room or process may use. Each default is well above what honest play needs. */
export interface Limits {
  /** The largest message from a client. A larger one closes the connection. */
  readonly messageBytes: number;
  /**
   * How deeply lists and objects may nest in a message or in join options. Deeper nesting closes the
   * connection.
   */
  readonly messageDepth: number;
  /**
   * Messages of any kind from one client. A burst of four seconds' worth is allowed. More closes the
   * connection.
   */
  readonly messagesPerSecond: number;
  /**
   * Commands from one client. A burst of two seconds' worth is allowed. More are refused with `rate_limited`.
   */
  readonly commandsPerSecond: number;
  /** Commands from one client that are waiting for their tick. More are refused with `rate_limited`. */
  readonly queuedCommands: number;
  /** Bytes that are waiting to be sent to a client that is not reading them. More closes the connection. */
  readonly queuedBytes: number;
  /** Entities in one world. A spawn beyond this throws, so the command that made it is refused. */
  readonly entities: number;
  /** How long a dropped client's seat and entity are kept. */
  readonly reconnectSeconds: number;
  /** How far back a client may claim to have aimed. 0 turns lag compensation off. */
  readonly rewindSeconds: number;
  /** After a stall, a room catches up on at most this many seconds of ticks, and skips the rest. */
  readonly catchUpSeconds: number;
  /**
   * How long hooks may keep running after their match has ended. A shutdown waits this long, and then logs
   * the unfinished hooks.
   */
  readonly hookSeconds?: number;
  /** Rooms in this process. Creating more is refused. */
  readonly rooms: number;
  /** Rooms in this process that nobody has entered yet. Creating more is refused. */
  readonly unenteredRooms: number;
  /** How long a reserved seat waits for its client, and how long a connection's handshake may take. */
  readonly joinSeconds: number;
  /** The largest body of an HTTP request, which holds the join options. A larger one gets status 413. */
  readonly bodyBytes: number;
  /** How long that body may take to arrive. A slower one gets status 408. */
  readonly bodySeconds: number;
}

export const DEFAULT_LIMITS: Required<Limits> = {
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
  hookSeconds: 4,
  rooms: 1000,
  unenteredRooms: 100,
  joinSeconds: 10,
  bodyBytes: 16 * 1024,
  bodySeconds: 5,
};

const MAY_BE_ZERO = ["reconnectSeconds", "rewindSeconds", "catchUpSeconds"];
/** Timers and the transports hold these in 32 bits. */
const MAX_SECONDS = 86_400;
const MAX_COUNT = 100_000_000;

/** The defaults, with those that are given in their place. Throws if one is unknown or out of range. */
export function limitsOf(given: Partial<Limits> = {}): Required<Limits> {
  checkKeys("limit", given, Object.keys(DEFAULT_LIMITS));
  const entries = Object.entries(given).filter(([, value]) => value !== undefined);
  for (const [name, value] of entries) {
    const seconds = name.endsWith("Seconds");
    const least = MAY_BE_ZERO.includes(name) ? 0 : seconds ? 0.01 : 1;
    const most = seconds ? MAX_SECONDS : MAX_COUNT;
    if ((seconds ? Number.isFinite(value) : Number.isInteger(value)) && value >= least && value <= most)
      continue;
    const kind = seconds ? "number" : "whole number";
    throw new Error(`the limit ${name} is a ${kind} from ${least} to ${most}, got ${show(value)}`);
  }
  return { ...DEFAULT_LIMITS, ...Object.fromEntries(entries) };
}
