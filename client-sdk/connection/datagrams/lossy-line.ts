import { type NetworkConditions, oneWay } from "../delay-line.ts";
import type { Timers } from "../../../shared/protocol/roads/roads.ts";
import type { Caller } from "./client-roads.ts";

/** As many datagrams as are lost come late or twice, half of them each. They are up to this much later. */
const STRAGGLE_MS = 40;

/** Puts a simulated network under a caller's channels. It loses, reorders and repeats datagrams, both ways. */
export function overNetwork(
  call: Caller,
  conditions: NetworkConditions,
  timers: Timers,
  random: () => number,
): Caller {
  function carry(deliver: () => void): void {
    const { loss = 0 } = conditions;
    const [delay, fate] = [oneWay(conditions, random), random()];
    if (fate < loss) return;
    const [late, twice] = [fate < 1.5 * loss, fate < 2 * loss];
    if (late || twice) timers.after(delay + random() * STRAGGLE_MS, deliver);
    if (late) return;
    if (delay > 0) timers.after(delay, deliver);
    else deliver();
  }
  return (offer, events) => {
    const channel = call(offer, { ...events, receive: (datagram) => carry(() => events.receive(datagram)) });
    return { ...channel, send: (datagram) => carry(() => channel.send(datagram)) };
  };
}
