import type { Entity } from "../../shared/ecs/storage/entities.ts";
import type { Outcome } from "../../shared/game/command.ts";
import type { Join } from "../../shared/game/frame.ts";
import { CLOSE, messageFrame, packetFrame } from "../../shared/protocol/frames.ts";
import {
  AGE_PARTS,
  type MessageLimits,
  type Notes,
  packOutcome,
  type Report,
  type SentEffect,
} from "../../shared/protocol/packets.ts";
import type { Replicator, Viewer } from "../replication/replicator.ts";

/** A connection, as the authority needs it. */
export interface Link {
  /** Sends Colyseus frames, in one write if it can. */
  send(frames: readonly Uint8Array[]): void;
  /** How much of what was sent the network has not taken yet. */
  queuedBytes(): number;
}

/** What an outbox needs of the authority. */
export interface OutboxHost {
  readonly game: { readonly tickRate: number };
  readonly limits: MessageLimits & { readonly queuedBytes: number };
  readonly world: { readonly tick: number };
  readonly simulation: { readonly maxRewind: number };
  readonly clock: { tickAt(time: number): number };
  readonly replicator: Pick<Replicator, "checksum">;
  readonly traffic: { bytesOut: number };
  readonly paused: boolean;
  patchSoon(): void;
}

/** What an outbox needs of its session. */
interface Recipient {
  readonly entity: Entity;
  readonly join: Join | undefined;
  readonly viewer: Viewer | undefined;
  readonly commands: { readonly ack: number; readonly received: number };
  readonly input: { readonly ack: number };
  close(code: number, reason: string): void;
}

/** All that goes to one client: outcomes as messages for a stock client, and reports for the SDK. */
export class Outbox {
  /** Whether the client has ever said hello. */
  sdk = false;
  /** Whether this connection's hello has come. Reports flow from then on. */
  greeted = false;
  effects: SentEffect[] = [];
  readonly #session: Recipient;
  readonly #authority: OutboxHost;
  #link: Link | undefined;
  #outcomes: Outcome[] = [];
  #welcomeDue = false;
  #verify = false;
  #checkedAt = -Infinity;
  #stamp: number | undefined;
  #stampAt = 0;
  #inputAck = 0;

  constructor(session: Recipient, authority: OutboxHost) {
    this.#session = session;
    this.#authority = authority;
  }

  get connected(): boolean {
    return this.#link !== undefined;
  }

  attach(link: Link | undefined): void {
    this.#link = link;
    this.greeted = this.#welcomeDue = false;
    this.#stamp = undefined;
    this.effects = [];
  }

  /** `known` are the outcomes that the client says it still lacks. */
  greet(verify: boolean, known: Outcome[]): void {
    this.sdk = this.greeted = this.#welcomeDue = true;
    this.#verify = verify;
    this.#outcomes = known;
    this.#authority.patchSoon();
  }

  echo(stamp: number, now: number): void {
    // A paused room sends no patches, so this is how its clients know that it is still there.
    if (this.#authority.paused) return this.sendAlone([], { paused: true });
    this.#stamp = stamp;
    this.#stampAt = this.#authority.clock.tickAt(now);
  }

  /** The room's clock has stopped, or has started again from another time. */
  clockChanged(paused: boolean): void {
    this.#stamp = undefined;
    if (this.greeted) this.sendAlone([], { paused });
    else if (!this.sdk) this.send(messageFrame("__paused", paused));
  }

  addOutcome(outcome: Outcome, atOnce: boolean): void {
    if (!atOnce) this.#outcomes.push(outcome);
    else if (this.greeted) this.sendAlone([outcome]);
    else if (!this.sdk) this.send(messageFrame("outcome", outcome));
  }

  /** An outcome whose first telling still waits for its patch is not told twice, nor early. */
  repeatOutcome(outcome: Outcome): void {
    if (!this.#outcomes.includes(outcome)) this.addOutcome(outcome, true);
  }

  sendAlone(outcomes: Outcome[], notes: Notes = {}): void {
    this.send(packetFrame([null, 0, null, outcomes.map(packOutcome), [], notes] satisfies Report));
  }

  /** Sends a patch with what belongs to it. A stock client gets its outcomes once their results are there. */
  sendPatch(patch: Uint8Array): void {
    if (this.#link === undefined) return;
    const outcomes = this.#outcomes;
    if (outcomes.length > 0) this.#outcomes = [];
    const report = this.greeted ? this.#report(outcomes) : undefined;
    if (report) this.send(packetFrame(report), patch);
    else if (this.sdk || outcomes.length === 0) this.send(patch);
    else this.send(patch, ...outcomes.map((outcome) => messageFrame("outcome", outcome)));
  }

  /** For a room that has failed: the outcomes that no patch will follow. */
  flushOutcomes(): void {
    for (const outcome of this.#outcomes.splice(0)) this.addOutcome(outcome, true);
  }

  send(...frames: Uint8Array[]): void {
    const link = this.#link;
    if (link === undefined) return;
    const { limits, traffic } = this.#authority;
    // A patch that is left out would leave the client's state wrong for good, so the client goes instead.
    if (link.queuedBytes() > limits.queuedBytes) {
      this.#link = undefined;
      return this.#session.close(
        CLOSE.tooSlow,
        `more than ${limits.queuedBytes} bytes were waiting for the client`,
      );
    }
    for (const frame of frames) traffic.bytesOut += frame.length;
    link.send(frames);
  }

  #report(outcomes: Outcome[]): Report | undefined {
    const { commands, input } = this.#session;
    const { effects } = this;
    const notes = this.#notes();
    const stamp = this.#stamp;
    const news = notes !== undefined || outcomes.length > 0 || effects.length > 0;
    if (!news && stamp === undefined && input.ack === this.#inputAck) return undefined;
    const age = Math.round((this.#authority.world.tick - this.#stampAt) * AGE_PARTS);
    const report: Report = [
      commands.ack,
      (this.#inputAck = input.ack),
      stamp === undefined ? null : [stamp, age],
    ];
    if (news) report.push(outcomes.map(packOutcome), effects);
    if (notes) report.push(notes);
    if (effects.length > 0) this.effects = [];
    this.#stamp = undefined;
    return report;
  }

  #notes(): Notes | undefined {
    const { world, game, replicator, simulation, paused } = this.#authority;
    const { entity, commands, join, viewer } = this.#session;
    let notes: Notes | undefined;
    if (this.#welcomeDue && join === undefined) {
      this.#welcomeDue = false;
      const { messageBytes, messageDepth } = this.#authority.limits;
      const limits = { messageBytes, messageDepth };
      notes = {
        welcome: { me: entity, received: commands.received, maxRewind: simulation.maxRewind, limits },
      };
      if (paused) notes.paused = true;
    }
    if (this.#verify && world.tick >= this.#checkedAt + game.tickRate) {
      this.#checkedAt = world.tick;
      notes = { ...notes, checksum: replicator.checksum(viewer) };
    }
    return notes;
  }
}
