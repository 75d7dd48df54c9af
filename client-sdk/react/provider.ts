import {
  createContext,
  createElement,
  type ReactNode,
  useCallback,
  useContext,
  useEffect,
  useSyncExternalStore,
} from "react";
import type { Fields } from "../../shared/ecs/fields/field.ts";
import type { Client } from "../client.ts";
import type { Status } from "../engine.ts";

const ClientContext = createContext<Client | undefined>(undefined);

/** Updates the view in each frame in which no renderer has. Gives a function that stops that. */
function keepUpdated({ view }: Client): (() => void) | undefined {
  if (typeof requestAnimationFrame === "undefined") return undefined;
  let seen = view.updatedAt;
  let request = requestAnimationFrame(function frame() {
    request = requestAnimationFrame(frame);
    if (view.updatedAt === seen) view.update();
    seen = view.updatedAt;
  });
  return () => cancelAnimationFrame(request);
}

/**
 * Provides the client to the hooks inside it. It calls `view.update` in each frame in which nothing else has.
 */
export function ClientProvider<Input extends Fields>(props: {
  readonly client: Client<Input>;
  readonly children?: ReactNode;
}): ReactNode {
  const client = props.client as Client;
  useEffect(() => keepUpdated(client), [client]);
  return createElement(ClientContext.Provider, { value: client }, props.children);
}

/** Returns the client of the nearest `ClientProvider`. Throws if there is none. */
export function useClient<Input extends Fields = Fields>(): Client<Input> {
  const client = useContext(ClientContext);
  if (client === undefined) throw new Error("this hook needs a <ClientProvider client={...}> above it");
  return client as Client<Input>;
}

export function useStatusOf(client: Client | undefined): Status | undefined {
  const subscribe = useCallback(
    (changed: () => void) => client?.on("status", changed) ?? (() => {}),
    [client],
  );
  const read = (): Status | undefined => client?.status;
  return useSyncExternalStore(subscribe, read, read);
}

/** Returns `client.status`, and renders again when it changes. */
export function useStatus(): Status {
  return useStatusOf(useClient()) as Status;
}
