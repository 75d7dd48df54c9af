import type { Entity } from "../../shared/ecs/storage/entities.ts";
import type { Roll } from "../../shared/ecs/schedule/random.ts";
import type { Outcome } from "../../shared/game/command.ts";
import {
  EMPTY_FRAME,
  type Frame,
  type FrameResult,
  type Order,
  type SeatedPlayer,
} from "../../shared/game/frame.ts";
import type { Seat } from "./seat.ts";
import type { Sender } from "./sender.ts";

/** A frame, and who is behind each of its joins and orders. */
export interface Gathered {
  readonly frame: Frame;
  readonly joining: readonly Seat[];
  /** Those that have dropped or returned. */
  readonly moved: readonly Seat[];
  readonly senders: readonly Sender[];
}

const NOTHING: Gathered = { frame: EMPTY_FRAME, joining: [], moved: [], senders: [] };

const hasDue = ({ commands: { waiting } }: Sender, tick: number): boolean =>
  waiting.length > 0 && waiting[0].order.due <= tick;

function takePresence(moved: readonly Seat[]): Pick<Frame, "drops" | "returns"> {
  const presence: { drops?: SeatedPlayer[]; returns?: SeatedPlayer[] } = {};
  for (const seat of moved) {
    seat.away = !seat.away;
    (presence[seat.away ? "drops" : "returns"] ??= []).push({
      entity: seat.entity,
      sessionId: seat.sessionId,
    });
  }
  return presence;
}

/** The seats of a match, and what they have for each tick. */
export class Roster {
  /** By entity, which makes the order of commands independent of their arrival. Replaced, never changed. */
  seats: readonly Seat[] = [];
  readonly #server: Sender;
  readonly #shuffle: ((tick: number) => Roll) | undefined;
  /** The entities of players who have left, until a tick deals with them. */
  readonly leaves: Entity[] = [];

  /** With `shuffle`, the players' commands go in an order that its roll for the tick decides. */
  constructor(server: Sender, shuffle?: (tick: number) => Roll) {
    this.#shuffle = shuffle;
    this.#server = server;
  }

  /** Whether a player has left whose entity no tick has dealt with yet. */
  get hasLeaves(): boolean {
    return this.leaves.length > 0;
  }

  add(seat: Seat): void {
    this.seats = [...this.seats, seat];
    if (seat.entity !== 0) this.#sort();
  }

  remove(seat: Seat): void {
    this.seats = this.seats.filter((other) => other !== seat);
    if (seat.entity !== 0) this.leaves.push(seat.entity);
  }

  /** In a pause, inputs stay where they are, and every command is due. */
  gather(tick: number, paused = false): Gathered {
    const due = paused ? Infinity : tick;
    let joining: Seat[] | undefined;
    let inputs: Frame["inputs"][number][] | undefined;
    let moved: Seat[] | undefined;
    let acting: Sender[] | undefined;
    for (let i = 0; i < this.seats.length; i++) {
      const seat = this.seats[i];
      if (seat.join) (joining ??= []).push(seat);
      if (seat.entity === 0) continue;
      if (seat.away === seat.player.connected) (moved ??= []).push(seat);
      const values = paused ? undefined : seat.input.take(tick, seat.silent);
      if (values) (inputs ??= []).push({ player: seat.entity, values });
      if (hasDue(seat, due)) (acting ??= []).push(seat);
    }
    if (acting && acting.length > 1 && this.#shuffle) acting = this.#shuffle(tick).shuffled(acting);
    if (hasDue(this.#server, due)) (acting ??= []).unshift(this.#server);
    if (!joining && !moved && !inputs && !acting && this.leaves.length === 0) return NOTHING;

    const orders: Order[] = [];
    const senders: Sender[] = [];
    for (const sender of acting ?? []) {
      const { waiting } = sender.commands;
      for (let k = 0; k < waiting.length && waiting[k].order.due <= due; k++) {
        orders.push({ player: sender.entity, ...waiting[k].order });
        senders.push(sender);
      }
    }
    const joins = joining?.flatMap(({ join }) => join ?? []) ?? [];
    const presence = moved && takePresence(moved);
    const frame = { leaves: this.leaves.splice(0), joins, ...presence, inputs: inputs ?? [], orders };
    return { frame, joining: joining ?? [], moved: moved ?? [], senders };
  }

  /** Gives out what a whole tick came to. A seat that was left meanwhile has settled its own commands. */
  finish({ joining, senders }: Gathered, { joined, outcomes }: FrameResult): void {
    joining.forEach((seat, i) => {
      seat.seatAt(joined[i]);
      if (seat.gone && seat.entity !== 0) this.leaves.push(seat.entity);
    });
    if (joining.length > 0) this.#sort();
    senders.forEach((sender, i) => {
      const outcome: Outcome | undefined = outcomes[i];
      if (outcome) sender.settle(outcome);
    });
  }

  #sort(): void {
    this.seats = this.seats.toSorted((a, b) => a.entity - b.entity);
  }
}
