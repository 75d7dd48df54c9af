import { sameData } from "../../shared/ecs/fields/plain-data.ts";
import type { Outcome } from "../../shared/game/command.ts";
import { fingerprintOf } from "../../shared/game/description.ts";
import type { Order } from "../../shared/game/frame.ts";
import type { Game } from "../../shared/game/game.ts";
import { changeInput, type InputValues, restingInput } from "../../shared/game/input.ts";
import { packRecord } from "../../shared/protocol/field-codec.ts";
import { packetFrame } from "../../shared/protocol/frames.ts";
import {
  BEAT,
  COMMAND,
  HELLO,
  INPUT,
  type Packet,
  PROTOCOL_VERSION,
  STAMP_WRAP,
} from "../../shared/protocol/packets.ts";
import type { Link } from "./link.ts";
import type { Unsettled } from "./unsettled.ts";
import type { ClientStats } from "../stats.ts";

/** Everything that the client sends. Between a drop and the next welcome, it holds all back. */
export class Uplink {
  /** When the last packet left. */
  sentAt = -Infinity;
  beatAt = -Infinity;
  ready = false;
  readonly #game: Game;
  readonly #link: Link;
  readonly #unsettled: Unsettled;
  readonly #stats: ClientStats;
  readonly #now: () => number;
  /** What the player holds, and what the server has last been told. */
  #wanted: InputValues;
  #sent: InputValues | undefined;
  #inputDue = -Infinity;
  #sequence = 0;

  constructor(game: Game, link: Link, unsettled: Unsettled, stats: ClientStats, now: () => number) {
    this.#game = game;
    this.#link = link;
    this.#unsettled = unsettled;
    this.#stats = stats;
    this.#now = now;
    this.#wanted = this.#sent = restingInput(game);
  }

  hello(verify: boolean): void {
    const unsettled = this.#unsettled.commands.map(({ order }) => order.id);
    this.#send([HELLO, this.#stamp(), PROTOCOL_VERSION, fingerprintOf(this.#game), verify, unsettled]);
  }

  /** The server lets go of a dropped player's input, so the prediction must not hold on to it. */
  dropped(): void {
    this.ready = false;
    this.#unsettled.inputs = [];
    this.#sent = undefined;
    this.#inputDue = -Infinity;
  }

  /** Sends the commands that never reached the server. The others are settled there, or will be. */
  welcomed(received: number): void {
    this.ready = true;
    for (const { order } of this.#unsettled.commands) if (order.id > received) this.#sendOrder(order);
  }

  beat(): void {
    this.beatAt = this.#now();
    if (this.ready) this.#send([BEAT, this.#stamp(), Math.round(this.#stats.roundTrip)]);
  }

  command(order: Order): Promise<Outcome> {
    const due = Math.max(order.due, this.#unsettled.commands.at(-1)?.order.due ?? 0);
    const queued = { ...order, due };
    this.#stats.commands.sent++;
    if (this.ready) this.#sendOrder(queued);
    return new Promise((resolve) => {
      this.#unsettled.commands.push({ order: queued, resolve, predictedAt: undefined });
    });
  }

  changeInput(changes: unknown): void {
    this.#wanted = changeInput(this.#game, this.#wanted, changes);
  }

  /** Sends the input if it has changed, but one a tick at most, however fast a mouse reports. */
  flushInput(due: number): void {
    const values = this.#wanted;
    if (!this.ready || due <= this.#inputDue || sameData(values, this.#sent)) return;
    this.#sent = values;
    this.#inputDue = due;
    const sequence = ++this.#sequence;
    this.#unsettled.inputs.push({ sequence, due, values });
    this.#send([INPUT, this.#stamp(), sequence, due, packRecord(this.#game.input.fields, values)]);
  }

  #sendOrder({ id, due, name, payload, seen, causes }: Order): void {
    this.#send([COMMAND, this.#stamp(), id, due, name, payload, seen ?? null, causes ?? null]);
  }

  #stamp(): number {
    this.sentAt = this.#now();
    return Math.round(this.sentAt) % STAMP_WRAP;
  }

  #send(packet: Packet): void {
    const frame = packetFrame(packet);
    this.#stats.bytesOut += frame.length;
    this.#link.send(frame);
  }
}
