import type { SeatClaim } from "../../shared/protocol/seat.ts";
import type { Holder } from "./backend.ts";

/** How long a process that the store has not heard from gets to show that it is alive. */
const PROBE_MS = 300;
const FORWARD_MS = 2000;

const probes = new Map<string, Promise<boolean>>();

/** A public address has no scheme. One with a port of its own is taken for the process's plain port. */
function urlOf({ address }: Holder, path: string): string {
  const { port } = new URL(`https://${address}`);
  return `${port === "" ? "https" : "http"}://${address}${path}`;
}

async function ask(holder: Holder): Promise<boolean> {
  try {
    const signal = AbortSignal.timeout(PROBE_MS);
    const response = await fetch(urlOf(holder, "/healthz"), { signal, redirect: "error" });
    return ((await response.json()) as { process?: unknown }).process === holder.id;
  } catch {
    return false;
  }
}

/** Whether that very process answers at its public address. If so, it is only cut off from the store. */
export function answers(holder: Holder): Promise<boolean> {
  const probe = probes.get(holder.id) ?? ask(holder).finally(() => probes.delete(holder.id));
  probes.set(holder.id, probe);
  return probe;
}

/** Passes a client's claim on to a process that `answers`. Gives its reservation, if it makes one. */
export async function forward(holder: Holder, roomId: string, claim: SeatClaim): Promise<object | undefined> {
  const response = await fetch(urlOf(holder, `/matchmake/reconnect/${roomId}`), {
    method: "POST",
    body: JSON.stringify({ reconnectionToken: claim }),
    signal: AbortSignal.timeout(FORWARD_MS),
    redirect: "error",
  });
  const answer = (await response.json()) as object;
  return response.ok ? answer : undefined;
}
