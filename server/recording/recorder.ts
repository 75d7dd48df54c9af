import type { Writable } from "node:stream";
import { finished } from "node:stream/promises";
import { messageOf } from "../../shared/ecs/fields/errors.ts";
import { describeGame } from "../../shared/game/description.ts";
import { EMPTY_FRAME, type Frame } from "../../shared/game/frame.ts";
import { CLOSE } from "../../shared/protocol/frames.ts";
import type { Edit } from "../admin/edit.ts";
import type { Authority } from "../authority/authority.ts";
import type { Log } from "../log.ts";
import { Saving } from "../saves/packed-save.ts";
import { EDIT, END, type Entry, HEADER, packFrame, SAVE, seal, START, TICK } from "./format.ts";
import { FieldSums, type SumChanges } from "./sums.ts";

const FLUSH_MS = 500;
const SAVE_SECONDS = 10;
/** A disk that is this far behind will not catch up, and must not take the process's memory. */
export const MAX_UNWRITTEN_BYTES = 32 * 1024 * 1024;

/** Writes one match to a stream. No failure of its own reaches the match. */
export class Recorder {
  /** Resolves once the stream has closed, for whatever cause. */
  readonly done: Promise<void>;
  readonly #match: Authority;
  readonly #stream: Writable;
  readonly #log: Log;
  readonly #sums: FieldSums;
  readonly #names = new Map<string, number>();
  readonly #timer = setInterval(() => this.#guard(() => this.#flush()), FLUSH_MS).unref();
  #pending: Uint8Array[] = [HEADER];
  /** A save that is under way, and its place in `#pending`. The entries after it wait for it. */
  #saving: { work: Saving; tick: number; sums: SumChanges; at: number } | undefined;
  #lastTick: number;
  #lastWritten: number;
  #stopped = false;

  constructor(match: Authority, stream: Writable, log: Log) {
    const { game, roomId, opening, world } = match;
    this.#match = match;
    this.#stream = stream;
    this.#log = log;
    this.#sums = new FieldSums(world);
    this.#lastTick = this.#lastWritten = world.tick;
    this.done = finished(stream).catch((error: unknown) => this.#fail(error));
    this.#guard(() => {
      const about = { game: game.name, tickRate: game.tickRate, description: describeGame(game), roomId };
      this.#add([
        START,
        world.tick,
        { ...about, startedAt: new Date().toISOString(), opening },
        this.#changes(),
      ]);
      this.#flush();
      this.#startSave();
    });
    match.on("tick", (frame) => this.#guard(() => this.#tick(frame)));
    match.on("edit", (edit) => this.#guard(() => this.#edit(edit as Edit)));
    match.once("end", (code, reason) => this.#guard(() => this.#end(code, reason)));
  }

  #tick(frame: Frame): void {
    const { world, game } = this.#match;
    const { tick, stepping } = world;
    const changes = this.#changes();
    const skipped = stepping.enabled
      ? [...stepping.marks].flatMap(([key, mark]) => (mark === "never" ? key : []))
      : [];
    this.#lastTick = tick;
    if (skipped.length > 0) this.#add([TICK, tick, packFrame(frame), changes, skipped]);
    else if (frame !== EMPTY_FRAME || changes.length > 0) this.#add([TICK, tick, packFrame(frame), changes]);
    if (tick % (SAVE_SECONDS * game.tickRate) === 0) this.#startSave();
    else this.#advanceSave();
  }

  #startSave(): void {
    this.#advanceSave(Infinity);
    const sums = [...this.#names.keys()].flatMap((name) => [name, this.#sums.values.get(name) ?? 0]);
    const { world } = this.#match;
    this.#saving = { work: new Saving(world), tick: world.tick, sums, at: this.#pending.length };
    this.#lastWritten = world.tick;
  }

  #advanceSave(ms?: number): void {
    const saving = this.#saving;
    const save = saving?.work.advance(ms);
    if (saving === undefined || save === undefined) return;
    this.#pending.splice(saving.at, 0, seal([SAVE, saving.tick, save, saving.sums]));
    this.#saving = undefined;
  }

  #edit(edit: Edit): void {
    this.#add([EDIT, this.#lastTick, edit]);
  }

  #end(code: number, reason: string): void {
    const { world, frame } = this.#match;
    // The frame of a tick that threw is what a developer needs to make it throw again.
    const threw = code === CLOSE.failed && world.tick > this.#lastTick;
    this.#add(threw ? [END, this.#lastTick, reason, packFrame(frame)] : [END, this.#lastTick, reason]);
    this.#advanceSave(Infinity);
    this.#flush();
    this.#stop();
    this.#stream.end();
  }

  #changes(): SumChanges {
    const changes: SumChanges = [];
    this.#sums.update((name, sum) => {
      changes.push(this.#names.get(name) ?? name, sum);
      if (!this.#names.has(name)) this.#names.set(name, this.#names.size);
    });
    return changes;
  }

  #add(entry: Entry): void {
    this.#pending.push(seal(entry));
    this.#lastWritten = entry[1];
  }

  #flush(): void {
    // Without this, a file that is cut off would not tell how long an idle match had run.
    if (this.#lastWritten < this.#lastTick) this.#add([TICK, this.#lastTick, null, []]);
    this.#advanceSave();
    const ready = this.#saving?.at ?? this.#pending.length;
    if (ready === 0) return;
    if (this.#saving) this.#saving.at = 0;
    if (this.#stream.writableLength > MAX_UNWRITTEN_BYTES) throw new Error("the disk does not keep up");
    this.#stream.write(Buffer.concat(this.#pending.splice(0, ready)));
  }

  #guard(work: () => void): void {
    try {
      if (!this.#stopped) work();
    } catch (error) {
      this.#stop();
      this.#stream.destroy(error as Error);
    }
  }

  #stop(): void {
    this.#stopped = true;
    this.#pending = [];
    this.#saving = undefined;
    clearInterval(this.#timer);
  }

  #fail(error: unknown): void {
    this.#stop();
    const about = { room: this.#match.roomId, tick: this.#lastTick };
    this.#log.error(about, `the recording has stopped, and the match goes on: ${messageOf(error)}`);
  }
}
