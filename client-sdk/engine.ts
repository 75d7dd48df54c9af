import type { Entity } from "../shared/ecs/storage/entities.ts";
import type { Game } from "../shared/game/game.ts";
import { CLOSE, FRAME, packetStart, unpackBody } from "../shared/protocol/frames.ts";
import {
  AGE_PARTS,
  type DifferentPacket,
  type Notes,
  type Report,
  STAMP_WRAP,
} from "../shared/protocol/packets.ts";
import { SEAT_EXPIRED, type SeatClaim, type SeatRefusal } from "../shared/protocol/seat.ts";
import { Clock } from "./connection/clock.ts";
import { explainDifference } from "./connection/difference.ts";
import { HeldSeat } from "./connection/held-seat.ts";
import { KnownLineage } from "./connection/known-lineage.ts";
import { Confirmed } from "./replication/confirmed.ts";
import { Inbox, type Remembered } from "./replication/inbox.ts";
import type { Link, LinkEvents } from "./connection/link.ts";
import { EffectLedger } from "./prediction/effects.ts";
import { Listeners } from "./listeners.ts";
import { Unsettled } from "./connection/unsettled.ts";
import { Reconciler } from "./prediction/reconciler.ts";
import { Rest } from "./prediction/rest.ts";
import { Settler } from "./connection/settler.ts";
import { emptyStats } from "./stats.ts";
import { Uplink } from "./connection/uplink.ts";

export const DEFAULT_HISTORY_SECONDS = 1;
/** With nothing else to send, a beat feeds the clock: quickly at first, and then at leisure. */
const FIRST_BEATS = 10;
const FIRST_BEAT_MS = 50;
const BEAT_MS = 250;
/** A slow game beats once in a few ticks, but well within the silence after which a server lets go of an input. */
const BEAT_TICKS = 4;
const SLOWEST_BEAT_MS = 750;
/** Only a beat tells the server the round trip, so a client that is never idle sends one this often. */
const BUSY_BEAT_MS = 2000;
/** A room sends something several times a second, so this much silence is a dead connection. */
const SILENCE_MS = 5000;

/** Options that control a client's prediction. */
export interface PredictionOptions {
  /**
   * With false, the client does not predict, and its `world` is the confirmed world. That uses less CPU. The
   * default is true for a player and false for a spectator.
   */
  readonly predict?: boolean;
  /**
   * Delays the player's own actions by this many ticks, which makes rollbacks fewer and shorter. The default
   * is 0.
   */
  readonly inputDelay?: number;
  /** The prediction stops when it is this many seconds ahead of the last patch. The default is 1. */
  readonly history?: number;
  /** Ask the server for a checksum about once a second, to detect desyncs. */
  readonly verify?: boolean;
  /** @internal What earlier clients of the game were sent. */
  readonly remembered?: Remembered;
}

/** The state of a client's connection. */
export type Status = "connecting" | "connected" | "paused" | "reconnecting" | "closed";

/** What a client does by itself: it hears the server, keeps time, predicts, and tells the game. */
export class Engine implements LinkEvents {
  readonly game: Game;
  readonly link: Link;
  readonly now: () => number;
  readonly stats = emptyStats();
  readonly unsettled = new Unsettled();
  readonly seat = new HeldSeat();
  readonly clock: Clock;
  readonly confirmed: Confirmed;
  readonly uplink: Uplink;
  reconciler: Reconciler | undefined;
  readonly listeners = new Listeners<unknown>((error) => this.fail(error));
  me: Entity = 0;
  status: Status = "connecting";
  closed: { code: number; reason: string } | undefined;
  readonly #options: Required<PredictionOptions>;
  readonly #alwaysPredicts: boolean;
  readonly #effects: EffectLedger;
  readonly #lineage = new KnownLineage();
  readonly #rest = new Rest(() => this.now());
  readonly #settler = new Settler(this.unsettled, this.stats);
  /** Undefined between connections, and from a damaged packet on. */
  #inbox: Inbox | undefined;
  #paused = false;
  #extraLead = 0;
  #difference: string | undefined;
  #told: Status = "connecting";
  #toldTick = 0;
  #heardAt = 0;
  #updatedAt = -Infinity;
  #updating = false;
  /** Whether ticks that are overdue are being run one by one. */
  #catchingUp = false;
  /** The tick whose start a press waits for. */
  #pressAt = 0;
  #failing = false;

