import type { Command, Outcome } from "../../shared/game/command.ts";
import { fingerprintOf } from "../../shared/game/description.ts";
import type { Order } from "../../shared/game/frame.ts";
import type { Game } from "../../shared/game/game.ts";
import type { Input } from "../../shared/game/input-line.ts";
import { FRAME, packetFrame, packetStart } from "../../shared/protocol/frames.ts";
import { inputFrame, readInput } from "../../shared/protocol/packed/input-packet.ts";
import {
  BEAT,
  COMMAND,
  HELLO,
  type MessageLimits,
  type Packet,
  PROTOCOL_VERSION,
  STAMP_WRAP,
  type Welcome,
} from "../../shared/protocol/packets.ts";
import { scanMessage } from "../../shared/protocol/scan-message.ts";
import type { Link } from "./link.ts";
import type { Unsettled } from "./unsettled.ts";
import { type Namer, WantedInput } from "./wanted-input.ts";
import type { ClientStats } from "../stats.ts";

/** In place of a number that is not known yet, when a packet is measured. None takes more bytes. */
const LARGEST = Number.MAX_SAFE_INTEGER;

function commandPacket(
  { id, due, name, payload, seen, causes }: Order,
  stamp: number,
  waitedMs?: number,
): Packet {
  const packet: Packet = [COMMAND, stamp, id, due, name, payload, seen ?? null, causes ?? null];
  if (waitedMs) packet.push(waitedMs);
  return packet;
}

/** Everything that the client sends. Between a drop and the next welcome, it holds all back. */
export class Uplink {
  /** When the last packet left. */
  sentAt = -Infinity;
  beatAt = -Infinity;
  ready = false;
  /** The id of the last command. */
  lastId = 0;
  paused = false;
  name: Namer = () => undefined;
  readonly #game: Game;
  readonly #link: Link;
  readonly #unsettled: Unsettled;
  readonly #stats: ClientStats;
  readonly #now: () => number;
  readonly #wanted: WantedInput;
  #inputDue = -Infinity;
  #sequence = 0;
  #limits: MessageLimits | undefined;

  constructor(game: Game, link: Link, unsettled: Unsettled, stats: ClientStats, now: () => number) {
    this.#game = game;
    this.#link = link;
    this.#unsettled = unsettled;
    this.#stats = stats;
    this.#now = now;
    this.#wanted = new WantedInput(game);
  }

  hello(verify: boolean, known: readonly number[]): void {
    const unsettled = this.#unsettled.commands.map(({ order }) => order.id);
    const fresh = this.#limits === undefined;
    this.#send([
      HELLO,
      this.#stamp(),
      PROTOCOL_VERSION,
      fingerprintOf(this.#game),
      verify,
      unsettled,
      known,
      fresh,
    ]);
  }

  /** The server lets go of a dropped player's input, so the prediction must not hold on to it. */
  dropped(): void {
    this.ready = false;
    this.#unsettled.releaseInput();
    this.#wanted.forgetSent();
    this.#inputDue = -Infinity;
  }

  /** Sends the commands that never reached the server. The others are settled there, or will be. */
  welcomed({ received, limits }: Welcome): void {
    this.#limits = limits;
    this.ready = true;
    for (const command of this.#unsettled.commands) {
      const { order, madeAt } = command;
      if (order.id <= received) continue;
      const { expires } = this.#typeOf(order);
      const waitedMs = expires === undefined ? 0 : Math.round(this.#now() - madeAt);
      command.unpredicted ||= waitedMs > (expires ?? 0) * 1000;
      this.#send(commandPacket(order, this.#stamp(), waitedMs));
    }
  }

  /** The server sends a large packet no faster than its pieces are answered. */
  tookPiece(): void {
    this.#write(Uint8Array.of(FRAME.piece));
  }

  beat(): void {
    this.beatAt = this.#now();
    if (this.ready) this.#send([BEAT, this.#stamp(), Math.round(this.#stats.roundTrip)]);
  }

  command(order: Order): Promise<Outcome> {
    const due = Math.max(order.due, this.#unsettled.commands.at(-1)?.order.due ?? 0);
    const queued = { ...order, due };
    const longestWait = this.#typeOf(order).expires === undefined ? 0 : LARGEST;
    const excess = this.#excess(commandPacket(queued, STAMP_WRAP - 1, longestWait));
    if (excess !== undefined)
      return Promise.resolve({
        id: order.id,
        ok: false,
        reason: "malformed",
        message: `${order.name}: ${excess}`,
      });
    this.#stats.commands.sent++;
    if (this.ready) this.#send(commandPacket(queued, this.#stamp()));
    const unpredicted = this.#typeOf(order).predict === false;
    return new Promise((resolve) => {
      this.#unsettled.commands.push({
        order: queued,
        resolve,
        predictedAt: undefined,
        unpredicted,
        madeAt: this.#now(),
      });
    });
  }

  /** Tells whether a button went down. */
  changeInput(changes: unknown): boolean {
    const pressed = this.#wanted.change(changes, this.name, (input) => {
      const excess = this.#inputExcess(input);
      if (excess !== undefined) throw new Error(`input: ${excess}`);
    });
    // No tick would show a press that is made now.
    if (!this.ready || this.paused) this.#wanted.forgetPresses();
    return pressed;
  }

  /** Sends the input if it has changed, but one a tick at most, however fast a mouse reports. */
  flushInput(due: number): void {
    const input = this.ready && due > this.#inputDue && this.#wanted.take();
    if (!input) return;
    this.#inputDue = due;
    const sequence = ++this.#sequence;
    this.#unsettled.inputs.push({ ...input, sequence, due });
    this.#write(inputFrame(this.#game.input.fields, { ...input, stamp: this.#stamp(), sequence, tick: due }));
  }

  #typeOf({ name }: Order): Command {
    return this.#game.commands.find((type) => type.name === name) as Command;
  }

  /** Which of the server's limits a packet is past, if any. The server would close the connection for it. */
  #excess(packet: Packet): string | undefined {
    if (this.#limits === undefined) return undefined;
    const frame = packetFrame(packet);
    return this.#oversize(frame) ?? scanMessage(frame, packetStart(frame), this.#limits.messageDepth);
  }

  #inputExcess(input: Input): string | undefined {
    const { fields, layout } = this.#game.input;
    if (this.#limits === undefined) return undefined;
    const frame = inputFrame(fields, { ...input, stamp: 0, sequence: LARGEST, tick: LARGEST });
    try {
      if (layout.arrays.includes(undefined)) readInput(fields, frame, this.#limits.messageDepth);
    } catch {
      return `the message nests deeper than ${this.#limits.messageDepth} levels`;
    }
    return this.#oversize(frame);
  }

  #oversize({ length }: Uint8Array): string | undefined {
    const limit = this.#limits?.messageBytes ?? Infinity;
    return length > limit
      ? `the message takes ${length} bytes, and the server's limit messageBytes is ${limit}`
      : undefined;
  }

  #stamp(): number {
    this.sentAt = this.#now();
    return Math.round(this.sentAt) % STAMP_WRAP;
  }

  #send(packet: Packet): void {
    this.#write(packetFrame(packet));
  }

  #write(frame: Uint8Array): void {
    this.#stats.bytesOut += frame.length;
    this.#link.send(frame);
  }
}
