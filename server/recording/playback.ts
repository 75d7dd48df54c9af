import { setImmediate as nextTurn } from "node:timers/promises";
import { messageOf } from "../../shared/ecs/fields/errors.ts";
import type { Snapshot } from "../../shared/ecs/storage/world-storage.ts";
import type { World } from "../../shared/ecs/world.ts";
import type { Game } from "../../shared/game/game.ts";
import type { SettledCommand } from "../../shared/game/match.ts";
import { RECENT_COMMANDS, type Replay } from "../admin/inspected-room.ts";
import type { Log } from "../log.ts";
import type { Recording } from "./recording.ts";
import { Resimulation } from "./resimulation.ts";

/** Snapshots to seek from are at least this many ticks apart, and there are at most this many. */
const BOOKMARKS = { ticks: 300, most: 500 };
/** A long seek lets requests through this often. */
const SLICE_MS = 20;

interface Bookmark {
  readonly snapshot: Snapshot;
  readonly position: number;
  readonly commands: readonly SettledCommand[];
}

/** A recording that can be played, paused and sought in. */
export class Playback implements Replay {
  readonly game: Game;
  readonly world: World;
  readonly roomId: string;
  readonly firstTick: number;
  /** It comes forward if today's code throws in a tick. */
  lastTick: number;
  recentCommands: readonly SettledCommand[] = [];
  readonly #replay: Resimulation;
  readonly #log: Log;
  readonly #spacing: number;
  readonly #bookmarks: Bookmark[] = [];
  #timer: NodeJS.Timeout | undefined;
  #seeks = 0;

  constructor(game: Game, recording: Recording, log: Log) {
    this.#replay = new Resimulation(game, recording, (error) => log.warn({ err: error }, error.message));
    this.#log = log;
    this.game = game;
    this.world = this.#replay.world;
    this.roomId = recording.start.roomId;
    this.firstTick = recording.firstTick;
    this.lastTick = recording.lastTick;
    this.#spacing = Math.max(BOOKMARKS.ticks, Math.ceil((this.lastTick - this.firstTick) / BOOKMARKS.most));
    this.#replay.catchUp();
    this.#mark();
  }

  get playing(): boolean {
    return this.#timer !== undefined;
  }

  /** At the end, it starts over. */
  play(): void {
    this.pause();
    if (this.world.tick >= this.lastTick) this.#goBefore(this.firstTick);
    const tickMs = 1000 / this.game.tickRate;
    const [from, startedAt] = [this.world.tick, performance.now()];
    this.#timer = setInterval(() => {
      this.#runTowards(from + Math.floor((performance.now() - startedAt) / tickMs));
      if (this.world.tick >= this.lastTick) this.pause();
    }, tickMs);
  }

  pause(): void {
    clearInterval(this.#timer);
    this.#timer = undefined;
    this.#seeks++;
  }

  /** Any later control takes over from a seek that is still running. */
  async seek(tick: number): Promise<void> {
    const { playing } = this;
    this.pause();
    const mine = this.#seeks;
    this.#goBefore(tick);
    while (!this.#runTowards(tick)) {
      await nextTurn();
      if (mine !== this.#seeks) return;
    }
    if (playing && this.world.tick < this.lastTick) this.play();
  }

  /** Tells whether it got there within one slice of time. */
  #runTowards(tick: number): boolean {
    for (const until = performance.now() + SLICE_MS; this.world.tick < Math.min(tick, this.lastTick);) {
      if (performance.now() > until) return false;
      const before = this.world.tick;
      try {
        const { settled } = this.#replay.step();
        this.#replay.catchUp();
        if (settled.length > 0)
          this.recentCommands = [...this.recentCommands, ...settled].slice(-RECENT_COMMANDS);
        this.#mark();
      } catch (error) {
        this.#log.error({ err: error }, `the replay cannot go past tick ${before}: ${messageOf(error)}`);
        this.#goBefore((this.lastTick = before), true);
      }
    }
    return true;
  }

  #mark(): void {
    if (this.world.tick !== this.firstTick + this.#bookmarks.length * this.#spacing) return;
    const { position } = this.#replay;
    this.#bookmarks.push({ snapshot: this.world.snapshot(), position, commands: this.recentCommands });
  }

  /** Goes to the last bookmark up to `tick`, unless the world is sound and nearer than that. */
  #goBefore(tick: number, broken = false): void {
    const index = Math.min(Math.floor((tick - this.firstTick) / this.#spacing), this.#bookmarks.length - 1);
    const { snapshot, position, commands } = this.#bookmarks[index];
    if (!broken && this.world.tick <= tick && this.world.tick >= snapshot.tick) return;
    this.world.restore(snapshot);
    this.#replay.position = position;
    this.recentCommands = commands;
  }
}
