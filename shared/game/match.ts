import type { ComponentType } from "../ecs/storage/component.ts";
import type { Entity } from "../ecs/storage/entities.ts";
import type { Fields, Given, Values } from "../ecs/fields/field.ts";
import type { Roll } from "../ecs/schedule/random.ts";
import type { World } from "../ecs/world.ts";
import type { Command, Outcome } from "./command.ts";
import type { RaisedEffect } from "./effect.ts";

export interface CastOptions {
  readonly targets?: readonly Entity[];
  readonly aim?: { readonly x: number; readonly y: number };
}

/** How one player acts. A client has these, and so does a bot. No promise of theirs rejects. */
export interface Controls<Input extends Fields = Fields> {
  /** The player's entity, or 0 for a spectator. */
  readonly me: Entity;
  /** Read it, and change it only through commands. */
  readonly world: World;
  /** Changes some of the input's fields. They hold until changed again. */
  setInput(values: Partial<Values<Input>>): void;
  send<F extends Fields>(command: Command<F>, payload: NoInfer<Given<F>>): Promise<Outcome>;
  cast(spell: string, options?: CastOptions): Promise<Outcome>;
  trigger(source: Entity, name: string, options?: Pick<CastOptions, "targets">): Promise<Outcome>;
}

/** Makes one bot, and gives what it does on each tick. A bot is outside the simulation, so it may keep state. */
export type Bot<Input extends Fields = Fields> = (controls: Controls<Input>, roll: Roll) => () => void;

/** Plain data, which the match keeps up to date. */
export interface MatchPlayer {
  readonly sessionId: string;
  readonly entity: Entity;
  readonly bot: boolean;
  /** What the room's `onAuth` gave. */
  readonly auth: unknown;
  /** False while the seat is kept for a client that has dropped. */
  readonly connected: boolean;
}

/** A player who has left for good. */
export interface LeftPlayer extends MatchPlayer {
  /** A component of the player's entity as it was at the end. Unlike `match.world`, it holds after an `await`. */
  get<F extends Fields>(type: ComponentType<F>): Readonly<Values<F>> | undefined;
}

export interface SettledCommand {
  /** 0 for the server. */
  readonly player: Entity;
  readonly name: string;
  /** Undefined if the payload was malformed. */
  readonly payload: Readonly<Record<string, unknown>> | undefined;
  readonly outcome: Outcome;
}

/** A running match, as server code has it. */
export interface Match {
  readonly roomId: string;
  /** Read it, and change it only through `issue`, or a replay will not match. */
  readonly world: World;
  readonly players: readonly MatchPlayer[];
  /** Their `entity` is 0. */
  readonly spectators: readonly MatchPlayer[];
  /** Whether `lock` is in force. A room that is only full is not locked. */
  readonly locked: boolean;
  /** Applies a command at the next tick, as the server or for a player. */
  issue<F extends Fields>(command: Command<F>, payload: NoInfer<Given<F>>, player?: Entity): Promise<Outcome>;
  /** Adds a player that the game's bot controls, and gives its session id. It takes no seat. */
  addBot(joinOptions?: Readonly<Record<string, unknown>>): string;
  /** Removes a player or a bot. */
  kick(sessionId: string, reason?: string): void;
  /** Matchmaking sends no new players here, by room id either. Those who have a seat keep it, and may reconnect. */
  lock(): void;
  /** Takes new players again, as far as there are seats. */
  unlock(): void;
  /** Sends the last patch, settles every command, and tells the clients `reason`. */
  end(reason?: string): void;
}

/** Server code around a match. It runs between ticks, so it may use the clock, a database or the network. */
export interface MatchHooks {
  onStart?(match: Match): void | Promise<void>;
  /**
   * Runs in place of `onStart` when a match goes on from a store. Its players are there, and clients count as dropped.
   * `rewound` is true if the store is known to lack the last of the play.
   */
  onResumed?(match: Match, how: { readonly rewound: boolean }): void | Promise<void>;
  /** The player's entity exists. */
  onJoined?(match: Match, player: MatchPlayer): void | Promise<void>;
  /** The player's connection is lost, and its seat is kept. It runs after the tick of the game's `onDrop`. */
  onDropped?(match: Match, player: MatchPlayer): void | Promise<void>;
  /** A player who had dropped is back. It runs after the tick of the game's `onReturn`. */
  onReturned?(match: Match, player: MatchPlayer): void | Promise<void>;
  /**
   * Runs once for each player that `onJoined` ran for, however the player or the match ends. The entity is still in
   * `match.world` until the hook's first `await`. A shutdown waits for it, up to the limit `hookSeconds`.
   */
  onLeft?(match: Match, player: LeftPlayer): void | Promise<void>;
  afterTick?(
    match: Match,
    results: { commands: readonly SettledCommand[]; effects: readonly RaisedEffect[] },
  ): void;
  onEnd?(match: Match, reason: string): void | Promise<void>;
}
