import type { Entity } from "../../shared/ecs/storage/entities.ts";
import type { Frame } from "../../shared/game/frame.ts";
import type { InputValues } from "../../shared/game/input.ts";

/** Other players' inputs that the server has passed on, and that the confirmed world does not hold yet. */
export class Relayed {
  #inputs: { player: Entity; asked: number; due: number; values: InputValues }[] = [];

  /** Gives the tick at which it is predicted. Several that came late for one tick each get their own, as presses do. */
  add(player: Entity, asked: number, values: InputValues): number {
    // On the server, an input brings those forward that were sent before it for a later tick.
    this.#inputs = this.#inputs.filter((each) => each.player !== player || each.asked <= asked);
    const due = Math.max(
      asked,
      (this.#inputs.findLast((each) => each.player === player)?.due ?? -Infinity) + 1,
    );
    this.#inputs.push({ player, asked, due, values });
    return due;
  }

  forgetUpTo(tick: number): void {
    if (this.#inputs.length > 0) this.#inputs = this.#inputs.filter(({ due }) => due > tick);
  }

  /** The frame, with the inputs of its tick. */
  addTo(frame: Frame, tick: number): Frame {
    if (this.#inputs.length === 0) return frame;
    return { ...frame, inputs: [...frame.inputs, ...this.#inputs.filter(({ due }) => due === tick)] };
  }
}
