import { useEffect, useMemo, useRef, useState } from "react";
import type { Fields } from "../../shared/ecs/fields/field.ts";
import type { Game } from "../../shared/game/game.ts";
import type { Client } from "../client.ts";
import { connect, type ConnectedClient, type ConnectOptions } from "../connect.ts";
import type { Status } from "../engine.ts";
import { useStatusOf } from "./provider.ts";

/** What `useConnection` returns. */
export interface Connection<Input extends Fields = Fields> {
  /** Undefined until the join has succeeded. */
  readonly client: ConnectedClient<Input> | undefined;
  /** The client's status. It is also "closed" if the join failed. */
  readonly status: Status;
  /** Why the join failed. */
  readonly error: (Error & { readonly code?: unknown }) | undefined;
}

/**
 * Joins a room when the component mounts, and leaves it when the component unmounts. It joins again if
 * `endpoint`, `game` or `options.roomId` changes. The other options are read when a join starts.
 *
 * @example
 * ```ts
 * import { createElement } from "react";
 * import arena, { Health } from "rollcast/arena";
 * import { ClientProvider, useClient, useComponent, useConnection } from "rollcast/react";
 *
 * function HealthBar() {
 *   const health = useComponent(useClient().me, Health);
 *   return createElement("progress", { value: health?.current, max: health?.max });
 * }
 *
 * function App() {
 *   const { client, status } = useConnection("ws://localhost:2567", arena);
 *   return client ? createElement(ClientProvider, { client }, createElement(HealthBar)) : status;
 * }
 * ```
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
