import type { Fields, Values } from "../../../shared/ecs/fields/field.ts";
import type { InspectedRoom } from "../inspected-room.ts";
import { CODE, RpcError } from "../rpc-error.ts";

/** What a watch gives: call it for the changes since the last call, or undefined if there are none. */
export type Poll = () => unknown;

export interface Method<F extends Fields = Fields> {
  readonly summary: string;
  /** Without it, `run` gets the parameters as they were sent. */
  readonly params?: F;
  /** Whether a call made now could not end until the room is stepped. A batch goes on past such a call. */
  blocked?(room: InspectedRoom): boolean;
  /** A method whose name ends in `+watch` gives a `Poll`. */
  run(room: InspectedRoom, params: Values<F>): unknown;
}

export type Methods = Readonly<Record<string, Method>>;

export function method<F extends Fields>(summary: string, params: F, run: Method<F>["run"]): Method {
  return { summary, params, run } as Method;
}

export function live(room: InspectedRoom): NonNullable<InspectedRoom["live"]> {
  if (room.live === undefined) throw new RpcError(CODE.unavailable, "a replay is read-only");
  return room.live;
}
