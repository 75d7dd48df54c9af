// Which room the page joins, and as whom.

import type { Client, ConnectOptions } from "rollcast/client";
import type { Input } from "../game/components.ts";

export type HordeClient = Client<typeof Input.fields>;

/** The server is where the page is, which may be under a proxy's path. */
export const endpoint = new URL(".", location.href).href.replace(/^http/, "ws");

const parameter = (name: string): string | undefined =>
  new URL(location.href).searchParams.get(name) ?? undefined;

function setRoom(roomId: string | undefined): void {
  const url = new URL(location.href);
  if (roomId) url.searchParams.set("room", roomId);
  else url.searchParams.delete("room");
  history.replaceState(null, "", url);
}

export const isInvited = (): boolean => parameter("room") !== undefined;

/** Whether this tab was in the link's room before a reload. */
export const isSeated = (): boolean => sessionStorage.getItem(`seat ${parameter("room")}`) !== null;

/** The player's account: `game/server.ts` keeps progress under this secret. */
function token(): string {
  const secret = localStorage.getItem("horde token") ?? crypto.getRandomValues(new Uint32Array(4)).join("-");
  localStorage.setItem("horde token", secret);
  return secret;
}

/** The room in the link, or else a new one that only a link leads to. Add ?latency=200 to feel a slow network. */
export function joinOptions(): ConnectOptions {
  const roomId = parameter("room");
  return {
    ...(roomId
      ? { roomId, seat: sessionStorage.getItem(`seat ${roomId}`) }
      : { create: true, private: true }),
    token: token(),
    joinOptions: { name: localStorage.getItem("horde name") ?? "" },
    latency: Number(parameter("latency") ?? 0),
  };
}

export function rememberMatch(client: HordeClient): () => void {
  setRoom(client.roomId);
  sessionStorage.setItem(`seat ${client.roomId}`, client.seat);
  // For the browser's console: try `client.stats`.
  Object.assign(window, { client });
  return client.on("outdated", () => location.reload());
}

export function forgetMatch(): void {
  sessionStorage.removeItem(`seat ${parameter("room")}`);
  setRoom(undefined);
}
