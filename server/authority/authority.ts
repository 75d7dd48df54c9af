import { EventEmitter } from "node:events";
import type { Entity } from "../../shared/ecs/storage/entities.ts";
import { messageOf, SystemError } from "../../shared/ecs/fields/errors.ts";
import type { World } from "../../shared/ecs/world.ts";
import type { Command, Outcome } from "../../shared/game/command.ts";
import { collectEffects } from "../../shared/game/effect.ts";
import { EMPTY_FRAME, type Frame, type FrameResult } from "../../shared/game/frame.ts";
import type { Game } from "../../shared/game/game.ts";
import type { Match, MatchHooks, MatchPlayer, SettledCommand } from "../../shared/game/match.ts";
import type { Simulation } from "../../shared/game/simulation.ts";
import { CLOSE } from "../../shared/protocol/frames.ts";
import type { Lineage } from "../../shared/protocol/packets.ts";
import { DEFAULT_LIMITS, type Limits } from "../limits.ts";
import type { Log } from "../log.ts";
import { Replicator } from "../replication/replicator.ts";
import { type MatchOpening, openSimulation } from "../saves/open-simulation.ts";
import { resumedLineage, type Resumption } from "../saves/resumption.ts";
import { Edits } from "./edits.ts";
import { EffectRouter } from "./effect-router.ts";
import { Gate } from "./gate.ts";
import { HookRunner } from "./hook-runner.ts";
import { editOfFrame } from "./paused-frame.ts";
import { Relay } from "./relay.ts";
import type { Gathered } from "./roster.ts";
import type { Seat } from "./seat.ts";
import { Seating } from "./seating.ts";
import type { Session } from "./session.ts";
import { TickClock } from "./tick-clock.ts";
import { show } from "../../shared/text/suggest.ts";

/** While catching up, sockets get a turn after this many ticks, or their commands would all come late. */
const TICKS_PER_UPDATE = 4;
const MOVED = "the match has moved";

export interface AuthorityOptions {
  readonly roomId: string;
  readonly now: () => number;
  readonly log: Log;
  /** When the opening tick counts as run. It defaults to now. */
  readonly startAt?: number;
  readonly opening?: MatchOpening;
  /** For a match that goes on from elsewhere. `onStart` does not run. */
  readonly resumption?: Resumption;
  /** The id of this version of the game's code. */
  readonly build?: string;
  readonly limits?: Partial<Limits>;
  /** False runs ticks even while the game has paused its time. */
  readonly pauses?: boolean;
  /** They run after the game's own. */
  readonly hooks?: MatchHooks;
  /** Where the secrets of seats come from. Only a match in memory sets it, so that one seed gives one match. */
  readonly secretBytes?: (count: number) => Buffer;
}

export interface AuthorityEvents {
  /** A tick has ended. `frame` is all that reached it from outside. */
  tick: [frame: Frame];
  /** A tick, with its patch, took `ms`, and started `lateMs` after it was due. */
  timed: [ms: number, lateMs: number];
  /** A debugger, or a frame of a paused match, changed the world after the last tick and before the next. */
  edit: [edit: unknown];
  settled: [command: SettledCommand];
  patch: [];
  /** A frame of stepping has run, which may be none of a tick, or part of one. */
  held: [];
  /** The process stalled, and this much time was given up. */
  skipped: [ms: number];
  /** `locked` has changed. */
  lock: [];
  /** A seat was added, claimed or removed. */
  seats: [];
  end: [code: number, reason: string];
}

