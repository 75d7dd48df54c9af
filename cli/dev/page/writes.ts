// A client's worlds are copies. What a page writes there never reaches the server, and the next patch may undo it.

import type { Client } from "../../../client-sdk/index.ts";
import type { World } from "../../../shared/ecs/world.ts";

type Method = (...args: unknown[]) => unknown;

const WRITES =
  `spawn spawnBatch clone despawn despawnBatch insert insertIfNew remove set insertResource removeResource
  setResource writeMessage observe unobserve trigger setState runSchedule runSystem runTick update restore`.split(
    /\s+/,
  );
/** The calls through which the SDK gets to run. */
const ENTRIES = ["update", "receive", "open", "drop", "close"];

function around(object: object, name: string, wrap: (call: () => unknown) => unknown): void {
  const methods = object as Record<string, Method>;
  const original = methods[name];
  methods[name] = (...args) => wrap(() => original.apply(object, args));
}

/** Warns, once for each line of the page, of a call that changes `client.world` or `client.confirmed`. */
export function warnOfWrites(client: Client): void {
  const warned = new Set<string | undefined>();
  let byPage = true;
  const as = (page: boolean, call: () => unknown): unknown => {
    const before = byPage;
    byPage = page;
    try {
      return call();
    } finally {
      byPage = before;
    }
  };
  for (const name of ENTRIES) around(client.engine, name, (call) => as(false, call));
  around(client.engine.listeners, "emit", (call) => as(true, call));

  const guard = (world: World, title: string): void => {
    // What runs inside an attempt is the rules, such as a check of whether a spell can be cast.
    around(world, "attempt", (call) => as(false, call));
    for (const name of WRITES) {
      around(world, name, (call) => {
        const place = byPage ? new Error().stack : undefined;
        if (byPage && !warned.has(place)) {
          warned.add(place);
          console.warn(
            `The page calls ${title}.${name}(). The server never hears of that, and a patch may undo it. ` +
              "Send a command or an input instead.",
          );
        }
        return as(false, call);
      });
    }
  };
  guard(client.confirmed, "client.confirmed");
  if (client.world !== client.confirmed) guard(client.world, "client.world");
}
