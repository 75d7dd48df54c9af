import type { Entity } from "../../shared/ecs/storage/entities.ts";
import { causeOfCommand } from "../../shared/game/cause.ts";
import type { Outcome } from "../../shared/game/command.ts";
import { EMPTY_FRAME, type Frame, type Order } from "../../shared/game/frame.ts";
import { type InputValues, restingInput } from "../../shared/game/input.ts";
import { type Input, inputsDue } from "../../shared/game/input-line.ts";
import type { Simulation } from "../../shared/game/simulation.ts";
import { Relayed } from "./relayed.ts";

export interface SentCommand {
  readonly order: Order;
  readonly resolve: (outcome: Outcome) => void;
  /** The tick at which the prediction settled it, if it has. */
  predictedAt: number | undefined;
  /** Whether it is left to the server. */
  unpredicted: boolean;
  readonly madeAt: number;
}

export interface SentInput extends Input {
  readonly sequence: number;
  readonly due: number;
}

/** What the client has done and the confirmed world does not hold yet. A rollback applies it all again. */
export class Unsettled {
  commands: SentCommand[] = [];
  inputs: SentInput[] = [];
  readonly relayed = new Relayed();
  #inputApplied = -1;
  /** The last input that the server has applied. */
  #acknowledged: SentInput | undefined;

  acknowledge(sequence: number): void {
    while (this.inputs[0]?.sequence <= sequence) this.#acknowledged = this.inputs.shift();
  }

  releaseInput(): void {
    this.inputs = [];
    this.#acknowledged = undefined;
  }

  /** Forgets what the prediction made of them, before it starts over from the confirmed world. */
  rewind(): void {
    for (const command of this.commands) command.predictedAt = undefined;
    this.#inputApplied = -1;
  }

  /** Whatever the server has not applied by its tick is late, and takes the first tick after that. */
  frameFor(tick: number, player: Entity, simulation: Simulation): { frame: Frame; commands: SentCommand[] } {
    const commands = this.commands.filter(
      (each) => each.order.due <= tick && each.predictedAt === undefined && !each.unpredicted,
    );
    const values = this.#inputFor(tick, simulation);
    if (!values && commands.length === 0) return { frame: EMPTY_FRAME, commands };
    const inputs = values ? [{ player, values }] : [];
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

  /** Takes inputs as the server's `InputQueue` does. */
  #inputFor(tick: number, simulation: Simulation): InputValues | undefined {
    const resting = restingInput(simulation.game);
    const applied = this.inputs.findLastIndex(({ sequence }) => sequence <= this.#inputApplied);
    const held = this.inputs[applied] ?? this.#acknowledged;
    const line = this.inputs.slice(applied + 1);
    const next = line[inputsDue(resting, held?.values ?? resting, line, tick) - 1];
    if (next) this.#inputApplied = next.sequence;
    // A spawn that a held input names may have come since the last tick.
    const input = next ?? (held?.causes && held);
    return input && simulation.resolveInput(input);
  }
}
