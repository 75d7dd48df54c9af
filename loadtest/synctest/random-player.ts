import type { FieldType } from "../../shared/ecs/fields/field.ts";
import type { Roll } from "../../shared/ecs/schedule/random.ts";
import type { Game } from "../../shared/game/game.ts";
import type { Bot } from "../../shared/game/match.ts";

const CHANGES_PER_TICK = 0.1;

/** Numbers stay within 1 of 0 where the field allows, as a stick's do. */
function valueOf(type: FieldType, roll: Roll): unknown {
  if (type.kind === "bool") return roll.chance(0.5);
  if (type.kind === "enum") return roll.pick(type.values);
  return "min" in type ? roll.int(-1, 1) : undefined;
}

/** Stands in for the bot of a game that has none. It works the input, and sends no commands. */
export function randomPlayer({ input }: Game): Bot {
  return (controls, roll) => () => {
    for (const [key, { type }] of Object.entries(input.fields)) {
      const value = roll.chance(CHANGES_PER_TICK) ? valueOf(type, roll) : undefined;
      if (value !== undefined) controls.setInput({ [key]: value });
    }
  };
}
