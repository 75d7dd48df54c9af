import { matchMaker, type Room } from "@colyseus/core";
import { messageOf } from "../../shared/ecs/fields/errors.ts";
import type { Authority } from "../authority/authority.ts";
import type { Log } from "../log.ts";
import { Gallery } from "./gallery.ts";

/** Colyseus has no public way to these. */
interface Internals {
  _listing: { locked?: boolean };
}

const galleries = new WeakMap<Room, Gallery>();

/** Passes the match's lock on to matchmaking. A room that is closing stays locked. */
export function listMatch(room: Room, authority: Authority, log: Log): void {
  const { maxSpectators } = authority.game.definition;
  if (galleries.has(room)) galleries.get(room)?.follow(authority);
  else if (maxSpectators !== undefined) galleries.set(room, new Gallery(room, authority, log));
  const gallery = galleries.get(room);
  const list = (): void => {
    const { ended } = authority;
    const locked = authority.locked && gallery === undefined;
    if (ended || matchMaker.state === matchMaker.MatchMakerState.SHUTTING_DOWN) return;
    // During `onCreate`, Colyseus leaves a lock out of the listing.
    if (locked || room.hasReachedMaxClients()) (room as unknown as Internals)._listing.locked = true;
    // Colyseus's `unlock` would offer a room that is full. With `maxClients`, it counts the seats again.
    room
      .setMatchmaking(locked ? { locked } : { locked, maxClients: room.maxClients })
      .catch((error: unknown) =>
        log.error({ room: room.roomId, err: error }, `matchmaking missed a lock: ${messageOf(error)}`),
      );
  };
  authority.on("lock", list);
  if (authority.locked || authority.sessions.size > 0) list();
}