  constructor(game: Game, link: Link, now: () => number, options: PredictionOptions) {
    const { predict = true, inputDelay = 0, history = DEFAULT_HISTORY_SECONDS, verify = false } = options;
    if (!Number.isInteger(inputDelay) || inputDelay < 0)
      throw new Error(`inputDelay is a number of ticks, got ${inputDelay}`);
    if (!(history > 0 && history <= 10))
      throw new Error(`history is above 0 and up to 10 seconds, got ${history}`);
    this.game = game;
    this.link = link;
    this.now = now;
    this.clock = new Clock(game.tickRate, game.patchTicks);
    this.confirmed = new Confirmed(game);
    this.#options = { predict, inputDelay, history, verify, remembered: options.remembered ?? new Map() };
    this.#alwaysPredicts = options.predict === true;
    this.#effects = new EffectLedger(game);
    this.uplink = new Uplink(game, link, this.unsettled, this.stats, now);
    this.uplink.name = (entity) => this.reconciler?.predictor.causeToName(entity);
    const parts = {
      confirmed: this.confirmed.world,
      unsettled: this.unsettled,
      effects: this.#effects,
      stats: this.stats,
      rest: this.#rest,
    };
    this.reconciler = predict ? new Reconciler(game, parts, (error) => this.fail(error)) : undefined;
  }

  /** The last tick that the client has run. */
  get tick(): number {
    return (this.reconciler?.predictor.world ?? this.confirmed.world).tick;
  }

