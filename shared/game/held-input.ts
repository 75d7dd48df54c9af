import { mapRecordEntities } from "../ecs/fields/entity-references.ts";
import { field } from "../ecs/fields/field.ts";
import { sameData } from "../ecs/fields/plain-data.ts";
import { type Component, hiddenComponent } from "../ecs/storage/component.ts";
import type { Entity } from "../ecs/storage/entities.ts";
import type { World } from "../ecs/world.ts";
import type { InputValues } from "./input.ts";
import type { Sight } from "./sight.ts";
import { NOBODY } from "./visibility.ts";

/** A player's input as it was sent, and as the game was last given it. */
const Held = hiddenComponent("heldInput", {
  sent: field.data<InputValues>({}),
  given: field.data<InputValues>({}),
});

/**
 * For a game that hides entities and names them in its input. An input holds for many ticks, so its entities
 * are checked at each one: one that is hidden reads as dead, until the player sees it again.
 */
export class HeldInputs {
  readonly #world: World;
  readonly #input: Component;
  readonly #sight: Sight;

  constructor(world: World, input: Component, sight: Sight) {
    this.#world = world;
    this.#input = input;
    this.#sight = sight;
  }

  /** Takes a player's new input, and gives the values to write. */
  take(player: Entity, sent: InputValues): InputValues {
    const given = this.#screen(player, sent);
    this.#world.insert(player, Held({ sent, given }));
    return given;
  }

  release(player: Entity): void {
    this.#world.remove(player, Held);
  }

  /** Writes the fields whose entities have come into view or left it. */
  refresh(): void {
    const world = this.#world;
    for (const player of world.holders(Held, this.#input)) {
      const { sent, given } = world.get(player, Held) as { sent: InputValues; given: InputValues };
      const now = this.#screen(player, sent);
      const changes = Object.entries(now).filter(([key, value]) => !sameData(value, given[key]));
      if (changes.length === 0) continue;
      world.set(player, Held, { given: now });
      world.set(player, this.#input, Object.fromEntries(changes));
    }
  }

  #screen(player: Entity, values: InputValues): InputValues {
    return mapRecordEntities(this.#input.fields, values, (entity) =>
      this.#sight.sees(player, entity) ? entity : NOBODY,
    );
  }
}
