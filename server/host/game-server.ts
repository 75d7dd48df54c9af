import { isRecord } from "../../shared/ecs/fields/plain-data.ts";
import { show } from "../../shared/text/suggest.ts";
import type { Log } from "../log.ts";
import type { RoomOptions } from "../room/room-for.ts";

/**
 * The type of the default export of `game/server.ts`: code that only the server runs. You can also pass it as
 * options to `serve` and `roomFor`.
 */
export type GameServer = Pick<RoomOptions, "hooks" | "onAuth">;

/** @internal A game may have a file of that name for another purpose, so what is not ours is only warned of. */
export function gameServerOf(exported: unknown, file: string, log: Pick<Log, "warn">): GameServer {
  const given = isRecord(exported) ? exported : {};
  const { hooks, onAuth } = given;
  if (hooks === undefined && onAuth === undefined) {
    log.warn({}, `${file} is not used: its default export has neither "hooks" nor "onAuth"`);
    return {};
  }
  const other = Object.keys(given).find((key) => key !== "hooks" && key !== "onAuth");
  if (other !== undefined)
    throw new Error(`${file}: its default export takes "hooks" and "onAuth", got ${show(other)}`);
  if (onAuth !== undefined && typeof onAuth !== "function")
    throw new Error(`${file}: "onAuth" is a function, got ${show(onAuth)}`);
  if (hooks !== undefined && !isRecord(hooks))
    throw new Error(`${file}: "hooks" is an object of functions, got ${show(hooks)}`);
  return { hooks, onAuth } as GameServer;
}
