// The SDK loads this folder only when a server offers datagrams.

import type { RoadsHost } from "../../../shared/protocol/roads/roads.ts";
import type { NetworkConditions } from "../delay-line.ts";
import { callerFor } from "./callers.ts";
import { ClientRoads } from "./client-roads.ts";
import { overNetwork } from "./lossy-line.ts";

/** The roads of the WebSocket at `url`. It rejects if this platform has no WebRTC. */
export async function roadsFor(
  url: string,
  conditions: NetworkConditions,
  host: Omit<RoadsHost, "timers">,
): Promise<ClientRoads> {
  const timers: RoadsHost["timers"] = {
    now: () => performance.now(),
    after(ms, run) {
      const timer = setTimeout(run, Math.ceil(ms));
      return () => clearTimeout(timer);
    },
  };
  return new ClientRoads({
    ...host,
    timers,
    call: overNetwork(await callerFor(url), conditions, timers, Math.random),
  });
}
