import type { AuthContext } from "@colyseus/core";
import { randomBytes } from "node:crypto";
import { WebSocket } from "ws";
import { messageOf } from "../../shared/ecs/fields/errors.ts";
import type { Scene } from "../../shared/ecs/reflect/scene-format.ts";
import type { Game } from "../../shared/game/game.ts";
import type { MatchHooks } from "../../shared/game/match.ts";
import { show } from "../../shared/text/suggest.ts";
import { Authority } from "../authority/authority.ts";
import { type UdpOptions, udpOptionsOf } from "../datagrams/udp-options.ts";
import { UdpPort } from "../datagrams/udp-port.ts";
import { openSimulation } from "../saves/open-simulation.ts";
import { type Limits, limitsOf } from "../limits.ts";
import { createLog, type Log } from "../log.ts";
import { readSpells } from "../spell-files/index.ts";
import { guardStaticAuth, staticAuthOf } from "./auth.ts";
import { GameRoom, type RoomSetup } from "./game-room.ts";
import { hookWaits } from "./hook-waits.ts";
import { rationed } from "./rationed-log.ts";
import { arrivalOf } from "./resume-room.ts";
import { ticker } from "./ticker.ts";
import { checkHooks } from "../../shared/game/check-options.ts";

/** Options for `roomFor`. */
export interface RoomOptions {
  /** Folders of spell files to load, in addition to the game's. */
  readonly spells?: readonly string[];
  /** A scene to load into each room, before `startup`. */
  readonly scene?: Scene;
  /**
   * The seed for every room. By default each room gets a random seed. The seed of secret rolls is always
   * random.
   */
  readonly seed?: number;
  readonly limits?: Partial<Limits>;
  readonly hooks?: MatchHooks;
  /**
   * Authenticates a client during matchmaking. To refuse it, throw or return any falsy value. If you return
   * an object, it becomes the player's `auth`.
   */
  readonly onAuth?: (token: string | undefined, joinOptions: unknown, context: AuthContext) => unknown;
  /** How long a match may continue after Colyseus starts to shut down. By default it ends at once. */
  readonly drainSeconds?: number;
  /**
   * A UDP port on which SDK clients can use datagrams, in addition to the WebSocket. It needs the package
   * `node-datachannel`.
   */
  readonly udp?: number | UdpOptions;
  readonly log?: Log;
  /** @internal The command that loads the spells as they are now. */
  readonly currentSpells?: () => { name: string; payload: unknown } | undefined;
  /** @internal The game and the hooks as they are now, if they can change. */
  readonly currentRules?: () => { readonly game: Game; readonly hooks?: MatchHooks };
  /** @internal With a store, the id of this version of the game's code. */
  readonly build?: string;
  /** @internal Hears of each match before its first tick. If it throws, the room is not made. */
  readonly onMatch?: (authority: Authority) => void;
}

const randomSeed = (): number => Number(randomBytes(8).readBigUInt64LE() >> 11n);

export function checkGame(game: Game): void {
  if (game?.kind !== "game") throw new Error(`expected what defineGame gives, got ${show(game)}`);
}

export function checkDrain(seconds: number): void {
  if (typeof seconds !== "number" || !(seconds >= 0))
    throw new Error(`the time to drain is a number of seconds from 0 up, got ${show(seconds)}`);
}

function setupOf(game: Game, options: RoomOptions): RoomSetup {
  const { scene, drainSeconds = 0, currentSpells, onMatch } = options;
  const { currentRules = () => ({ game, hooks: options.hooks }) } = options;
  checkDrain(drainSeconds);
  const limits = limitsOf(options.limits);
  const fullLog = options.log ?? createLog();
  const log = rationed(fullLog);
  const firstSpells = currentSpells
    ? undefined
    : readSpells(game, options.spells ?? [], (warning) => log.warn({}, warning));
  const commands = (): { name: string; payload: unknown }[] => {
    const spells = currentSpells?.() ?? firstSpells;
    return spells ? [spells] : [];
  };
  // A scene that does not fit the game would otherwise fail each room, and not the start.
  if (scene) openSimulation(game, { scene, commands: commands(), maxEntities: limits.entities }, {});

  function startMatch(roomId: string, resumption = arrivalOf(roomId)): Authority {
    const { game, hooks } = currentRules();
    const authority = new Authority(game, {
      roomId,
      resumption,
      build: options.build,
      now: () => performance.now(),
      startAt: ticker.startFor(game),
      opening: { seed: options.seed ?? randomSeed(), secret: randomSeed(), scene, commands: commands() },
      limits,
      hooks,
      log,
    });
    // Not rationed, since each entry names saves that may be lost.
    hookWaits.watch(authority, fullLog);
    try {
      if (authority.ended) throw new Error("the match was ended in onStart");
      onMatch?.(authority);
      if (resumption) {
        // The save has the spells of the process that made it.
        for (const spells of commands()) void authority.issue(spells, spells.payload);
        authority.hooks.resumed({ rewound: resumption.rewound });
      }
    } catch (error) {
      authority.end(messageOf(error));
      throw error;
    }
    return authority;
  }
  const onAuth = options.onAuth && staticAuthOf(options.onAuth);
  const answer = options.udp === undefined ? undefined : UdpPort.at(udpOptionsOf(options.udp, 1)).answer;
  return {
    get game() {
      return currentRules().game;
    },
    limits,
    log,
    drainSeconds,
    onAuth,
    answer,
    startMatch,
  };
}

/**
 * Returns a Colyseus room class for a game, to use in your own Colyseus server. It reads the spell files
 * immediately. Throws if a spell file, the scene or a limit is not valid, or if it cannot open the UDP port.
 *
 * @example
 * ```ts
 * import { defineRoom, defineServer } from "colyseus";
 * import arena from "rollcast/arena";
 * import { roomFor } from "rollcast/server";
 *
 * const server = defineServer({ rooms: { arena: defineRoom(roomFor(arena)) } });
 * await server.listen(2567);
 * ```
 */
export function roomFor(game: Game, options: RoomOptions = {}): new () => GameRoom {
  checkGame(game);
  // On Node 20, Colyseus's reconnect reads a global that is not there.
  globalThis.WebSocket ??= WebSocket as unknown as typeof globalThis.WebSocket;
  checkHooks(options.hooks);
  const setup = setupOf(game, options);
  guardStaticAuth(GameRoom);
  class RollcastRoom extends GameRoom {
    constructor() {
      super(setup);
    }
  }
  if (setup.onAuth) RollcastRoom.onAuth = setup.onAuth as typeof RollcastRoom.onAuth;
  return RollcastRoom;
}
