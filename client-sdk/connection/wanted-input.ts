import { holdsEntities, mapRecordEntities } from "../../shared/ecs/fields/entity-references.ts";
import { sameData } from "../../shared/ecs/fields/plain-data.ts";
import type { Entity } from "../../shared/ecs/storage/entities.ts";
import { BY_CAUSE } from "../../shared/game/frame.ts";
import type { Game } from "../../shared/game/game.ts";
import { changeInput, type InputValues, restingInput } from "../../shared/game/input.ts";
import { type Input, isPress } from "../../shared/game/input-line.ts";

/** The cause by which the server must be told of an entity, if its id would mean nothing there. */
export type Namer = (entity: Entity) => string | undefined;

/** What the player holds, and the presses on the way there that have not been sent yet. */
export class WantedInput {
  readonly #game: Game;
  /** As the game gave it, with the ids that it used. */
  #values: InputValues;
  /** The causes of those ids. A rollback may give a spawn another id while the input still holds the old one. */
  #causes = new Map<Entity, string>();
  #latest: Input;
  #line: Input[] = [];
  /** What the server has last been told. */
  #sent: Input | undefined;

  constructor(game: Game) {
    this.#game = game;
    this.#values = restingInput(game);
    this.#latest = this.#sent = { values: this.#values };
  }

  /** `check` may throw, and then nothing changes. Tells whether a button went down. */
  change(changes: unknown, name: Namer, check: (input: Input) => void): boolean {
    const { fields, layout } = this.#game.input;
    const values = changeInput(this.#game, this.#values, changes);
    if (sameData(values, this.#values)) return false;
    const causes = new Map<Entity, string>();
    const named = (entity: Entity): Entity => {
      const cause = this.#causes.get(entity) ?? name(entity);
      if (cause === undefined) return entity;
      return BY_CAUSE + [...causes.set(entity, cause).keys()].indexOf(entity);
    };
    const mapped = layout.types.some(holdsEntities) ? mapRecordEntities(fields, values, named) : values;
    const input = causes.size > 0 ? { values: mapped, causes: [...causes.values()] } : { values };
    check(input);
    const pressed = layout.keys.some((key) => values[key] === true && this.#values[key] !== true);
    this.#values = values;
    this.#causes = causes;
    const line = this.#line;
    const last = line.push((this.#latest = input)) - 2;
    const before = (line[last - 1] ?? this.#sent)?.values;
    if (last >= 0 && !(before && isPress(restingInput(this.#game), before, line, last))) line.splice(last, 1);
    return pressed;
  }

  /** The next input to send, if there is one. */
  take(): Input | undefined {
    for (let next; (next = this.#line.shift());) if (!sameData(next, this.#sent)) return (this.#sent = next);
    return undefined;
  }

  /** Keeps only what the player holds now. */
  forgetPresses(): void {
    this.#line = [this.#latest];
  }

  /** The server has let go of the input, so it must be told again. */
  forgetSent(): void {
    this.#sent = undefined;
    this.forgetPresses();
  }
}
