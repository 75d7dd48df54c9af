import { encode } from "@colyseus/schema";
import { messageOf } from "../../shared/ecs/fields/errors.ts";
import { isRecord } from "../../shared/ecs/fields/plain-data.ts";
import type { Outcome } from "../../shared/game/command.ts";
import { fingerprintOf } from "../../shared/game/description.ts";
import type { Join } from "../../shared/game/frame.ts";
import { changeInput } from "../../shared/game/input.ts";
import {
  CLOSE,
  FRAME,
  messageFrame,
  packetFrame,
  packetStart,
  unpackBody,
} from "../../shared/protocol/frames.ts";
import { type InputPacket, readInput } from "../../shared/protocol/packed/input-packet.ts";
import { MAX_KNOWN } from "../../shared/protocol/packed/known-values.ts";
import {
  BEAT,
  COMMAND,
  type DifferentPacket,
  HELLO,
  HELLO_BYTES,
  isHello,
  PROTOCOL_VERSION,
  STAMP_WRAP,
} from "../../shared/protocol/packets.ts";
import { scanMessage } from "../../shared/protocol/scan-message.ts";
import { SEAT_TYPE } from "../../shared/protocol/seat.ts";
import { show } from "../../shared/text/suggest.ts";
import type { Replicator } from "../replication/replicator.ts";
import { Allowance } from "./allowance.ts";
import { DifferentGame } from "./different-game.ts";
import type { Link } from "./line.ts";
import { Outbox, type OutboxHost } from "./outbox.ts";
import { payloadStart } from "./payload-start.ts";
import type { Relay } from "./relay.ts";
import { type SavedSeat, Seat, type SeatHost } from "./seat.ts";
import type { SeatKey } from "./seat-key.ts";
import type { Unchecked } from "./sender.ts";
import { Transit } from "./transit.ts";

/** How far ahead a client may stamp a command or an input. One from further off takes the next tick. */
const MAX_LEAD_SECONDS = 1;
/** The SDK is heard several times a second. After this long without a word, its input is let go. */
const SILENCE_MS = 1500;
const MAX_CAUSES = 64;
const INVALID_PAYLOAD = 4217;

/** What a session needs of the authority. */
export type SessionHost = SeatHost &
  OutboxHost & {
    readonly clock: { readonly lastUpdate: number; now(): number };
    readonly traffic: { bytesIn: number };
    readonly relay: Relay | undefined;
    emit(event: "seats"): void;
    readonly replicator: Pick<Replicator, "addViewer" | "fullState" | "startPacked">;
  };

/** One client's seat. It checks all that the client sends, and lasts through a reconnect. */
export class Session extends Seat<SessionHost> {
  readonly outbox: Outbox = new Outbox(this, this.authority);
  readonly viewer = this.authority.replicator.addViewer();
  /** Hears that the authority has ended the seat, so that the connection can be closed. */
  onClose: (code: number, reason: string) => void = () => {};
  /** Hears that the player's entity is in the state. */
  onAdmitted: (() => void) | undefined;
  /** In milliseconds, as the client claims it. Whatever is decided by it must be bounded. */
  roundTrip: number | undefined;
  readonly #messages = new Allowance(this.authority.limits.messagesPerSecond, 4);
  readonly #commands = new Allowance(this.authority.limits.commandsPerSecond, 2);
  #heardAt = 0;
  #transit = new Transit();
  readonly key: SeatKey;
  /** When the seat of a client that has dropped is given up, on the authority's clock. */
  keptUntil = Infinity;

  constructor(authority: SessionHost, join: Join, spectator: boolean, auth: unknown, key: SeatKey) {
    super(authority, join, spectator, auth);
    this.key = key;
  }

  override save(): SavedSeat {
    const { hash, holder } = this.key;
    return { ...super.save(), stockIds: this.outbox.stockIds.save(), key: { hash, holder } };
  }

  override get silent(): boolean {
    return this.outbox.sdk && this.authority.clock.lastUpdate - this.#heardAt > SILENCE_MS;
  }

  /** Starts a connection, and gives the frame of its first Colyseus state. For the `sdk`, that is empty. */
  attach(link: Link, sdk = false): Uint8Array {
    this.outbox.attach(link, sdk);
    this.player.connected = true;
    this.keptUntil = Infinity;
    const state = sdk ? Uint8Array.of(FRAME.state) : this.authority.replicator.fullState(this.viewer);
    this.outbox.line?.allow(state.length);
    return state;
  }

