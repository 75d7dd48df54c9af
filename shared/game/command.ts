import type { Bundle } from "../ecs/storage/component.ts";
import type { Entity } from "../ecs/storage/entities.ts";
import { within } from "../ecs/fields/errors.ts";
import { acceptRecord } from "../ecs/fields/accept.ts";
import { checkFields, type Fields, type Values } from "../ecs/fields/field.ts";
import { checkName } from "../ecs/fields/layout.ts";
import type { World } from "../ecs/world.ts";
import { show } from "../text/suggest.ts";
import { warnOfUnknown } from "../text/warnings.ts";

/** What became of a command. Each has exactly one. */
export type Outcome =
  | { readonly id: number; readonly ok: true; readonly tick: number }
  | { readonly id: number; readonly ok: false; readonly reason: string; readonly message: string };

export interface Refusal {
  readonly reason: string;
  readonly message: string;
  /** The tick at which the obstacle ends. If that is soon, the command waits for it. */
  readonly readyAt?: number;
}

export function refuse(reason: string, message: string, readyAt?: number): Refusal {
  return { reason, message, readyAt };
}

export interface CommandContext {
  readonly world: World;
  /** The sender's entity, which is alive, or 0 for the server. */
  readonly player: Entity;
  readonly cause: string;
  /** The tick at which the sender saw other entities, within the server's limit. Give it to `rewind`. */
  readonly seen: number;
  /** Spawns an entity with a `Cause`, so that the predicted one becomes the server's. */
  spawn(...bundles: Bundle[]): Entity;
}

export interface Command<F extends Fields = Fields> {
  readonly kind: "command";
  readonly name: string;
  readonly fields: F;
  readonly from: "client" | "server";
  readonly predict?: boolean;
  readonly expires?: number;
  run(context: CommandContext, payload: Readonly<Values<F>>): Refusal | void;
}

export interface CommandOptions {
  readonly from?: "client" | "server";
  /**
   * With false, it runs on the server only, and the player sees its results a round trip later. Use that for what
   * a client cannot know, such as a secret roll or a hidden deck. With true, a secret roll gives no warning.
   */
  readonly predict?: boolean;
  /** It is refused as `expired` if it reaches the server more than this many seconds after it was made. */
  readonly expires?: number;
}

/** Names that the wire uses for something else. */
const TAKEN_NAMES = ["input", "outcome"];

/**
 * Defines a command. Its payload is checked against `fields` before `run` sees it. If `run` gives a refusal
 * or throws, whatever it changed is taken back. Only server code can issue one that is `from` the server.
 */
export function command<F extends Fields>(
  name: string,
  fields: F,
  run: (context: CommandContext, payload: Readonly<Values<F>>) => Refusal | void,
  options?: CommandOptions,
): Command<F>;
/** @hidden */
export function command<F extends Fields>(
  name: string,
  fields: F,
  run: (context: CommandContext, payload: Readonly<Values<F>>) => Refusal | void,
  { from }?: { from?: "client" | "server" },
): Command<F>;
export function command<F extends Fields>(
  name: string,
  fields: F,
  run: (context: CommandContext, payload: Readonly<Values<F>>) => Refusal | void,
  given: CommandOptions = {},
): Command<F> {
  const { from = "client", predict, expires } = given;
  warnOfUnknown("option of command", given, { from: 1, predict: 1, expires: 1 });
  checkName("command", name);
  checkFields(name, fields);
  if (TAKEN_NAMES.includes(name)) throw new Error(`a command cannot be named "${name}"`);
  if ("id" in fields)
    throw new Error(`${name} cannot have a field "id": on the wire that is the command's own`);
  if (predict !== undefined && typeof predict !== "boolean")
    throw new Error(`"predict" of ${name} is true or false, got ${show(predict)}`);
  if (expires !== undefined && !(typeof expires === "number" && expires > 0))
    throw new Error(`"expires" of ${name} is a number of seconds above 0, got ${show(expires)}`);
  const options = { ...(predict !== undefined && { predict }), ...(expires !== undefined && { expires }) };
  return { kind: "command", name, fields, from, run, ...options };
}

/** The payload with its defaults filled in. Throws a `FieldError` that names what is wrong. */
export function checkPayload(type: Command, payload: unknown): Record<string, unknown> {
  try {
    return acceptRecord(type.fields, payload ?? {}, true);
  } catch (error) {
    throw within(error, type.name);
  }
}
