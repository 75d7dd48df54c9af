import type { Bundle } from "../ecs/storage/component.ts";
import type { Entity } from "../ecs/storage/entities.ts";
import { within } from "../ecs/fields/errors.ts";
import { acceptRecord } from "../ecs/fields/accept.ts";
import { checkFields, type Fields, type Values } from "../ecs/fields/field.ts";
import { checkName } from "../ecs/fields/layout.ts";
import type { World } from "../ecs/world.ts";
import { show } from "../text/suggest.ts";
import { warnOfUnknown } from "../text/warnings.ts";

/**
 * The result of a command: applied at a tick, or refused with a reason. Every command gets exactly one
 * outcome.
 */
export type Outcome =
  | { readonly id: number; readonly ok: true; readonly tick: number }
  | { readonly id: number; readonly ok: false; readonly reason: string; readonly message: string };

/** Why a command or a cast was refused. Make one with `refuse`. */
export interface Refusal {
  /** A short code for programs, such as "too_far". */
  readonly reason: string;
  /** Text for the player. */
  readonly message: string;
  /**
   * The tick from which the command could succeed, such as the end of a cooldown. If that is soon, the
   * command waits for it.
   */
  readonly readyAt?: number;
}

/** Makes a refusal. Return it from a command to reject the command and undo its changes. */
export function refuse(reason: string, message: string, readyAt?: number): Refusal {
  return { reason, message, readyAt };
}

/** The first argument of a command's `run` function. */
export interface CommandContext {
  readonly world: World;
  /** The sender's entity, which is alive. It is 0 if the server issued the command. */
  readonly player: Entity;
  /** This command's cause. It is the same on the client and the server. */
  readonly cause: string;
  /**
   * The tick at which the sender was drawing other entities, clamped by the server's limit. Pass it to
   * `rewind` for lag compensation.
   */
  readonly seen: number;
  /** Spawns an entity with a `Cause`, so that the client can match its predicted entity with the server's. */
  spawn(...bundles: Bundle[]): Entity;
}

/** What `command` returns. List it in the game's `commands`, and send it with `client.send`. */
export interface Command<F extends Fields = Fields> {
  readonly kind: "command";
  readonly name: string;
  readonly fields: F;
  readonly from: "client" | "server";
  readonly predict?: boolean;
  readonly expires?: number;
  run(context: CommandContext, payload: Readonly<Values<F>>): Refusal | void;
}

/** Options for `command`. */
export interface CommandOptions {
  /** Who may send it. The default is "client". Only server code can issue a "server" command. */
  readonly from?: "client" | "server";
  /**
   * With false, the command runs only on the server, and the player sees its results a round trip later. Use
   * that when a client cannot know the result, as with a secret roll or a hidden deck. With an explicit true,
   * a secret roll in the command gives no warning.
   */
  readonly predict?: boolean;
  /** Refuse the command as `expired` if it reaches the server more than this many seconds after it was made. */
  readonly expires?: number;
}

/** Names that the wire uses for something else. */
const TAKEN_NAMES = ["input", "outcome"];

/**
 * Defines a command: a single action that a player sends, like an RPC. It runs at once in the client's
 * prediction, and then on the server.
 *
 * The payload is checked against `fields` before `run` gets it. If `run` returns a refusal or throws, all its
 * changes are undone. With `from: "server"`, only server code can issue the command.
 *
 * @example
 * ```ts
 * import { command, component, field, refuse } from "rollcast";
 *
 * const Purse = component("Purse", { gold: field.u32 });
 *
 * const pay = command("pay", { gold: field.u16 }, ({ world, player }, { gold }) => {
 *   const left = (world.get(player, Purse)?.gold ?? 0) - gold;
 *   if (left < 0) return refuse("too_poor", "You need more gold.");
 *   world.insert(player, Purse({ gold: left }));
 * });
 * ```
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
  // @ts-expect-error This is the released signature as the compiler printed it, which only a declaration file may hold.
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
