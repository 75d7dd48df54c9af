import type { Client, Room } from "@colyseus/core";
import type { Authority } from "../authority/authority.ts";
import { lazyState } from "./lazy-state.ts";
import type { Place } from "./place.ts";
import { linkTo } from "./socket-link.ts";

/** Makes the authority's state the room's, and gives it the room's messages. */
export function serveMatch(
  room: Room,
  match: () => Authority,
  placeOf: (client: Client) => Place | undefined,
): void {
  const state = lazyState(() => match().replicator.state);
  // Assigning it would make a second encoder, which would take the state's changes from ours.
  Object.defineProperty(room, "state", { value: state, enumerable: true, writable: false });
  const serializer = {
    id: "schema",
    // Colyseus's monitor shows the state's size only if this is here.
    state,
    reset() {},
    handshake: () => match().replicator.handshake(),
    applyPatches: () => false,
    getFullState: (client?: Client) => {
      const place = client && placeOf(client);
      return place
        ? place.session.attach(linkTo(client), place.sdk)
        : match().replicator.fullState(undefined);
    },
  };
  room.setSerializer(serializer);
  const pass = (client: Client, type: string | number, payload: unknown): void =>
    placeOf(client)?.session.message(type, payload);
  for (const type of ["input", ...match().game.commands.map(({ name }) => name)]) {
    room.onMessage(type, (client, payload) => pass(client, type, payload));
  }
  // Without this, Colyseus would disconnect a client for a mistyped command.
  room.onMessage("*", pass);
}
