import type { Entity } from "../ecs/storage/entities.ts";
import { hashOf } from "../ecs/fields/hash.ts";
import type { Outcome } from "../game/command.ts";
import type { Description } from "../game/description.ts";

/** Rises when a client and a server of different releases would misread each other's packets. */
export const PROTOCOL_VERSION = 1;
/** The join option in which the SDK names its build of the game, so that a wrong one gets no entity. */
export const FINGERPRINT_OPTION = "rollcast";
/** The join option that makes a new room private. */
export const PRIVATE_OPTION = "rollcast:private";
/** The message that holds a `Different`, just before a join is refused for its fingerprint. */
export const DIFFERENT_TYPE = "__different";
/** A client keeps at most this many commands unsettled, and the server at least this many outcomes. */
export const MAX_UNSETTLED = 256;
/** Stamps are the client's milliseconds, wrapped to this. */
export const STAMP_WRAP = 0x10000;
/** An echo's age is in this many parts of a tick. */
export const AGE_PARTS = 16;

export const HELLO = 0;
export const BEAT = 1;
export const INPUT = 2;
export const COMMAND = 3;

/** From the SDK to the server. Each has a stamp, which the next report echoes to steer the client's clock. */
export type Packet =
  | [
      kind: typeof HELLO,
      stamp: number,
      version: number,
      fingerprint: number,
      verify: boolean,
      unsettled: number[],
    ]
  | [kind: typeof BEAT, stamp: number, roundTripMs?: number]
  | [kind: typeof INPUT, stamp: number, sequence: number, tick: number, values: unknown[]]
  | [
      kind: typeof COMMAND,
      stamp: number,
      id: number,
      tick: number,
      name: string,
      payload: unknown,
      seen: number | null,
      causes: readonly string[] | null,
    ];

/** The answer to a hello. */
export interface Welcome {
  readonly me: Entity;
  /** The highest command id that has reached the server. */
  readonly received: number;
  /** In ticks. */
  readonly maxRewind: number;
  readonly limits: MessageLimits;
}

/** The server closes a connection for a message past these, so the SDK sends none. */
export interface MessageLimits {
  readonly messageBytes: number;
  readonly messageDepth: number;
}

/** The server's build, for a client of another. */
export interface Different {
  readonly version: number;
  readonly description: Description;
}

/** What a report seldom carries. */
export interface Notes {
  welcome?: Welcome;
  /** Of all that this client should hold after the patch. */
  checksum?: number;
  /** The room's clock has stopped, or has started again from another time. */
  paused?: boolean;
  /** The server's game is another. The connection closes next. */
  different?: Different;
}

export type SentOutcome = [id: number, tick: number] | [id: number, reason: string, message: string];
export type SentEffect = [type: number, key: number, ticksAgo: number, entity: Entity, ...values: unknown[]];

/**
 * From the server to the SDK, just before the patch that it belongs to, and only if there is news. With a
 * null `ack` it stands alone. Trailing parts that are empty are left off.
 */
export type Report = [
  /** Every command up to this id is settled, and its results are in the patch. */
  ack: number | null,
  /** The sequence number of the last input that was applied. */
  inputAck?: number,
  /** The last stamp, and how long before the patch's tick it arrived. */
  echo?: [stamp: number, age: number] | null,
  outcomes?: SentOutcome[],
  effects?: SentEffect[],
  notes?: Notes,
];

export function packOutcome(outcome: Outcome): SentOutcome {
  return outcome.ok ? [outcome.id, outcome.tick] : [outcome.id, outcome.reason, outcome.message];
}

export function unpackOutcome(sent: SentOutcome): Outcome {
  return sent.length === 2
    ? { id: sent[0], ok: true, tick: sent[1] }
    : { id: sent[0], ok: false, reason: sent[1], message: sent[2] };
}

/** What effects are matched by. A hash is short, and does not name a hidden player as its cause would. */
export function effectKey(name: string, cause: string): number {
  return hashOf(`${name} ${cause}`);
}
