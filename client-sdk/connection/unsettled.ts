import type { Entity } from "../../shared/ecs/storage/entities.ts";
import { causeOfCommand } from "../../shared/game/cause.ts";
import type { Outcome } from "../../shared/game/command.ts";
import { EMPTY_FRAME, type Frame, type Order } from "../../shared/game/frame.ts";
import type { InputValues } from "../../shared/game/input.ts";

export interface SentCommand {
  readonly order: Order;
  readonly resolve: (outcome: Outcome) => void;
  /** The tick at which the prediction settled it, if it has. */
  predictedAt: number | undefined;
}

export interface SentInput {
  readonly sequence: number;
  readonly due: number;
  readonly values: InputValues;
}

/** What the client has done and the confirmed world does not hold yet. A rollback applies it all again. */
export class Unsettled {
  commands: SentCommand[] = [];
  inputs: SentInput[] = [];
  #inputApplied = -1;

  /** Forgets what the prediction made of them, before it starts over from the confirmed world. */
  rewind(): void {
    for (const command of this.commands) command.predictedAt = undefined;
    this.#inputApplied = -1;
  }

  /** Whatever the server has not applied by its tick is late, and takes the first tick after that. */
  frameFor(tick: number, player: Entity): { frame: Frame; commands: SentCommand[] } {
    const commands = this.commands.filter((each) => each.order.due <= tick && each.predictedAt === undefined);
    const input = this.inputs.findLast(({ due }) => due <= tick);
    const fresh = input !== undefined && input.sequence > this.#inputApplied;
    if (!fresh && commands.length === 0) return { frame: EMPTY_FRAME, commands };
    if (fresh) this.#inputApplied = input.sequence;
    const inputs = fresh ? [{ player, values: input.values }] : [];
    return { frame: { leaves: [], joins: [], inputs, orders: commands.map(({ order }) => order) }, commands };
  }

  take(id: number): SentCommand | undefined {
    const index = this.commands.findIndex(({ order }) => order.id === id);
    return index < 0 ? undefined : this.commands.splice(index, 1)[0];
  }

  /** Whether `cause` goes back to a command that the server has yet to settle. */
  awaits(cause: string): boolean {
    return this.commands.some(({ order }) => cause.startsWith(causeOfCommand(order.player, order.id)));
  }
}
