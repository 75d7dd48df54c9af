import type { Entity } from "../../shared/ecs/storage/entities.ts";
import type { Outcome } from "../../shared/game/command.ts";
import type { Join } from "../../shared/game/frame.ts";
import type { Game } from "../../shared/game/game.ts";
import { CLOSE, messageFrame } from "../../shared/protocol/frames.ts";
import { finishPacket, ReportWriter } from "../../shared/protocol/packed/report.ts";
import {
  AGE_PARTS,
  type Lineage,
  type MessageLimits,
  type Notes,
  type Report,
  type SentEffect,
} from "../../shared/protocol/packets.ts";
import type { Destination, Replicator } from "../replication/replicator.ts";
import type { Viewer } from "../replication/viewer.ts";
import type { Gate } from "./gate.ts";
import { Line, type Link } from "./line.ts";
import type { SeatKey } from "./seat-key.ts";
import { StockIds } from "./stock-ids.ts";

/** What an outbox needs of the authority. */
export interface OutboxHost {
  readonly game: Game;
  readonly limits: MessageLimits & { readonly queuedBytes: number; readonly reconnectSeconds: number };
  readonly world: { readonly tick: number };
  readonly simulation: { readonly maxRewind: number };
  readonly clock: { tickAt(time: number): number };
  readonly replicator: Pick<Replicator, "checksum">;
  readonly traffic: { bytesOut: number };
  readonly gate: Gate;
  readonly lineage: Lineage;
  readonly paused: boolean;
  readonly standing: boolean;
  patchSoon(): void;
}

/** What an outbox needs of its session. */
interface Recipient {
  readonly entity: Entity;
  readonly join: Join | undefined;
  readonly viewer: Viewer;
  readonly key: SeatKey;
  readonly commands: { readonly ack: number; readonly received: number };
  readonly input: { readonly ack: number };
  close(code: number, reason: string): void;
}

/** All that goes to one client: patches and messages for a stock client, and packets for the SDK. */
export class Outbox implements Destination {
  /** Whether the last connection was the SDK's. */
  sdk = false;
  /** Whether this connection's hello has come. Packets flow from then on. */
  greeted = false;
  effects: SentEffect[] = [];
  line: Line | undefined;
  writer: ReportWriter;
  /** As this connection was last told. */
  extraLead = 0;
  readonly stockIds = new StockIds();
  readonly #session: Recipient;
  readonly #authority: OutboxHost;
  #outcomes: Outcome[] = [];
  #welcomeDue = false;
  #verify = false;
  #checkedAt = -Infinity;
  #stamp: number | undefined;
  #stampAt = 0;

  constructor(session: Recipient, authority: OutboxHost) {
    this.#session = session;
    this.#authority = authority;
    this.writer = new ReportWriter(authority.game);
  }

  get connected(): boolean {
    return this.line !== undefined;
  }

  get wants(): Destination["wants"] {
    if (this.line === undefined) return undefined;
    if (!this.sdk) return "stock";
    return this.greeted && this.#session.join === undefined ? "packed" : undefined;
  }

  attach(link: Link | undefined, sdk = this.sdk): void {
    const { game, gate, limits, traffic } = this.#authority;
    const tooSlow = (): void => {
      this.line = undefined;
      this.#session.close(CLOSE.tooSlow, `more than ${limits.queuedBytes} bytes were waiting for the client`);
    };
    this.line = link && new Line(link, gate, limits.queuedBytes, traffic, tooSlow);
    this.writer = new ReportWriter(game);
    this.sdk = sdk;
    this.greeted = this.#welcomeDue = false;
    this.#stamp = undefined;
    this.effects = [];
  }

  /** `known` are the outcomes that the client says it still lacks. */
  greet(verify: boolean, known: Outcome[]): void {
    this.sdk = this.greeted = this.#welcomeDue = true;
    this.#verify = verify;
    this.#checkedAt = -Infinity;
    this.#outcomes = known;
    this.#authority.patchSoon();
  }

