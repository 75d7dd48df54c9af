import type { Authority } from "../authority/authority.ts";
import { Saving } from "./packed-save.ts";
import type { Resumption } from "./resumption.ts";

/** How often a match is asked whether it has come to rest. */
const POLL_MS = 2;

/** Whether stopping the match now would cut off no work of server code. */
function isAtRest({ world, gate, hooks, seating }: Authority): boolean {
  const issued = seating.senders.some(({ commands }) => commands.waiting.some(({ order }) => order.trusted));
  return !world.schedules.midTick && !gate.stopsTicks && hooks.unfinished.length === 0 && !issued;
}

/**
 * Stops a match's ticks once its hooks and the commands that they issued are done, or after the limit `hookSeconds`.
 * Gives false if the match has ended, or a debugger holds it in a tick. To let it run on, clear `gate.frozen`.
 */
export async function freeze(match: Authority): Promise<boolean> {
  const until = performance.now() + match.limits.hookSeconds * 1000;
  while (!match.ended && !isAtRest(match) && performance.now() < until)
    await new Promise((resolve) => setTimeout(resolve, POLL_MS));
  if (match.ended || match.world.schedules.midTick) return false;
  match.gate.frozen = true;
  match.patchNow();
  return true;
}

/** A match as it is now, for a new `Authority` to go on from. Call it between ticks. */
export function resumptionOf(match: Authority): Resumption {
  const { world, seating, locked, lineage } = match;
  return {
    save: new Saving(world).finish(),
    company: { ...seating.save(), locked },
    lineage,
    rewound: false,
  };
}
