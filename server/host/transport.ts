import { messageOf } from "../../shared/ecs/fields/errors.ts";
import { show } from "../../shared/text/suggest.ts";
import type { Listener, ListenOptions } from "./listener.ts";
import { loadUws } from "./uws-listener.ts";

/** The WebSocket library to use. "auto" picks uWebSockets.js if its native addon loads, and otherwise `ws`. */
export type TransportChoice = "auto" | "uws" | "ws";

export interface ChosenTransport {
  readonly name: "uws" | "ws";
  /** Why it is this one. */
  readonly reason: string;
  listen(options: ListenOptions): Promise<Listener>;
}

async function ws(reason: string): Promise<ChosenTransport> {
  return { name: "ws", reason, listen: (await import("./ws-listener.ts")).listenOnWs };
}

/** On one line. The official loader gives the system's reason, such as a glibc that is too old, in its last. */
export function loaderReason(error: unknown): string {
  return messageOf(error)
    .split("\nRequire stack:")[0]
    .trim()
    .replace(/\s*\n\s*/g, " ");
}

/** `auto` takes uWebSockets.js if its native addon loads, and `ws` if not. */
export async function chooseTransport(choice: TransportChoice): Promise<ChosenTransport> {
  if (choice === "ws") return ws("it was asked for");
  if (choice !== "auto" && choice !== "uws")
    throw new Error(`the transport is auto, uws or ws, got ${show(choice)}`);
  try {
    const reason = choice === "uws" ? "it was asked for" : "its native addon loaded";
    return { name: "uws", reason, listen: await loadUws() };
  } catch (error) {
    const reason = `uWebSockets.js is not available: ${loaderReason(error)}`;
    if (choice === "uws") throw new Error(reason, { cause: error });
    return ws(reason);
  }
}