  echo(stamp: number, now: number): void {
    // A paused room sends no patches, so this is how its clients know that it is still there.
    const pause = this.#pause();
    if (pause) return this.sendAlone([], pause);
    this.#stamp = stamp;
    this.#stampAt = this.#authority.clock.tickAt(now);
  }

  /** The room's clock has stopped, or has started again from another time. */
  clockChanged(): void {
    const pause = this.#pause();
    this.#stamp = undefined;
    if (this.sdk) this.sendAlone([], pause ?? { paused: false });
    else this.send(messageFrame("__paused", pause !== undefined));
  }

  addOutcome(outcome: Outcome, atOnce: boolean): void {
    if (!atOnce) this.#outcomes.push(outcome);
    else if (this.sdk) this.sendAlone([outcome]);
    else this.send(...this.#stockFrames([outcome]));
  }

  /** An outcome whose first telling still waits for its patch is not told twice, nor early. */
  repeatOutcome(outcome: Outcome): void {
    if (!this.#outcomes.includes(outcome)) this.addOutcome(outcome, true);
  }

  /** A packet with no patch. */
  sendAlone(outcomes: Outcome[], notes?: Notes): void {
    if (this.greeted) this.sendPacket(finishPacket(this.writer.begin({ outcomes, notes })));
  }

  /** A stock client gets its outcomes once their results are there. */
  sendStock(patch: Uint8Array): void {
    // A patch for one view is in the encoder's own buffer, which the next patch overwrites.
    this.send(
      this.#authority.gate.holding ? Buffer.from(patch) : patch,
      ...this.#stockFrames(this.#outcomes.splice(0)),
    );
  }

  sendPacket(packet: Uint8Array): void {
    this.line?.sendPacket(packet);
  }

  /** For a room that has failed: the outcomes that no patch will follow. */
  flushOutcomes(): void {
    for (const outcome of this.#outcomes.splice(0)) this.addOutcome(outcome, true);
  }

  send(...frames: Uint8Array[]): void {
    this.line?.send(frames);
  }

  takeReport(): Report {
    const { commands, input } = this.#session;
    const { tick } = this.#authority.world;
    const [outcomes, effects, stamp, whole] = [this.#outcomes, this.effects, this.#stamp, this.#welcomeDue];
    if (outcomes.length > 0) this.#outcomes = [];
    if (effects.length > 0) this.effects = [];
    this.#stamp = undefined;
    // An echo that waits behind a large packet would measure the wait, and not the network.
    const timely = stamp !== undefined && !this.line?.behind;
    const echo = timely ? ([stamp, Math.round((tick - this.#stampAt) * AGE_PARTS)] as const) : undefined;
    const patch = { whole, tick, ack: commands.ack, inputAck: input.ack, echo, effects };
    return { patch, outcomes, notes: this.#notes() };
  }

  #stockFrames(outcomes: readonly Outcome[]): Uint8Array[] {
    return outcomes
      .flatMap((each) => this.stockIds.outward(each) ?? [])
      .map((each) => messageFrame("outcome", each));
  }

  #pause(): Notes | undefined {
    const { paused, standing } = this.#authority;
    return standing ? { paused: true, standing } : paused ? { paused } : undefined;
  }

  #notes(): Notes | undefined {
    const { world, game, replicator, simulation, lineage } = this.#authority;
    const { entity, commands, viewer, key } = this.#session;
    let notes: Notes | undefined;
    if (this.#welcomeDue) {
      this.extraLead = 0;
      this.#welcomeDue = false;
      const { messageBytes, messageDepth, reconnectSeconds } = this.#authority.limits;
      const limits = { messageBytes, messageDepth };
      const seat = { seat: key.reveal(), holder: key.holder, reconnectSeconds };
      notes = {
        welcome: {
          me: entity,
          received: commands.received,
          maxRewind: simulation.maxRewind,
          limits,
          ...seat,
          ...((lineage.build || lineage.resumes > 0) && { lineage }),
        },
      };
      Object.assign(notes, this.#pause());
    }
    if (this.#verify && world.tick >= this.#checkedAt + game.tickRate) {
      this.#checkedAt = world.tick;
      notes = { ...notes, checksum: replicator.checksum(viewer) };
    }
    return notes;
  }
}
