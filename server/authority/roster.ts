import type { Entity } from "../../shared/ecs/storage/entities.ts";
import type { Outcome } from "../../shared/game/command.ts";
import { EMPTY_FRAME, type Frame, type FrameResult, type Order } from "../../shared/game/frame.ts";
import type { Seat } from "./seat.ts";
import type { Sender } from "./sender.ts";

/** A frame, and who is behind each of its joins and orders. */
export interface Gathered {
  readonly frame: Frame;
  readonly joining: readonly Seat[];
  readonly senders: readonly Sender[];
}

const NOTHING: Gathered = { frame: EMPTY_FRAME, joining: [], senders: [] };

/** The seats of a match, and what they have for each tick. */
export class Roster {
  /** By entity, which makes the order of commands independent of their arrival. Replaced, never changed. */
  seats: readonly Seat[] = [];
  readonly #server: Sender;
  #leaves: Entity[] = [];

  constructor(server: Sender) {
    this.#server = server;
  }

  /** Whether a player has left whose entity no tick has dealt with yet. */
  get hasLeaves(): boolean {
    return this.#leaves.length > 0;
  }

  add(seat: Seat): void {
    this.seats = [...this.seats, seat];
  }

  remove(seat: Seat): void {
    this.seats = this.seats.filter((other) => other !== seat);
    if (seat.entity !== 0) this.#leaves.push(seat.entity);
  }

  gather(tick: number): Gathered {
    let joining: Seat[] | undefined;
    let inputs: Frame["inputs"][number][] | undefined;
    let orders: Order[] | undefined;
    let senders: Sender[] | undefined;
    for (let i = -1; i < this.seats.length; i++) {
      const seat = i < 0 ? undefined : this.seats[i];
      const sender = seat ?? this.#server;
      if (seat?.join) (joining ??= []).push(seat);
      if (seat?.entity === 0) continue;
      const values = seat?.input.take(tick, seat.silent);
      if (values) (inputs ??= []).push({ player: sender.entity, values });
      const { waiting } = sender.commands;
      for (let k = 0; k < waiting.length && waiting[k].order.due <= tick; k++) {
        (orders ??= []).push({ player: sender.entity, ...waiting[k].order });
        (senders ??= []).push(sender);
      }
    }
    if (!joining && !inputs && !orders && this.#leaves.length === 0) return NOTHING;
    const joins = joining?.flatMap(({ join }) => join ?? []) ?? [];
    const frame = { leaves: this.#leaves.splice(0), joins, inputs: inputs ?? [], orders: orders ?? [] };
    return { frame, joining: joining ?? [], senders: senders ?? [] };
  }

  /** Gives out what a whole tick came to. A seat that was left meanwhile has settled its own commands. */
  finish({ joining, senders }: Gathered, { joined, outcomes }: FrameResult): void {
    joining.forEach((seat, i) => {
      seat.join = undefined;
      seat.entity = joined[i];
      if (seat.gone && seat.entity !== 0) this.#leaves.push(seat.entity);
    });
    if (joining.length > 0) this.seats = [...this.seats].sort((a, b) => a.entity - b.entity);
    senders.forEach((sender, i) => {
      const outcome: Outcome | undefined = outcomes[i];
      if (outcome) sender.settle(outcome);
    });
  }
}
