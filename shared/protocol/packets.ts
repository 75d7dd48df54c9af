import type { Entity } from "../ecs/storage/entities.ts";
import { hashOf } from "../ecs/fields/hash.ts";
import type { Outcome } from "../game/command.ts";
import type { Description } from "../game/description.ts";
import type { EffectType } from "../game/effect.ts";
import type { Bits } from "./packed/bits.ts";

/** Rises when a client and a server of different releases would misread each other's packets. */
export const PROTOCOL_VERSION = 2;
/** The join option in which the SDK names its build of the game, so that a wrong one gets no entity. */
export const FINGERPRINT_OPTION = "rollcast";
/** The join option that makes a new room private. */
export const PRIVATE_OPTION = "rollcast:private";
/** A client keeps at most this many commands unsettled, and the server at least this many outcomes. */
export const MAX_UNSETTLED = 256;
/** A hello may take this much whatever `messageBytes` is. It names each unsettled command, before it knows a limit. */
export const HELLO_BYTES = 4096;
/** Stamps are the client's milliseconds, wrapped to this. */
export const STAMP_WRAP = 0x10000;
/** An echo's age is in this many parts of a tick. */
export const AGE_PARTS = 16;

export const HELLO = 0;
export const BEAT = 1;
export const COMMAND = 3;

/** Whether the packet at `start` is a short list that begins with `HELLO`, without unpacking it. */
export const isHello = (frame: Uint8Array, start: number): boolean =>
  frame[start] >> 4 === 0x9 && frame[start + 1] === HELLO;

/**
 * From the SDK to the server, as MessagePack. Inputs are packed instead. Each has a stamp, which the next report
 * echoes to steer the client's clock.
 */
export type Packet =
  | [
      kind: typeof HELLO,
      stamp: number,
      version: number,
      fingerprint: number,
      verify: boolean,
      unsettled: number[],
      known: readonly number[],
      /** Whether the client has had no welcome yet. */
      fresh: boolean,
    ]
  | [kind: typeof BEAT, stamp: number, roundTripMs?: number]
  | [
      kind: typeof COMMAND,
      stamp: number,
      id: number,
      tick: number,
      name: string,
      payload: unknown,
      seen: number | null,
      causes: readonly string[] | null,
      /** How long a command that is sent after a reconnect has waited. */
      waitedMs?: number,
    ];

/** Where a match has been. A server with no store has none to tell. */
export interface Lineage {
  /** The id of the code that runs it now. */
  readonly build: string;
  /** How often it has been resumed. */
  readonly resumes: number;
  /** The ticks from which the last few of those went on, oldest first. */
  readonly resumedAt: readonly number[];
}

/** The answer to a hello. */
export interface Welcome {
  readonly me: Entity;
  /** The highest command id that has reached the server. */
  readonly received: number;
  /** In ticks. */
  readonly maxRewind: number;
  readonly limits: MessageLimits;
  /** Undefined if the match has moved to this process, and the client came without its secret. */
  readonly seat?: string;
  /** How many clients have had the seat. */
  readonly holder: number;
  readonly lineage?: Lineage;
  readonly reconnectSeconds: number;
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
  /** The game itself has stopped it, and not only a debugger. So a client must show the server's tick. */
  standing?: boolean;
  /** Another player's input, before its tick. */
  relayed?: readonly [player: Entity, due: number, values: Readonly<Record<string, unknown>>];
  /** The ticks by which the client is to run further ahead than it needs to. It is 0 after a welcome. */
  extraLead?: number;
}

/** The answer to the hello of another game or version, as MessagePack. Every release reads this layout. */
export type DifferentPacket = [null, 0, null, [], [], { different: Different }];

export interface SentEffect {
  readonly type: EffectType;
  readonly key: number;
  readonly tick: number;
  readonly entity: Entity;
  readonly data: Readonly<Record<string, unknown>>;
  /** On the server: as it was written for the first client that got it. */
  bits?: Bits;
}

/** What a packet from the server holds, beside a patch's rows. */
export interface Report {
  /** Undefined if the report stands alone. */
  readonly patch?: {
    /** Whether it replaces all that the client holds. A connection's first does, and has the welcome. */
    readonly whole: boolean;
    readonly tick: number;
    /** Every command up to this id is settled, and its results are in the patch. */
    readonly ack: number;
    /** The sequence number of the last input that was applied. */
    readonly inputAck: number;
    /** The last stamp, and how long before the patch's tick it arrived. */
    readonly echo: readonly [stamp: number, age: number] | undefined;
    readonly effects: readonly SentEffect[];
  };
  readonly outcomes: readonly Outcome[];
  readonly notes?: Notes;
}

/** What effects are matched by. A hash is short, and does not name a hidden player as its cause would. */
export function effectKey(name: string, cause: string): number {
  return hashOf(`${name} ${cause}`);
}
