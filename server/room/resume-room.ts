import { matchMaker } from "@colyseus/core";
import { setTimeout as sleep } from "node:timers/promises";
import { PRIVATE_OPTION } from "../../shared/protocol/packets.ts";
import type { Resumption } from "../saves/resumption.ts";

/** How long a room of the same id, whose match has moved, gets to close. */
const CLOSING_MS = 2000;

const arriving = new Map<string, Resumption>();

/** What the room that is being made goes on from, if it is not a new one. */
export const arrivalOf = (roomId: string): Resumption | undefined => arriving.get(roomId);

/** Makes a room of the type `name` in this process, for a match that goes on. Rejects if the match cannot start. */
export async function resumeRoom(
  name: string,
  roomId: string,
  from: Resumption,
  isPrivate: boolean,
): Promise<void> {
  for (const until = performance.now() + CLOSING_MS; matchMaker.getLocalRoomById(roomId); await sleep(5))
    if (performance.now() > until) throw new Error("its old room is still open");
  arriving.set(roomId, from);
  try {
    await matchMaker.handleCreateRoom(name, { [PRIVATE_OPTION]: isPrivate }, undefined, roomId);
  } finally {
    arriving.delete(roomId);
  }
}
