import type { Entity } from "../../shared/ecs/storage/entities.ts";
import type { Outcome } from "../../shared/game/command.ts";
import { EMPTY_FRAME, type Frame } from "../../shared/game/frame.ts";
import type { Edit } from "../admin/edit.ts";
import type { Authority } from "../authority/authority.ts";
import { pausedFrameOf } from "../authority/paused-frame.ts";
import { packFrame } from "../recording/format.ts";
import { Saving } from "../saves/packed-save.ts";
import type { Change, ChangeKind } from "./backend.ts";
import {
  type Checkpoint,
  sealRecord,
  type Settled,
  type Step,
  STORE_VERSION,
  type StoredCompany,
} from "./records.ts";

/**
 * A checkpoint is due once the ticks since the last have taken `ratio` times as long as that did, so that saving is a
 * small part of a match's cost, or `workMs`, so that a resume has little to simulate, or after `mostMs` in any case.
 */
const CHECKPOINT = { ratio: 40, workMs: 100, leastMs: 1000, mostMs: 30_000 };
/** A match that has run this long after a resume did not fail by resuming. */
const SETTLED_MS = 1000;

interface UnderWay {
  readonly saving: Saving;
  readonly head: Omit<Checkpoint, "save">;
  /** The steps since, which the new log needs too. */
  readonly tail: Buffer[];
}

/** Turns one match's life into changes of its logs. */
export class Journal {
  readonly #match: Authority;
  readonly #isPrivate: () => boolean;
  #frames: Step[2] = [];
  readonly #settled = new Map<Entity, Outcome[]>();
  #companyChanged = false;
  #number = 0;
  #lastTick: number;
  #writtenTick: number;
  /** Whether the store has every step so far. If not, steps are of no use until a checkpoint replaces it all. */
  #whole = false;
  /** A debugger has done what no frame holds. */
  #edited = false;
  #underWay: UnderWay | undefined;
  #checkpointAt = 0;
  #savingMs = 0;
  #tickingMs = 0;
  #settlesAt: number;