  /** The connection is lost. The entity stays, and stops. */
  drop(): void {
    this.outbox.attach(undefined);
    this.input.release();
    const { clock, limits } = this.authority;
    if (this.player.connected) this.keptUntil = clock.now() + limits.reconnectSeconds * 1000;
    this.player.connected = false;
  }

  close(code: number, reason: string): void {
    if (this.gone) return;
    this.authority.leave(this);
    this.authority.gate.pass(() => this.onClose(code, reason));
  }

  /** Checks a frame, and handles it if it is the SDK's. Gives true if it is safe, and Colyseus's to handle. */
  receive(frame: Uint8Array): boolean {
    if (this.gone) return false;
    const { limits, clock, traffic } = this.authority;
    const now = (this.#heardAt = clock.now());
    traffic.bytesIn += frame.length;
    // The server sets the pace of these, so they are not held against the client.
    if (frame.length === 1 && frame[0] === FRAME.piece && this.outbox.line?.pieceTaken()) return false;
    if (!this.#messages.take(now)) {
      this.close(CLOSE.tooManyMessages, `more than ${limits.messagesPerSecond} messages a second`);
      return false;
    }
    const packet = packetStart(frame);
    const start = packet || payloadStart(frame);
    let problem: string | undefined;
    const hello = packet > 0 && !this.outbox.greeted && isHello(frame, packet);
    const most = Math.max(limits.messageBytes, hello ? HELLO_BYTES : 0);
    if (frame.length > most) problem = `a message of more than ${most} bytes`;
    else if (frame[0] === FRAME.packed) problem = this.#packedInput(frame, now);
    else if (frame[0] === FRAME.piece) problem = "an answer to a piece that was not sent";
    else if (start < 0) problem = "the message has no type";
    else if (start < frame.length) problem = scanMessage(frame, start, limits.messageDepth);
    if (problem === undefined && packet > 0 && !this.#packet(frame.subarray(start), now))
      problem = "a broken packet";
    if (problem !== undefined) this.close(CLOSE.badMessage, problem);
    return problem === undefined && packet === 0 && frame[0] !== FRAME.packed;
  }

  /** A stock client's message. */
  message(type: string | number, payload: unknown): void {
    if (this.gone) return;
    const due = this.authority.nextTick;
    if (type === "input") return this.#input(payload, due);
    if (type === SEAT_TYPE) return this.outbox.send(messageFrame(SEAT_TYPE, this.key.reveal()));
    if (!isRecord(payload)) return this.#command({ id: undefined, name: type, payload, due });
    const { id, ...rest } = payload;
    this.#command({ id, name: type, payload: rest, due });
  }

  readonly #tell = (outcome: Outcome, atOnce: boolean): void => {
    this.commands.remember(outcome);
    this.outbox.addOutcome(outcome, atOnce);
  };

  /** Gives what is wrong with it, if anything. */
  #packedInput(frame: Uint8Array, now: number): string | undefined {
    const { game, limits } = this.authority;
    let input: InputPacket;
    try {
      input = readInput(game.input.fields, frame, limits.messageDepth);
    } catch (error) {
      return `a broken input: ${messageOf(error)}`;
    }
    this.#input(input.values, this.#due(input.tick), input.sequence, input.causes);
    this.outbox.echo(input.stamp, now);
    return undefined;
  }

