import { useEffect, useMemo, useRef, useState } from "react";
import type { Fields } from "../../shared/ecs/fields/field.ts";
import type { Game } from "../../shared/game/game.ts";
import type { Client } from "../client.ts";
import { connect, type ConnectedClient, type ConnectOptions } from "../connect.ts";
import type { Status } from "../engine.ts";
import { useStatusOf } from "./provider.ts";

export interface Connection<Input extends Fields = Fields> {
  /** Undefined until the join has succeeded. */
  readonly client: ConnectedClient<Input> | undefined;
  /** `closed` also if the join has failed. */
  readonly status: Status;
  /** Why the join has failed. */
  readonly error: (Error & { readonly code?: unknown }) | undefined;
}

/**
 * Joins a room while the component is mounted, and leaves it afterwards. A change of `endpoint`, `game` or
 * `options.roomId` joins anew. The other options are read when a join starts.
 */
export function useConnection<Input extends Fields>(
  endpoint: string,
  game: Game<Input>,
  options: ConnectOptions = {},
): Connection<Input> {
  const target = useMemo(() => ({ endpoint, game }), [endpoint, game, options.roomId]);
  const [ended, setEnded] = useState<{ target: unknown; client?: ConnectedClient<Input>; error?: Error }>();
  const latest = useRef(options);
  useEffect(() => void (latest.current = options));

  useEffect(() => {
    let wanted = true;
    let joined: Client<Input> | undefined;
    // Not at once: React's strict mode mounts twice, and two joins would make two players.
    queueMicrotask(async () => {
      if (!wanted) return;
      try {
        const client = (joined = await connect(target.endpoint, target.game, latest.current));
        if (wanted) setEnded({ target, client });
        else void client.leave();
      } catch (error) {
        if (wanted) setEnded({ target, error: error as Error });
      }
    });
    return () => {
      wanted = false;
      void joined?.leave();
      setEnded(undefined);
    };
  }, [target]);

  const { client, error } = ended?.target === target ? ended : {};
  const status = useStatusOf(client as Client | undefined) ?? (error ? "closed" : "connecting");
  return { client, status, error };
}