/** One match, decided. It has a clock and links, and knows of no socket, timer or room. */
export class Authority extends EventEmitter<AuthorityEvents> implements Match {
  readonly game: Game;
  readonly roomId: string;
  readonly limits: Required<Limits>;
  readonly opening: MatchOpening;
  readonly lineage: Lineage;
  readonly gate = new Gate((error) => this.report(error));
  readonly log: Log;
  readonly simulation: Simulation;
  readonly world: World;
  readonly replicator: Replicator;
  readonly relay: Relay | undefined;
  readonly clock: TickClock;
  readonly seating: Seating;
  readonly sessions: Set<Session>;
  readonly traffic = { bytesIn: 0, bytesOut: 0 };
  readonly hooks: HookRunner;
  readonly secretBytes: AuthorityOptions["secretBytes"];
  ended = false;
  locked = false;
  /** Whether a debugger holds the room. */
  paused = false;
  /** Whether clients have been told of the game's own pause. */
  standing = false;
  /** Hears of a fault that would end the match. If it gives true, it has frozen the match and will replace it. */
  rescue: ((error: unknown) => boolean) | undefined;
  readonly #pauses: boolean;
  readonly #effects: EffectRouter;
  #running: { gathered: Gathered; result: FrameResult } | undefined;
  #settled: SettledCommand[] = [];
  readonly #edits: Edits = new Edits(this);
  #patchWanted = false;

