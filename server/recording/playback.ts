import { setImmediate as nextTurn } from "node:timers/promises";
import { messageOf } from "../../shared/ecs/fields/errors.ts";
import type { Snapshot } from "../../shared/ecs/storage/world-storage.ts";
import type { World } from "../../shared/ecs/world.ts";
import type { Game } from "../../shared/game/game.ts";
import type { SettledCommand } from "../../shared/game/match.ts";
import { RECENT_COMMANDS, type Replay } from "../admin/inspected-room.ts";
import type { Log } from "../log.ts";
import { Comparison, worded } from "./comparison.ts";
import { type Entry, SAVE } from "./format.ts";
import { keyframeIn } from "./keyframe.ts";
import type { Recording } from "./recording.ts";
import { Resimulation } from "./resimulation.ts";
import type { SumChanges } from "./sums.ts";
import { takeKeyframe } from "./take-keyframe.ts";

/** Snapshots to seek from are at least this many ticks apart, and there are at most this many. */
const BOOKMARKS = { ticks: 300, most: 500 };
/** A seek that would have to play more than this starts from a save. A shorter one compares each tick on its way. */
const FAR_SECONDS = 20;
/** A long seek lets requests through this often. */
const SLICE_MS = 20;

interface Bookmark {
  readonly snapshot: Snapshot;
  readonly position: number;
  readonly sums: SumChanges;
  readonly commands: readonly SettledCommand[];
}

/**
 * A recording that can be played, paused and sought in. From the first tick at which today's code gives another
 * result, it takes the recording's values at each keyframe.
 */
export class Playback implements Replay {
  readonly game: Game;
  readonly world: World;
  readonly roomId: string;
  readonly firstTick: number;
  /** It comes forward if today's code throws in a tick that no keyframe follows. */
  lastTick: number;
  /** The first tick that differs from the recording, among those that have been played. */
  differsAt: number | undefined;
  recentCommands: readonly SettledCommand[] = [];
  readonly #replay: Resimulation;
  readonly #recording: Recording;
  readonly #comparison: Comparison;
  /** From a tick that throws to the next keyframe, the world stands still. */
  readonly #gaps: { readonly from: number; readonly to: number }[] = [];
  readonly #log: Log;
  readonly #spacing: number;
  /** In the order of their ticks. */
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
    this.#recording = recording;
    this.#comparison = new Comparison(this.world, recording);
    this.#compare(this.#comparison.atStart());
    this.#catchUp();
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
    if (tick - this.world.tick > FAR_SECONDS * this.game.tickRate) this.#loadBefore(tick);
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
      const next = this.world.tick + 1;
      try {
        if (this.#gaps.some(({ from, to }) => next >= from && next <= to)) this.#replay.skip();
        else this.#step();
      } catch (error) {
        this.#giveUpOn(next, error);
        continue;
      }
      this.#catchUp();
      this.#mark();
    }
    return true;
  }

  #step(): void {
    const { entry, settled } = this.#replay.step();
    if (this.world.tick < (this.differsAt ?? Infinity)) this.#compare(this.#comparison.afterTick(entry?.[3]));
    if (settled.length > 0)
      this.recentCommands = [...this.recentCommands, ...settled].slice(-RECENT_COMMANDS);
  }

  #compare(names: readonly string[]): void {
    if (names.length > 0) this.#differ(this.world.tick, `in ${worded(names)}`);
  }

  #differ(tick: number, how: string): void {
    if (tick >= (this.differsAt ?? Infinity)) return;
    this.differsAt = tick;
    this.#log.warn(
      { tick },
      `the replay first differs from the recording at tick ${tick}, ${how}; it takes the recording's values at each keyframe from there`,
    );
  }

  #catchUp(): void {
    const { world } = this;
    const visit = (entry: Entry): void => {
      const keyframe = world.tick >= (this.differsAt ?? Infinity) ? keyframeIn(entry) : undefined;
      if (keyframe) takeKeyframe(world, keyframe, this.#comparison.had);
    };
    for (;;) {
      try {
        return this.#replay.catchUp(visit);
      } catch (error) {
        // Once two matches have parted, an edit of one may not fit the other.
        this.#differ(world.tick + 1, `since an edit before it fails: ${messageOf(error)}`);
      }
    }
  }

  /** A tick that threw is half done, so this goes back to a bookmark. */
  #giveUpOn(tick: number, error: unknown): void {
    const to = this.#recording.keyframeFrom(tick, this.#replay.position);
    const outcome = to === undefined ? "cannot go past" : `stands still until tick ${to} after`;
    this.#log.error({ err: error }, `the replay ${outcome} tick ${tick - 1}: ${messageOf(error)}`);
    this.#differ(tick, "which throws");
    if (to === undefined) this.lastTick = tick - 1;
    else this.#gaps.push({ from: tick, to });
    this.#goBefore(tick - 1, true);
  }

  #loadBefore(tick: number): void {
    const index = this.#recording.saveBefore(Math.min(tick, this.lastTick)) ?? 0;
    const entry = this.#recording.entry(index);
    if (entry?.[0] !== SAVE || entry[1] <= this.world.tick) return;
    this.#replay.load(entry[2], index);
    this.#comparison.goTo(entry[3]);
    this.recentCommands = [];
    this.#catchUp();
    this.#mark(true);
  }

  #mark(always = false): void {
    const { tick } = this.world;
    if (!always && (tick - this.firstTick) % this.#spacing !== 0) return;
    const before = this.#bookmarks.findLastIndex(({ snapshot }) => snapshot.tick <= tick);
    if (this.#bookmarks[before]?.snapshot.tick === tick) return;
    this.#bookmarks.splice(before + 1, 0, {
      snapshot: this.world.snapshot(),
      position: this.#replay.position,
      sums: this.#comparison.sums,
      commands: this.recentCommands,
    });
  }

  /** Goes to the last bookmark up to `tick`, unless the world is sound and nearer than that. */
  #goBefore(tick: number, broken = false): void {
    const { snapshot, position, sums, commands } =
      this.#bookmarks.findLast((each) => each.snapshot.tick <= tick) ?? this.#bookmarks[0];
    if (!broken && this.world.tick <= tick && this.world.tick >= snapshot.tick) return;
    this.world.restore(snapshot);
    this.#replay.position = position;
    this.#comparison.goTo(sums);
    this.recentCommands = commands;
  }
}
