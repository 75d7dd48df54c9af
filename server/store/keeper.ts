import { EventEmitter } from "node:events";
import { messageOf } from "../../shared/ecs/fields/errors.ts";
import type { Authority } from "../authority/authority.ts";
import type { Log } from "../log.ts";
import { freeze } from "../saves/hand-over.ts";
import { type Backend, type Change, LEASE_MS, type Refusals } from "./backend.ts";
import { Journal } from "./journal.ts";

/** How long a match waits for the store before it goes on unprotected. */
export const WAIT_MS = 500;
const WATCH_MS = 50;
const BEAT_MS = LEASE_MS / 5;
/** After a failure, the next try comes after this long. It doubles while failures follow each other. */
const RETRY = { leastMs: 500, mostMs: 8000 };
/** A match whose hooks wait for each write cannot keep up with a store whose writes all take longer than a tick. */
const SLOW_WRITES = 30;
const NO_BYTES = new Uint8Array(0);

interface Kept {
  readonly match: Authority;
  readonly journal: Journal;
  /** A change that was made ahead of its write. */
  ready?: Change;
  /** Set from the request to hand the match over. It hears whether that worked. */
  handed?: (moved: boolean) => void;
  /** Whether the store has been told that any process may take it. */
  released?: boolean;
  /** It ran unprotected while its save was written. The store lacks those ticks until the next write. */
  behind?: boolean;
}

export interface KeeperHost {
  readonly log: Log;
  hasRoom(): boolean;
  isPrivate(roomId: string): boolean;
  /** The match is another process's now, or free for one. */
  disown(roomId: string): void;
}

/**
 * Keeps this process's matches in a store. One write is under way at a time, for all of them, and what a match has
 * told its gate is let go when the write behind it is done.
 */
export class Keeper extends EventEmitter<{ wrote: [ms: number] }> {
  /** Whether matches go on without the store, for now. */
  failing = false;
  readonly #backend: Backend;
  readonly #host: KeeperHost;
  readonly #kept = new Map<string, Kept>();
  readonly #due = new Set<Kept>();
  /** Matches that have ended, until the store has dropped them. */
  readonly #removals = new Set<string>();
  readonly #timer = setInterval(() => this.#watch(), WATCH_MS);
  #writing: Promise<void> | undefined;
  #asked = false;
  /** Only time in which this process ran counts, or one that was frozen would wake up and blame the store. */
  #waitedMs = 0;
  #beatAt = -Infinity;
  #slowWrites = 0;
  /** Rises with each failure, so that a write which began before it is not believed. */
  #failures = 0;
  #retryAt = 0;
  #retryMs = 0;

  constructor(backend: Backend, host: KeeperHost) {
    super();
    this.#backend = backend;
    this.#host = host;
  }