  #packet(body: Uint8Array, now: number): boolean {
    let packet: unknown;
    try {
      packet = unpackBody(body);
    } catch {
      return false;
    }
    if (!Array.isArray(packet) || !Number.isInteger(packet[1])) return false;
    const [kind, stamp, a, b, c, d, e, f, g] = packet as unknown[];
    const heldMs = this.#transit.delayOf(stamp as number, now);
    if (kind === HELLO && !this.outbox.greeted) {
      this.#hello(a, b, c === true, Array.isArray(d) ? d : [], Array.isArray(e) ? e : []);
      if (f === true) this.#newClient();
    } else if (kind === COMMAND) {
      const causes = f;
      const named =
        Array.isArray(causes) &&
        causes.length <= MAX_CAUSES &&
        causes.every((each) => typeof each === "string");
      const extras = { ...(Number.isFinite(e) && { seen: e as number }), ...(named && { causes }) };
      this.#command(
        { id: a, name: c, payload: d, due: this.#due(b), ...extras },
        this.#age(b, heldMs + (Number.isFinite(g) ? (g as number) : 0)),
      );
    } else if (kind === BEAT) {
      if (typeof a === "number" && a >= 0 && a < STAMP_WRAP) this.roundTrip = a;
    } else {
      return false;
    }
    this.outbox.echo(stamp as number, now);
    return true;
  }

  #hello(
    version: unknown,
    fingerprint: unknown,
    verify: boolean,
    unsettled: unknown[],
    digests: unknown[],
  ): void {
    const { game, replicator } = this.authority;
    if (version === PROTOCOL_VERSION && fingerprint === fingerprintOf(game)) {
      const known = [...new Set(unsettled)].flatMap((id) => this.commands.outcomeOf(id as number) ?? []);
      replicator.startPacked(
        this.viewer,
        digests.slice(0, MAX_KNOWN).map((each) => (typeof each === "number" ? each : -2)),
      );
      return this.outbox.greet(verify, known);
    }
    const { different, code, message } = new DifferentGame(game);
    this.outbox.send(packetFrame([null, 0, null, [], [], { different }] satisfies DifferentPacket));
    this.close(code, message);
  }

  /** It counts its inputs from the start, and goes on from the last client's command ids. */
  #newClient(): void {
    this.key.holder++;
    this.#transit = new Transit();
    this.input.ack = 0;
  }

  /** In seconds. Ticks stand in a pause, and a client's stamps stand while its device sleeps, so both are asked. */
  #age(tick: unknown, waitedMs: number): number {
    const { nextTick, game } = this.authority;
    const late = Number.isSafeInteger(tick) ? (nextTick - (tick as number)) / game.tickRate : 0;
    return Math.max(late, waitedMs / 1000);
  }

  #due(tick: unknown): number {
    const { nextTick, game } = this.authority;
    const asked = Number.isSafeInteger(tick) ? (tick as number) : nextTick;
    return asked > nextTick && asked <= nextTick + MAX_LEAD_SECONDS * game.tickRate ? asked : nextTick;
  }

  #input(changes: unknown, due: number, sequence?: number, causes?: readonly string[]): void {
    try {
      this.input.add(changeInput(this.authority.game, this.input.latest, changes), due, sequence, causes);
      if (!causes) this.authority.relay?.pass(this.entity, due, this.input.latest);
    } catch (error) {
      // An input has no outcome, so the fault goes to the client's `onError`.
      const frame = [FRAME.error];
      const at = { offset: 1 };
      encode.number(frame, INVALID_PAYLOAD, at);
      encode.string(frame, messageOf(error), at);
      this.outbox.send(Uint8Array.from(frame));
    }
  }

  #command({ id: given, ...order }: Omit<Unchecked, "id"> & { id: unknown }, age = 0): void {
    const { commands } = this;
    const named = given !== undefined && given !== null;
    if (named && !(Number.isSafeInteger(given) && (given as number) >= 0)) {
      const message = `id: expected a whole number from 0 up, got ${show(given)}`;
      return this.refuseAtOnce(commands.name(), order.name, "malformed", message, this.#tell);
    }
    let id = named ? (given as number) + 0 : commands.name();
    if (named && !this.outbox.sdk) {
      if (this.outbox.stockIds.unsure) this.authority.emit("seats");
      id = this.outbox.stockIds.inward(id, commands.received);
    }
    if (named && id <= commands.received) return this.#repeated(id);
    if (named) commands.received = id;
    if (this.#commands.take(this.authority.clock.now()))
      return this.enqueue({ ...order, id }, this.#tell, age);
    const { commandsPerSecond } = this.authority.limits;
    this.refuseAtOnce(
      id,
      order.name,
      "rate_limited",
      `More than ${commandsPerSecond} commands a second.`,
      this.#tell,
    );
  }

  #repeated(id: number): void {
    if (this.commands.isWaiting(id)) return;
    const message = `id ${id} is too old: ids must rise, and ${this.commands.received} has been used`;
    const outcome = this.commands.outcomeOf(id) ?? { id, ok: false, reason: "malformed", message };
    this.outbox.repeatOutcome(outcome);
  }
}
