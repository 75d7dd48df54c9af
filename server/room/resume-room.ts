import { matchMaker } from "@colyseus/core";
import { PRIVATE_OPTION } from "../../shared/protocol/packets.ts";
import type { Resumption } from "../saves/resumption.ts";

const arriving = new Map<string, Resumption>();

/** What the room that is being made goes on from, if it is not a new one. */
export const arrivalOf = (roomId: string): Resumption | undefined => arriving.get(roomId);

/** A room can outlast its match's move by many seconds. Until it has closed, the match cannot come back here. */
export const isOpenHere = (roomId: string): boolean => matchMaker.getLocalRoomById(roomId) !== undefined;

/**
 * Makes a room of the type `name` in this process, for a match that goes on. Check `isOpenHere` first. Rejects if the
 * match cannot start.
 */
export async function resumeRoom(
  name: string,
  roomId: string,
  from: Resumption,
  isPrivate: boolean,
): Promise<void> {
  arriving.set(roomId, from);
  try {
    await matchMaker.handleCreateRoom(name, { [PRIVATE_OPTION]: isPrivate }, undefined, roomId);
  } finally {
    arriving.delete(roomId);
  }
}
