import type { Entity } from "../ecs/storage/entities.ts";
import type { Outcome } from "./command.ts";

type Payload = Readonly<Record<string, unknown>>;

/** In a payload, this id plus `n` stands for the entity whose cause is `causes[n]`. */
export const BY_CAUSE = 0x10000000000000;

/** A command that has passed its checks of shape, and is on its way to the rules. */
export interface Order {
  /** 0 for the server. */
  readonly player: Entity;
  /** The sender's number for it. One that the server gave is negative. */
  readonly id: number;
  readonly name: string;
  readonly payload: Payload;
  /** The first tick at which it could apply. A wait is counted from here. */
  readonly due: number;
  /** The tick at which the sender says that it saw other entities. */
  readonly seen?: number;
  /** The causes of predicted spawns that the payload names. */
  readonly causes?: readonly string[];
  /** Whether server code issued it, which may use any command. */
  readonly trusted?: boolean;
}

export interface Join {
  readonly sessionId: string;
  readonly options: Payload;
  readonly bot: boolean;
}

/** The player that `onDrop` and `onReturn` are called for. */
export interface SeatedPlayer {
  readonly entity: Entity;
  readonly sessionId: string;
}

/** All that reaches one tick from outside. It is plain data, and applies in the order of these fields. */
export interface Frame {
  readonly leaves: readonly Entity[];
  readonly joins: readonly Join[];
  readonly drops?: readonly SeatedPlayer[];
  readonly returns?: readonly SeatedPlayer[];
  readonly inputs: readonly { readonly player: Entity; readonly values: Payload }[];
  /** By player, and each player's in the order sent. */
  readonly orders: readonly Order[];
}

export const EMPTY_FRAME: Frame = { leaves: [], joins: [], inputs: [], orders: [] };

export interface FrameResult {
  /** For each join: its entity, or 0 if the game's `onJoin` threw. */
  readonly joined: Entity[];
  /** For each order: its outcome, or undefined if it waits and must be in the next frame too. */
  readonly outcomes: (Outcome | undefined)[];
}