  constructor(game: Game, options: AuthorityOptions) {
    super();
    const { roomId, now, log, startAt = now(), opening, limits, hooks, pauses = true } = options;
    this.#pauses = pauses;
    this.secretBytes = options.secretBytes;
    this.game = game;
    this.roomId = roomId;
    this.log = log;
    this.seating = new Seating(this, game);
    this.sessions = this.seating.sessions;
    this.limits = { ...DEFAULT_LIMITS, ...limits };
    const { resumption, build = "" } = options;
    const bounds = { maxRewind: this.limits.rewindSeconds, maxEntities: this.limits.entities };
    this.opening = { ...bounds, ...opening, ...(resumption && { save: resumption.save }) };
    const { simulation, warnings } = openSimulation(game, this.opening, {
      onError: (error) => this.report(error),
      definitions: resumption?.definitions,
    });
    this.simulation = simulation;
    this.world = simulation.world;
    this.lineage = resumption
      ? resumedLineage(resumption.lineage, build, this.world.tick)
      : { build, resumes: 0, resumedAt: [] };
    for (const warning of warnings) log.warn({ room: roomId }, warning);
    this.replicator = new Replicator(this.simulation, (message) => log.warn({ room: roomId }, message));
    this.clock = new TickClock(now, game.tickRate, this.world.tick, startAt);
    if (game.definition.relayInputs) this.relay = new Relay(this.simulation, this.seating.audience);
    this.#effects = new EffectRouter(this.simulation, this.seating.audience);
    collectEffects(this.world, this.#effects);
    const given = [game.definition.hooks, hooks].filter((each) => each !== undefined);
    this.hooks = new HookRunner(this, given, ({ hook, player }, error) =>
      this.report(new SystemError("hook", hook, this.world.tick, error), player),
    );
    if (resumption === undefined) this.hooks.started();
    else this.seating.restore(resumption.company);
    this.locked ||= resumption?.company.locked ?? false;
  }

  get nextTick(): number {
    return this.world.tick + 1;
  }

  get players(): readonly MatchPlayer[] {
    return this.seating.players;
  }

  get spectators(): readonly MatchPlayer[] {
    return this.seating.spectators;
  }

  /** What reached the tick that is running, or else the last that began. */
  get frame(): Frame {
    return this.#running?.gathered.frame ?? EMPTY_FRAME;
  }

  /** Seats a client, or throws why not. Only the join options that the game declares are read. */
  join(sessionId: string, joinOptions: unknown, auth?: unknown): Session {
    return this.seating.join(sessionId, joinOptions, auth);
  }

  leave(seat: Seat): void {
    this.seating.leave(seat);
  }

  issue(command: Pick<Command, "name">, payload: unknown, player: Entity = 0): Promise<Outcome> {
    const sender = this.seating.senderOf(player);
    if (sender) return sender.issue(command?.name, payload, true);
    return Promise.resolve({ id: 0, ok: false, reason: "dead", message: `Entity ${player} is no player.` });
  }

  addBot(joinOptions: Readonly<Record<string, unknown>> = {}): string {
    return this.seating.addBot(joinOptions);
  }

  kick(sessionId: string, reason = "removed from the match"): void {
    if (typeof sessionId !== "string")
      this.log.warn(
        { room: this.roomId },
        `nobody was kicked: kick takes a player's sessionId, got ${show(sessionId)}`,
      );
    this.seating.roster.seats.find((seat) => seat.sessionId === sessionId)?.close(CLOSE.kicked, reason);
  }

  lock(): void {
    this.#setLocked(true);
  }

  unlock(): void {
    this.#setLocked(false);
  }

  /** For a room that has no client left. One more tick runs first, in which the last reach the game's `onLeave`. */
  endDeserted(): void {
    try {
      if (!this.ended && this.seating.roster.hasLeaves) this.#tick();
    } catch (error) {
      this.#fail(error);
    }
    this.end("every player has left");
  }

  end(reason = "the match has ended"): void {
    this.close(CLOSE.ended, reason);
  }

  /** Ends the match with a close code. Clients get the last whole tick, and an outcome for every command. */
  close(code: number, reason: string): void {
    if (this.ended) return;
    this.ended = true;
    this.#edits.apply();
    for (const sender of this.seating.senders) sender.refuseAll("closed", `The room closed: ${reason}`);
    if (code !== CLOSE.failed && !this.world.schedules.midTick) this.patchNow();
    this.hooks.ended(reason);
    for (const seat of this.seating.roster.seats) seat.close(code, reason);
    this.emit("end", code, reason);
  }

  /** The match goes on in another process, or under other rules. No hook runs, and clients are told to reconnect. */
  moved(): void {
    this.gate.discard();
    this.hooks.silence();
    if (this.ended) return;
    this.ended = true;
    this.#edits.apply();
    for (const session of this.sessions) session.drop();
    for (const sender of this.seating.senders) sender.refuseAll("closed", `The room closed: ${MOVED}`);
    for (const seat of this.seating.roster.seats) seat.close(CLOSE.moved, MOVED);
    this.emit("end", CLOSE.moved, MOVED);
  }

  /** Makes a debugger's change between ticks, whole or not at all. `edit` is the plain data to record it by. */
  edit<T>(edit: unknown, apply: () => T): Promise<T> {
    return this.#edits.add(apply, () => {
      this.emit("edit", edit);
      this.patchSoon();
    });
  }

  /** Asks for a patch even if no tick runs, as for an edit or a new client in a paused room. */
  patchSoon(): void {
    this.#patchWanted = true;
  }

  noteSettled(command: SettledCommand): void {
    if (!(this.paused || this.standing) || command.payload !== undefined) this.#settled.push(command);
    this.emit("settled", command);
  }

  /** Runs the ticks that are due, and gives the time at which to call again. */
  update(): number {
    const { clock, world } = this;
    let now = (clock.lastUpdate = clock.now());
    try {
      this.#boundCatchUp(now);
      this.seating.expire(now);
      for (let ran = 0; ran < TICKS_PER_UPDATE && !this.ended && !this.gate.stopsTicks; ran++) {
        const lateMs = now - clock.dueAt(this.nextTick);
        if (lateMs < -1e-6) break;
        const ticked = this.#tick();
        const start = now;
        now = clock.now();
        if (ticked) this.emit("timed", now - start, Math.max(0, lateMs));
        if (world.stepping.enabled || this.paused || this.standing || this.#stands) this.#hold(now);
      }
    } catch (error) {
      this.#fail(error);
    }
    return clock.dueAt(this.nextTick);
  }

  #fail(error: unknown): void {
    this.report(error);
    if (this.rescue?.(error)) return;
    const name = error instanceof SystemError ? `"${error.system}"` : "the room";
    this.close(CLOSE.failed, `${name} failed at tick ${this.world.tick}`);
  }

  #setLocked(locked: boolean): void {
    if (this.locked === locked) return;
    this.locked = locked;
    this.emit("lock");
  }

  #boundCatchUp(now: number): void {
    const { clock, game, limits } = this;
    const excess = Math.floor(clock.tickAt(now) - this.nextTick - limits.catchUpSeconds * game.tickRate);
    if (excess <= 0) return;
    clock.skip(excess);
    const ms = Math.round(excess * clock.tickMs);
    this.log.warn(
      { room: this.roomId, tick: this.world.tick, ms },
      `the process stalled: ${ms} ms of play are skipped`,
    );
    for (const { outbox } of this.sessions) outbox.clockChanged();
    this.emit("skipped", ms);
  }

  /** Whether the game has paused its time. The tick in which it did so runs to its end. */
  get #stands(): boolean {
    const { time, schedules } = this.world;
    return time.virtual.paused && this.#pauses && !schedules.midTick;
  }

  /** While a debugger or the game holds the room, its clock stands, and a frame is still due once a tick. */
  #hold(now: number): void {
    const { clock, world } = this;
    clock.skip(Math.floor(clock.tickAt(now) + 1e-6) - world.tick);
    if (this.paused !== world.stepping.enabled || this.standing !== this.#stands) {
      this.#patchWanted ||= this.#stands;
      this.standing = this.#stands;
      this.paused = world.stepping.enabled;
      for (const { outbox } of this.sessions) outbox.clockChanged();
    }
    if (this.#patchWanted && !world.schedules.midTick) this.patchNow();
    this.emit("held");
  }

  readonly #beginTick = (): void => {
    const gathered = this.seating.roster.gather(this.world.tick);
    this.#running =
      gathered.frame === EMPTY_FRAME
        ? undefined
        : { gathered, result: this.simulation.apply(gathered.frame) };
  };

  /** Nothing of a tick leaves the authority until the whole of it has run. */
  #tick(): boolean {
    if (!this.world.schedules.midTick) this.hooks.tellLeaves();
    if (this.ended || this.gate.stopsTicks) return false;
    if (this.#stands) return (this.#applyPaused(), false);
    if (!this.simulation.advance(this.#beginTick)) return false;
    this.emit("tick", this.frame);
    this.#conclude(this.paused || this.world.tick % this.game.patchTicks === 0);
    if (this.relay && this.world.tick % this.game.tickRate === 0) this.relay.evenOut();
    this.seating.runBots();
    return true;
  }

  /** In the game's pause no tick runs, but players still come, go and give commands. */
  #applyPaused(): void {
    if (this.world.stepping.enabled) return;
    const gathered = this.seating.roster.gather(this.world.tick, true);
    if (gathered.frame === EMPTY_FRAME) return;
    this.#running = { gathered, result: this.simulation.applyPaused(gathered.frame) };
    this.emit("edit", editOfFrame(gathered.frame));
    this.#conclude(true);
  }

  /** Tells seats, clients and hooks what the last frame came to. */
  #conclude(patch: boolean): void {
    const running = this.#running;
    if (running) this.seating.roster.finish(running.gathered, running.result);
    const results = { commands: this.#settled, effects: this.#effects.takeNew() };
    this.#settled = [];
    for (const seat of running?.gathered.joining ?? []) this.seating.seated(seat);
    this.#edits.apply();
    if (patch) this.patchNow();
    if (running) this.seating.tell(running.gathered);
    this.hooks.ticked(results);
  }

  /** Call it between ticks. */
  patchNow(): void {
    this.#patchWanted = false;
    this.#effects.deliver();
    this.replicator.patch(this.sessions);
    for (const session of this.sessions) if (session.join === undefined) session.onAdmitted?.();
    this.emit("patch");
  }

  /** Logs a fault of the game's code. */
  report(error: unknown, player?: string): void {
    const about =
      error instanceof SystemError ? { tick: error.tick, system: error.system } : { tick: this.world.tick };
    this.log.error({ room: this.roomId, ...about, ...(player && { player }), err: error }, messageOf(error));
  }
}