  constructor(match: Authority, isPrivate: () => boolean) {
    this.#match = match;
    this.#isPrivate = isPrivate;
    this.#lastTick = this.#writtenTick = match.world.tick;
    this.#settlesAt = match.lineage.resumes > 0 ? performance.now() + SETTLED_MS : Infinity;
    match.on("tick", (frame) => this.#tick(frame));
    match.on("timed", (ms) => (this.#tickingMs += ms));
    match.on("edit", (edit) => {
      const frame = pausedFrameOf(edit as Edit);
      if (frame) this.#note(frame, true);
      else this.#edited = true;
    });
    match.on("seats", () => (this.#companyChanged = true));
    match.on("lock", () => (this.#companyChanged = true));
    match.on("settled", ({ player, outcome }) => {
      if (!this.#wanted) return;
      const outcomes = this.#settled.get(player) ?? [];
      this.#settled.set(player, outcomes);
      if (outcome.id >= 0) outcomes.push(outcome);
    });
  }

  /** Whether the changes that it has given make up the match. */
  get whole(): boolean {
    return this.#whole;
  }

  /** The store may have missed a change. */
  restart(): void {
    this.#whole = false;
    this.#underWay = undefined;
  }

  /** The whole match, now. Call it between ticks. */
  checkpoint(kind: ChangeKind): Change {
    // With the last step, the older log still leads here if this checkpoint is damaged. Past an edit it must not.
    const step = this.#step();
    const bridge = this.#edited ? undefined : step;
    if (this.#edited) this.#number++;
    const change = this.#finish(this.#begin(), Infinity, kind) as Change;
    return bridge ? { ...change, bytes: Buffer.concat([bridge, change.bytes]) } : change;
  }

  /** What brings the store up to the last whole tick, if anything. */
  next(): Change | undefined {
    const { world, roomId } = this.#match;
    const now = performance.now();
    if (this.#edited && this.#whole && !world.schedules.midTick) return this.checkpoint("rotate");
    const bytes = this.#wanted ? this.#step() : undefined;
    if (bytes) this.#underWay?.tail.push(bytes);
    const done = this.#underWay && this.#finish(this.#underWay, 0, this.#whole ? "rotate" : "replace");
    if (done) return done;
    if (!this.#underWay && !world.schedules.midTick && this.#isDue(now)) this.#underWay = this.#begin();
    if (bytes === undefined || !this.#whole) return undefined;
    if (now < this.#settlesAt) return { roomId, kind: "append", bytes };
    this.#settlesAt = Infinity;
    return { roomId, kind: "settle", bytes };
  }

  /** Does a slice of the save that is under way. */
  work(): void {
    if (this.#underWay === undefined) return;
    const start = performance.now();
    this.#underWay.saving.advance();
    this.#savingMs += performance.now() - start;
  }

  get #wanted(): boolean {
    return this.#whole || this.#underWay !== undefined;
  }

  #isDue(now: number): boolean {
    const passed = now - this.#checkpointAt;
    if (!this.#whole || passed > CHECKPOINT.mostMs) return true;
    const enough = Math.min(CHECKPOINT.workMs, CHECKPOINT.ratio * this.#savingMs);
    return passed > CHECKPOINT.leastMs && this.#tickingMs > enough;
  }

  #tick(frame: Frame): void {
    const { tick, stepping } = this.#match.world;
    this.#lastTick = tick;
    if (!this.#wanted) return;
    if (stepping.enabled && [...stepping.marks.values()].includes("never")) this.#edited = true;
    // Not on a tick with a patch, whose packets would wait for it.
    if (tick % this.#match.game.patchTicks !== 0 || this.#match.game.patchTicks === 1) this.work();
    this.#note(frame, false);
  }

  #note(frame: Frame, paused: boolean): void {
    if (frame === EMPTY_FRAME || !this.#wanted) return;
    this.#frames.push(paused ? [this.#lastTick, packFrame(frame), true] : [this.#lastTick, packFrame(frame)]);
    if (frame.joins.length + frame.leaves.length > 0 || frame.drops || frame.returns)
      this.#companyChanged = true;
  }

  #step(): Buffer | undefined {
    const { seating, world } = this.#match;
    // In the middle of a tick, the seats are ahead of the last whole one.
    const withCompany = this.#companyChanged && !world.schedules.midTick;
    const news = this.#lastTick - this.#writtenTick + this.#frames.length + this.#settled.size;
    if (news === 0 && !withCompany) return undefined;
    const settled: Settled[] = [];
    for (const [entity, outcomes] of this.#settled) {
      const commands = seating.senderOf(entity)?.commands;
      if (commands) settled.push([entity, commands.ack, commands.unnamed, entity === 0 ? [] : outcomes]);
    }
    const step: Step = [++this.#number, (this.#writtenTick = this.#lastTick), this.#frames, settled];
    if (withCompany) {
      const company = this.#company();
      const seats = company.seats.map((seat) => ({ ...seat, commands: { ...seat.commands, outcomes: [] } }));
      step.push({ ...company, seats });
      this.#companyChanged = false;
    }
    this.#frames = [];
    this.#settled.clear();
    return sealRecord(step);
  }

  #company(): StoredCompany {
    const { seating, locked } = this.#match;
    return { ...seating.save(), locked, private: this.#isPrivate() };
  }

  #begin(): UnderWay {
    const { world, lineage, opening } = this.#match;
    const { maxRewind, maxEntities } = opening;
    const start = (this.#checkpointAt = performance.now());
    this.#frames = [];
    this.#settled.clear();
    this.#writtenTick = world.tick;
    this.#edited = false;
    const place = { version: STORE_VERSION, number: this.#number, tick: world.tick };
    const head = { ...place, lineage, maxRewind, maxEntities, company: this.#company() };
    const saving = new Saving(world);
    this.#tickingMs = 0;
    this.#savingMs = performance.now() - start;
    return { saving, head, tail: [] };
  }

  #finish({ saving, head, tail }: UnderWay, ms: number, kind: ChangeKind): Change | undefined {
    const start = performance.now();
    const save = saving.advance(ms);
    if (save === undefined) return undefined;
    this.#underWay = undefined;
    this.#whole = true;
    const bytes = Buffer.concat([sealRecord({ ...head, save }), ...tail]);
    this.#savingMs += performance.now() - start;
    return { roomId: this.#match.roomId, kind, bytes };
  }
}
