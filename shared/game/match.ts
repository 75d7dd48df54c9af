import type { ComponentType } from "../ecs/storage/component.ts";
import type { Entity } from "../ecs/storage/entities.ts";
import type { Fields, Given, Values } from "../ecs/fields/field.ts";
import type { Roll } from "../ecs/schedule/random.ts";
import type { World } from "../ecs/world.ts";
import type { Command, Outcome } from "./command.ts";
import type { RaisedEffect } from "./effect.ts";

/** What a spell is cast at: entities, a point, or both. */
export interface CastOptions {
  readonly targets?: readonly Entity[];
  readonly aim?: { readonly x: number; readonly y: number };
}

/**
 * The actions of one player. Both a client and a bot have them. Their promises never reject: check the
 * outcome's `ok`.
 */
export interface Controls<Input extends Fields = Fields> {
  /** The player's entity, or 0 for a spectator. */
  readonly me: Entity;
  /** The world to read. Change it only through commands. */
  readonly world: World;
  /** Changes some fields of the input. They keep their values until you change them again. */
  setInput(values: Partial<Values<Input>>): void;
  /** Sends a command, and resolves with its outcome. */
  send<F extends Fields>(command: Command<F>, payload: NoInfer<Given<F>>): Promise<Outcome>;
  /** Casts the spell that has this id, and resolves with the outcome. */
  cast(spell: string, options?: CastOptions): Promise<Outcome>;
  /** Fires the enchantment of this name on `source`, and resolves with the outcome. */
  trigger(source: Entity, name: string, options?: Pick<CastOptions, "targets">): Promise<Outcome>;
}

/**
 * A function that sets up one bot, and returns the function to run on each tick. A bot is not part of the
 * simulation, so it may keep its own state.
 */
export type Bot<Input extends Fields = Fields> = (controls: Controls<Input>, roll: Roll) => () => void;

/** A player in a match, as server code sees it. It is plain data, which the match keeps up to date. */
export interface MatchPlayer {
  readonly sessionId: string;
  readonly entity: Entity;
  readonly bot: boolean;
  /** The result of the room's `onAuth`. */
  readonly auth: unknown;
  /** False while the client has lost its connection and its seat is being kept. */
  readonly connected: boolean;
}

/** A player who has left for good. */
export interface LeftPlayer extends MatchPlayer {
  /**
   * Returns a component of the player's entity as it was when the player left. Unlike `match.world`, it still
   * works after an `await`.
   */
  get<F extends Fields>(type: ComponentType<F>): Readonly<Values<F>> | undefined;
}

/** A command and its outcome, as the `afterTick` hook gets them. */
export interface SettledCommand {
  /** The sender's entity, or 0 for the server. */
  readonly player: Entity;
  readonly name: string;
  /** Undefined if the payload was malformed. */
  readonly payload: Readonly<Record<string, unknown>> | undefined;
  readonly outcome: Outcome;
}

/** A running match, as server code sees it. Every hook gets one. */
export interface Match {
  readonly roomId: string;
  /** The server's world. Change it only through `issue`, or a replay of the match will differ. */
  readonly world: World;
  readonly players: readonly MatchPlayer[];
  /** The spectators. Their `entity` is 0. */
  readonly spectators: readonly MatchPlayer[];
  /** True between `lock` and `unlock`. A full room does not count as locked. */
  readonly locked: boolean;
  /** Runs a command in the next tick, as the server or on behalf of `player`. */
  issue<F extends Fields>(command: Command<F>, payload: NoInfer<Given<F>>, player?: Entity): Promise<Outcome>;
  /** Adds a player that the game's bot controls, and returns its session id. A bot does not take a seat. */
  addBot(joinOptions?: Readonly<Record<string, unknown>>): string;
  /** Removes a player or a bot. */
  kick(sessionId: string, reason?: string): void;
  /** Stops new players from joining, even by room id. Players who have a seat keep it, and can reconnect. */
  lock(): void;
  /** Lets new players join again, while there are free seats. */
  unlock(): void;
  /** Ends the match. Clients get the last patch, an outcome for every command, and `reason`. */
  end(reason?: string): void;
}

/**
 * Server code that runs at points in a match's life. Hooks run between ticks, so they may use the clock, a
 * database or the network.
 */
export interface MatchHooks {
  /** Runs when a new match starts. */
  onStart?(match: Match): void | Promise<void>;
  /**
   * Runs instead of `onStart` when a match resumes from a store. Its players are already in the match, and
   * their clients count as dropped. `rewound` is true if the store is known to be missing the last moments of
   * play.
   */
  onResumed?(match: Match, how: { readonly rewound: boolean }): void | Promise<void>;
  /** Runs when a player has joined, and its entity exists. */
  onJoined?(match: Match, player: MatchPlayer): void | Promise<void>;
  /**
   * Runs when a player has lost its connection and keeps its seat, after the tick in which the game's
   * `onDrop` ran.
   */
  onDropped?(match: Match, player: MatchPlayer): void | Promise<void>;
  /** Runs when a dropped player has reconnected, after the tick in which the game's `onReturn` ran. */
  onReturned?(match: Match, player: MatchPlayer): void | Promise<void>;
  /**
   * Runs when a player has left for good. Save progress here. It runs once for each player that `onJoined`
   * ran for, however the player left or the match ended.
   *
   * The entity stays in `match.world` until the hook's first `await`. A shutdown waits for the hook, up to
   * the limit `hookSeconds`.
   */
  onLeft?(match: Match, player: LeftPlayer): void | Promise<void>;
  /** Runs after each tick, with the commands that got their outcome and the effects that were raised. */
  afterTick?(
    match: Match,
    results: { commands: readonly SettledCommand[]; effects: readonly RaisedEffect[] },
  ): void;
  /** Runs when the match ends. */
  onEnd?(match: Match, reason: string): void | Promise<void>;
}