  /** How many matches would not outlive the process now. */
  get unprotected(): number {
    return [...this.#kept.values()].filter(({ match, behind }) => behind || !match.gate.onHold).length;
  }

  isEnding(roomId: string): boolean {
    return this.#removals.has(roomId);
  }

  /** Call it before the match's first tick. */
  add(match: Authority): void {
    const { roomId } = match;
    const kept: Kept = { match, journal: new Journal(match, () => this.#host.isPrivate(roomId)) };
    this.#kept.set(roomId, kept);
    this.#removals.delete(roomId);
    match.once("end", () => {
      if (this.#kept.get(roomId) !== kept) return;
      kept.handed?.(false);
      this.remove(roomId);
    });
    if (this.failing) return;
    kept.ready = kept.journal.checkpoint("replace");
    this.#protect(kept);
    this.#want(kept);
  }

  /** Drops a match that this process holds from the store. */
  remove(roomId: string): void {
    this.#removals.add(roomId);
    this.#writeSoon();
  }

  /** Stores the match for another process, and lets its clients go. Gives false if it has to stay. */
  async handOver(match: Authority): Promise<boolean> {
    const kept = this.#kept.get(match.roomId);
    if (kept === undefined || this.failing || !(await freeze(match))) return false;
    const moved =
      match.gate.onHold !== undefined &&
      (await new Promise<boolean>((resolve) => {
        kept.handed = resolve;
        this.#want(kept);
      }));
    match.gate.frozen = false;
    return moved;
  }

  /** For when every match has ended or moved. */
  async close(): Promise<void> {
    for (let waited = 0; (this.#writing || this.#removals.size > 0) && waited < 2 * WAIT_MS; waited += 5)
      await new Promise((resolve) => setTimeout(resolve, 5));
    clearInterval(this.#timer);
  }

  #protect(kept: Kept): void {
    kept.match.gate.onHold = () => this.#want(kept);
  }

  #want(kept: Kept): void {
    this.#due.add(kept);
    this.#writeSoon();
  }

  /** In a microtask, which comes once every room has run the tick that woke the process. */
  #writeSoon(): void {
    if (this.#asked) return;
    this.#asked = true;
    if (!this.#writing) queueMicrotask(() => this.#startWrite());
  }

  #watch(): void {
    const now = performance.now();
    if (this.#writing) {
      this.#waitedMs += WATCH_MS;
      if (this.#waitedMs > WAIT_MS && this.#waitedMs <= WAIT_MS + WATCH_MS)
        this.#fail(`no answer in ${WAIT_MS} ms`);
    }
    if (now - this.#beatAt < BEAT_MS) return;
    this.#beatAt = now;
    // A match that tells nobody anything, or is unprotected, asks for no write by itself.
    for (const kept of this.#kept.values()) {
      if (kept.match.paused || kept.match.standing) kept.journal.work();
      this.#due.add(kept);
    }
    this.#writeSoon();
  }

  #startWrite(): void {
    if (this.#writing) return;
    this.#asked = false;
    this.#waitedMs = 0;
    const start = performance.now();
    this.#writing = this.#write()
      .catch((error: unknown) => {
        const wasFrozen = performance.now() - start - this.#waitedMs > LEASE_MS;
        if (wasFrozen && !this.failing) this.#writeAnew();
        else this.#fail(messageOf(error));
      })
      .then(() => {
        this.#writing = undefined;
        if (this.#asked) this.#startWrite();
      });
  }

  /**
   * A write times out when this process was frozen, though the store is well. Its matches may have moved meanwhile, so
   * nothing is let go until the store has been asked again.
   */
  #writeAnew(): void {
    for (const kept of this.#kept.values()) {
      const { match, journal } = kept;
      kept.released = undefined;
      if (match.world.schedules.midTick) journal.restart();
      else if (!match.ended) kept.ready = journal.checkpoint("replace");
      this.#want(kept);
    }
  }

  #changeOf(kept: Kept): Change | undefined {
    const { match, journal, ready } = kept;
    if (match.ended || kept.released || performance.now() < this.#retryAt) return undefined;
    if (ready) {
      kept.ready = undefined;
      this.#want(kept);
      return ready;
    }
    if (kept.handed === undefined) return journal.next();
    kept.released = true;
    return journal.checkpoint("release");
  }

  async #write(): Promise<void> {
    const failures = this.#failures;
    const due = [...this.#due];
    this.#due.clear();
    // What waits behind a change that was made ahead may be newer than that change.
    const counts = due.map(({ match, ready }) => (ready && !match.ended ? 0 : match.gate.waiting));
    const own = due.map((kept) => this.#changeOf(kept));
    const removals = [...this.#removals];
    const changes = own.filter((change) => change !== undefined);
    for (const roomId of removals) changes.push({ roomId, kind: "remove", bytes: NO_BYTES });
    const start = performance.now();
    const refusals = await this.#backend.write(changes, this.#host.hasRoom());
    const ms = performance.now() - start;
    if (changes.length > 0) this.emit("wrote", ms);
    this.#heed(refusals);
    if (failures === this.#failures) due.forEach((kept, i) => this.#written(kept, own[i], counts[i]));
    for (const roomId of removals) this.#removed(roomId);
    if (failures === this.#failures) this.#judge(ms);
  }

  #heed({ moved, missing }: Refusals): void {
    for (const roomId of moved) {
      const kept = this.#kept.get(roomId);
      if (kept === undefined) continue;
      this.#host.log.warn({ room: roomId }, "another process has taken the match, so this copy stops");
      this.#letGo(kept);
    }
    if (missing.some((roomId) => this.#kept.has(roomId))) this.#fail("it has lost a match");
  }

  #written(kept: Kept, change: Change | undefined, count: number): void {
    const { match } = kept;
    if (this.#kept.get(match.roomId) !== kept) return;
    kept.behind = change?.kind === "replace" && match.gate.onHold === undefined;
    if (kept.behind) {
      this.#protect(kept);
      this.#want(kept);
    }
    match.gate.release(count);
    if (change?.kind === "release") this.#letGo(kept);
  }

  #removed(roomId: string): void {
    if (!this.#removals.delete(roomId)) return;
    this.#kept.get(roomId)?.match.gate.open();
    this.#kept.delete(roomId);
  }

  #letGo({ match, handed }: Kept): void {
    this.#kept.delete(match.roomId);
    this.#removals.delete(match.roomId);
    this.#host.disown(match.roomId);
    match.moved();
    handed?.(true);
  }

  #judge(ms: number): void {
    const [first] = this.#kept.values();
    const isSlow = first !== undefined && ms > first.match.clock.tickMs;
    this.#slowWrites = isSlow ? this.#slowWrites + 1 : 0;
    if (this.#slowWrites >= SLOW_WRITES && first.match.hooks.has("afterTick"))
      return this.#fail("each write takes longer than a tick, and afterTick waits for each");
    if (!this.failing || performance.now() < this.#retryAt || this.unprotected > 0) return;
    this.failing = false;
    this.#host.log.info({ store: this.#backend.name }, "the store is back, and matches are protected again");
  }

  #fail(cause: string): void {
    const now = performance.now();
    this.#failures++;
    if (now >= this.#retryAt) {
      const again = now < this.#retryAt + RETRY.mostMs;
      this.#retryMs = again
        ? Math.min(Math.max(2 * this.#retryMs, RETRY.leastMs), RETRY.mostMs)
        : RETRY.leastMs;
      this.#retryAt = now + this.#retryMs;
    }
    if (!this.failing)
      this.#host.log.error(
        { store: this.#backend.name },
        `the store has failed, and matches go on unprotected (${cause})`,
      );
    this.failing = true;
    for (const kept of this.#kept.values()) {
      kept.journal.restart();
      kept.handed?.(false);
      kept.handed = kept.ready = kept.released = undefined;
      kept.match.gate.open();
    }
  }
}
