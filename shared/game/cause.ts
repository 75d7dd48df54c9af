import { component } from "../ecs/storage/component.ts";
import type { Entity } from "../ecs/storage/entities.ts";
import { field } from "../ecs/fields/field.ts";
import { hashOf } from "../ecs/fields/hash.ts";
import type { World } from "../ecs/world.ts";

/**
 * Says why an entity was spawned. A client and the server give a spawned entity different ids but the same
 * cause, which is how the client matches the two.
 */
export const Cause = component("Cause", { path: field.string }, { immutable: true });

/** A chain of causes can be endless, so past this length a path is cut down to a hash. */
const LONGEST_PATH = 48;

/**
 * A number in capitals and digits, after a small letter for its length if that is above 1. No code starts
 * another, so a path needs no separators, and paths sort as their numbers do.
 */
function code(step: number): string {
  if (!Number.isSafeInteger(step))
    throw new Error(`a step of a cause must be a whole number or a string, got ${step}`);
  if (step < 0) return `-${code(-step)}`;
  const digits = step.toString(36).toUpperCase();
  return digits.length === 1 ? digits : (9 + digits.length).toString(36) + digits;
}

/** The length of the code at `from`. */
function codeLength(path: string, from: number): number {
  if (path[from] === "-") return 1 + codeLength(path, from + 1);
  return path[from] >= "b" && path[from] <= "z" ? parseInt(path[from], 36) - 8 : 1;
}

/**
 * Functions for causes. A cause is a short string that names a spawn or an effect in the same way on the
 * client and the server. You can compare causes with `<`, and both sides get the same order.
 */
export const causes = {
  /** Returns a cause for something that `cause` led to. Use different `steps` for each thing that it led to. */
  child(cause: string, ...steps: (number | string)[]): string {
    let path = cause;
    for (const step of steps) path += typeof step === "string" ? `#${code(hashOf(step))}` : code(step);
    if (path.length <= LONGEST_PATH) return path;
    return `${path.slice(0, codeLength(path, 0))}#${code(hashOf(path))}${code(hashOf([path]))}`;
  },

  /** Returns a name for an entity that is the same on the client and the server, even for a predicted spawn. */
  of(world: World, entity: Entity): string {
    return world.get(entity, Cause)?.path ?? `${code(entity)}@`;
  },
};

/** Player 0 is the server. */
export function causeOfCommand(player: Entity, id: number): string {
  return code(player) + code(id);
}

/** Whether `cause` goes back to `player`. */
export function isCausedBy(cause: string, player: Entity): boolean {
  return player !== 0 && cause.startsWith(code(player));
}
