import { within } from "../ecs/fields/errors.ts";
import { acceptRecord } from "../ecs/fields/accept.ts";
import { isRecord } from "../ecs/fields/plain-data.ts";
import type { Game } from "./game.ts";

export type InputValues = Readonly<Record<string, unknown>>;

/** The input of a player who touches nothing. */
export function restingInput(game: Game): InputValues {
  return game.input.layout.template;
}

/** `held` with `changes` written over it. A number out of range is clamped, as a stick's overshoot would be. */
export function changeInput({ input }: Game, held: InputValues, changes: unknown): InputValues {
  try {
    if (!isRecord(changes)) return acceptRecord(input.fields, changes, false);
    const clamped = Object.entries(changes).map(([key, value]) => {
      const type = Object.hasOwn(input.fields, key) ? input.fields[key].type : undefined;
      const clamps = type !== undefined && "min" in type && Number.isFinite(value);
      return [key, clamps ? Math.min(Math.max(value as number, type.min), type.max) : (value ?? null)];
    });
    return acceptRecord(input.fields, { ...held, ...Object.fromEntries(clamped) }, false);
  } catch (error) {
    throw within(error, "input");
  }
}