  /** The fractional tick that the prediction should be at. It stands while the server's does, or is unknown. */
  predictedTime(): number {
    if (this.#paused || this.clock.ahead.samples === 0) return this.tick;
    const { ahead, newest } = this.clock;
    // With relayed inputs the delay goes to the others: the input leaves early, and this client does not run late.
    const time = ahead.at(this.now()) - (this.game.definition.relayInputs ? 0 : this.#options.inputDelay);
    return newest.samples === 0 ? time : Math.max(time, newest.at(this.now()));
  }

  /** The fractional tick at which other entities are shown. */
  interpolatedTime(): number {
    const { tick } = this.confirmed.world;
    return this.#paused || this.clock.behind.samples === 0
      ? tick
      : Math.min(tick, this.clock.behind.at(this.now()));
  }

  /** The tick for what the player does now: the first that a packet can still reach the server for. */
  dueTick(): number {
    return Math.max(this.tick, Math.floor(this.predictedTime()) + this.#options.inputDelay) + 1;
  }

  /**
   * Sends a new input. A page may end a press in its `tick` listener, and a slow frame must not come between the
   * two. So with such a listener, a press waits for the start of its tick, and leaves together with its release.
   */
  sendInput(press: boolean): void {
    const waits = press && !this.#updating && this.reconciler && this.listeners.has("tick");
    if (waits && this.status === "connected") this.#pressAt = this.tick + 1;
    this.#flushInput();
  }

  /** Runs what is due, and tells the game. Gives the milliseconds until the next tick. */
  update(): number {
    if (this.#updating) return this.clock.tickMs;
    this.#updating = true;
    try {
      if (this.status !== "connecting" && this.status !== "closed") this.#advance();
      // A listener may close the client, and no later update would then settle its promises.
      do {
        this.#settler.resolve();
        this.#tell();
      } while (this.#told !== this.status);
    } finally {
      this.#updating = false;
      this.#updatedAt = this.now();
    }
    const time = this.predictedTime();
    return (Math.floor(time) + 1 - time) * this.clock.tickMs;
  }

  fail(error: unknown): void {
    if (this.#failing || !this.listeners.has("error")) return console.error(error);
    this.#failing = true;
    this.listeners.emit("error", error);
    this.#failing = false;
  }

  open(): void {
    this.#heardAt = this.now();
    this.#inbox = new Inbox(this.game, this.confirmed.sent, this.#options.remembered);
    this.uplink.hello(this.#options.verify, this.#inbox.digests);
  }

  receive(frame: Uint8Array): boolean {
    this.stats.bytesIn += frame.length;
    this.#heardAt = this.now();
    const inbox = this.#inbox;
    if (frame[0] !== FRAME.packed && frame[0] !== FRAME.piece && packetStart(frame) === 0)
      return frame[0] === FRAME.state;
    if (inbox === undefined) return true;
    let report: Report | undefined;
    try {
      if (packetStart(frame) === 0) report = inbox.read(frame);
      else this.#differs(unpackBody(frame.subarray(packetStart(frame))) as DifferentPacket);
    } catch {
      this.#desync();
      this.#resynchronise();
      return true;
    }
    if (frame[0] === FRAME.piece) {
      this.uplink.tookPiece();
      this.listeners.emit("progress", inbox.assembly.received, inbox.assembly.total);
    }
    if (report) this.#take(report, frame[0] === FRAME.piece);
    return true;
  }

  drop(): void {
    if (this.status === "closed") return;
    this.#inbox = undefined;
    this.uplink.dropped();
    this.seat.dropped(this.now());
    if (this.status !== "connecting") this.status = "reconnecting";
    this.update();
  }

  claim(): SeatClaim | undefined {
    return this.seat.claim(this.game);
  }

  missed(refusal?: SeatRefusal): SeatRefusal | undefined {
    if (refusal?.different) this.listeners.emit("outdated");
    if (refusal?.different) return { ...refusal, reason: explainDifference(this.game, refusal.different) };
    return (
      refusal ?? (this.seat.expired(this.now()) ? { code: CLOSE.noSeat, reason: SEAT_EXPIRED } : undefined)
    );
  }

  close(code: number, reason: string): void {
    if (this.status === "closed") return;
    if (this.status !== "connecting") this.update();
    if (this.closed) return;
    const why =
      this.#difference ?? (reason || (code === CLOSE.left ? "left the room" : "the connection was lost"));
    this.closed = { code, reason: why };
    this.status = "closed";
    this.uplink.ready = false;
    this.#settler.loseAll(`The connection closed first: ${why}`);
    this.#effects.cancelAll();
    this.update();
  }

  /** A burst of patches, as after a stall, is reconciled once and not once for each. */
  #updateSoon(): void {
    if (this.now() - this.#updatedAt > this.clock.tickMs / 2 || this.#told === "connecting") this.update();
  }

  #differs([, , , , , { different }]: DifferentPacket): void {
    this.#difference = explainDifference(this.game, different);
  }

  #desync(): void {
    this.stats.desyncs++;
    this.listeners.emit("desync", this.confirmed.world.tick);
  }

  /** A new connection starts with a whole state, and tells again the outcomes that were missed. */
  #resynchronise(): void {
    this.#inbox = undefined;
    this.link.reconnect();
  }

  #take({ patch, outcomes, notes }: Report, large: boolean): void {
    const { confirmed, unsettled } = this;
    const news = notes?.welcome && this.#lineage.follow(notes.welcome, confirmed.world.tick);
    if (patch) confirmed.apply();
    const { tick } = confirmed.world;
    if (notes) this.#note(notes);
    const { reconciler } = this;
    const stale =
      (patch !== undefined || outcomes.length > 0) && this.#settler.take(outcomes, patch?.ack ?? null, tick);
    if (stale && reconciler) reconciler.stale = true;
    // A command's promise resolves in the next update, and the prediction must hold its outcome by then.
    if (outcomes.length > 0) this.#rest.end();
    if (patch === undefined) return this.#updateSoon();

    const { echo, inputAck, effects } = patch;
    this.#lineage.note(outcomes);
    const now = this.now();
    this.stats.patches++;
    // The time that a large first state takes says nothing of the round trip.
    if (echo && !(large && patch.whole))
      this.clock.echo(
        now - ((now - echo[0] + 1) % STAMP_WRAP) + 1,
        echo[1] / AGE_PARTS,
        tick + this.#extraLead,
        now,
      );
    unsettled.acknowledge(inputAck);
    unsettled.relayed.forgetUpTo(patch.whole ? Infinity : tick);
    for (const effect of effects) this.#effects.confirm(effect);
    if (!this.#paused) this.clock.behind.measure(now, tick);
    if (!this.#paused && this.#options.inputDelay > 0) this.clock.newest.measure(now, tick);
    if (notes?.checksum !== undefined) this.#verify(notes.checksum);
    if (reconciler) {
      reconciler.patched = true;
      reconciler.predictor.notePatch();
    }
    this.listeners.emit("patch");
    if (news?.resumed) this.listeners.emit("resumed", { rewound: news.rewound || tick < news.seen });
    if (news?.outdated) this.listeners.emit("outdated");
    this.#updateSoon();
  }

  #verify(checksum: number): void {
    this.stats.checks++;
    if (checksum === this.confirmed.checksum()) return;
    this.#desync();
    this.confirmed.repair();
    if (checksum !== this.confirmed.checksum()) this.#resynchronise();
  }

  #note({ welcome, paused, standing = false, relayed, extraLead }: Notes): void {
    this.#extraLead = extraLead ?? (welcome ? 0 : this.#extraLead);
    if (relayed && this.reconciler && this.unsettled.relayed.add(...relayed) <= this.tick)
      this.reconciler.stale = true;
    if (welcome) {
      if (this.status === "reconnecting") this.stats.reconnects++;
      this.me = welcome.me;
      // A spectator has nothing of its own to show early, and would only see guesses that are taken back.
      if (this.status === "connecting" && this.me === 0 && !this.#alwaysPredicts) this.reconciler = undefined;
      this.#pressAt = 0;
      this.seat.welcomed(welcome);
      if (this.status === "connecting")
        this.#settler.inherited = this.uplink.lastId = Math.max(0, welcome.received);
      this.uplink.welcomed(welcome);
      if (this.reconciler) {
        this.reconciler.lost = true;
        this.reconciler.predictor.me = welcome.me;
        this.reconciler.predictor.simulation.maxRewind = welcome.maxRewind;
      }
    }
    if (welcome || paused !== undefined) {
      this.#paused = this.uplink.paused = paused ?? false;
      this.confirmed.world.time.virtual.paused = standing;
      this.clock.reset();
      if (this.uplink.ready) this.status = this.#paused ? "paused" : "connected";
    }
  }

  #advance(): void {
    const { stats, clock, uplink } = this;
    const confirmedTick = this.confirmed.world.tick;
    const history = Math.ceil(this.#options.history * this.game.tickRate);
    const target = Math.min(Math.floor(this.predictedTime()), confirmedTick + history);
    const stepwise = this.listeners.has("tick") || this.#pressAt > this.tick;
    if (stepwise && confirmedTick - this.tick <= history) this.#catchUp(target);
    if (this.closed) return;
    this.#predict(target);

    // A prediction that waits for patches starts no tick.
    if (this.tick >= confirmedTick + history) this.#pressAt = 0;
    this.#flushInput();
    const now = this.now();
    const idleMs = Math.max(BEAT_MS, Math.min(BEAT_TICKS * clock.tickMs, SLOWEST_BEAT_MS));
    const beatMs = clock.ahead.samples < FIRST_BEATS && !this.#paused ? FIRST_BEAT_MS : idleMs;
    if (now - uplink.sentAt >= beatMs || now - uplink.beatAt >= BUSY_BEAT_MS) uplink.beat();
    // Time in which this client did not run, as in a background tab, says nothing of the connection.
    if (now - this.#updatedAt > SILENCE_MS / 2) this.#heardAt = now;
    if (now - this.#heardAt > SILENCE_MS) {
      this.#heardAt = now;
      this.link.reconnect();
    }
    stats.roundTrip = clock.roundTrip;
    stats.jitter = clock.ahead.spread * clock.tickMs;
    stats.lead = this.tick - confirmedTick;
    stats.interpolationDelay = (confirmedTick - this.interpolatedTime()) * clock.tickMs;
  }

  #predict(target: number, judge = true): void {
    const rollback = this.reconciler?.update(target, judge);
    if (rollback) this.listeners.emit("rollback", rollback);
  }

  /** Runs the ticks before `target` one by one, so that the page hears of each, and can give each its input. */
  #catchUp(target: number): void {
    const { reconciler } = this;
    this.#catchingUp = true;
    while (reconciler && !reconciler.lost && this.tick < target && this.status === "connected") {
      this.#pressAt = 0;
      this.#flushInput();
      if (this.tick + 1 === target) break;
      // Patches that have overtaken the prediction wait until it has reached them.
      this.#predict(this.tick + 1, this.tick >= this.confirmed.world.tick);
      this.#tell();
    }
    this.#catchingUp = false;
  }

  #flushInput(): void {
    if (this.#catchingUp) this.uplink.flushInput(this.tick + this.#options.inputDelay + 1);
    else if (this.tick >= this.#pressAt || this.status !== "connected")
      this.uplink.flushInput(this.dueTick());
  }

  #tell(): void {
    for (const event of this.#effects.events.splice(0)) this.listeners.emit(event.type, event);
    if (this.#told !== this.status) this.listeners.emit("status", (this.#told = this.status));
    if (this.#toldTick !== this.tick && this.status !== "closed")
      this.listeners.emit("tick", (this.#toldTick = this.tick));
  }
}
