import type { World } from "../../shared/ecs/world.ts";
import type { Game } from "../../shared/game/game.ts";
import type { SettledCommand } from "../../shared/game/match.ts";
import type { Authority } from "../authority/authority.ts";
import { Stepper } from "./stepper.ts";
import { SystemTimes } from "./system-times.ts";

export const RECENT_COMMANDS = 100;

/** What the inspector needs of a recording that is being played. */
export interface Replay {
  readonly game: Game;
  readonly world: World;
  readonly roomId: string;
  readonly firstTick: number;
  readonly lastTick: number;
  readonly playing: boolean;
  /** The first tick, of those played so far, at which today's code gives another result than the recorded one. */
  readonly differsAt?: number;
  readonly recentCommands: readonly SettledCommand[];
  play(): unknown;
  pause(): unknown;
  seek(tick: number): unknown;
}

/** A live match or a replay, as the remote protocol has it. */
export interface InspectedRoom {
  readonly roomId: string;
  readonly game: Game;
  readonly world: World;
  readonly live?: { readonly authority: Authority; readonly stepper: Stepper };
  readonly replay?: Replay;
  readonly times: SystemTimes;
  /** How many calls wait for it. */
  waiting: number;
  /** The oldest first. */
  recentCommands(): readonly SettledCommand[];
  /** Calls `listener` between ticks when the world may have changed, and at the end. Gives the way to stop. */
  onChange(listener: () => void): () => void;
}

export function liveRoom(authority: Authority): InspectedRoom {
  const { roomId, game, world } = authority;
  const commands: SettledCommand[] = [];
  const listeners = new Set<() => void>();
  const tell = (): void => listeners.forEach((listener) => listener());
  authority.on("tick", tell).on("edit", tell).on("end", tell);
  authority.on("settled", (command) => {
    if (commands.push(command) > 2 * RECENT_COMMANDS) commands.splice(0, RECENT_COMMANDS);
  });
  return {
    roomId,
    game,
    world,
    live: { authority, stepper: new Stepper(authority) },
    times: new SystemTimes(world),
    waiting: 0,
    recentCommands: () => commands,
    onChange(listener) {
      listeners.add(listener);
      return () => listeners.delete(listener);
    },
  };
}

export function replayedRoom(replay: Replay): InspectedRoom {
  const { roomId, game, world } = replay;
  return {
    roomId,
    game,
    world,
    replay,
    times: new SystemTimes(world),
    waiting: 0,
    recentCommands: () => replay.recentCommands,
    onChange(listener) {
      const timer = setInterval(listener, 1000 / game.tickRate);
      return () => clearInterval(timer);
    },
  };
}

export interface RoomStatus {
  readonly roomId: string;
  readonly game: string;
  /** The tick that is running, or else the last that ran. */
  readonly tick: number;
  readonly tickRate: number;
  readonly entities: number;
  readonly clients: number;
  readonly paused: boolean;
  readonly midTick: boolean;
  /** The system that the next step runs. */
  readonly cursor: string | null;
  readonly replay: Pick<Replay, "firstTick" | "lastTick" | "differsAt"> | null;
}

export function statusOf({ roomId, game, world, live, replay }: InspectedRoom): RoomStatus {
  return {
    roomId,
    game: game.name,
    tick: world.tick,
    tickRate: game.tickRate,
    entities: world.storage.entities.count,
    clients: live?.authority.sessions.size ?? 0,
    paused: live?.authority.paused ?? !replay?.playing,
    midTick: world.schedules.midTick,
    cursor: (live && world.stepping.cursor) ?? null,
    replay: replay
      ? { firstTick: replay.firstTick, lastTick: replay.lastTick, differsAt: replay.differsAt }
      : null,
  };
}
