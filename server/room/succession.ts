// One match takes the place of another in the same room, as when `rollcast dev` changes the rules.

import { CLOSE } from "../../shared/protocol/frames.ts";
import type { Authority } from "../authority/authority.ts";
import type { Session } from "../authority/session.ts";
import { haveEqualStates } from "../replication/stock-state.ts";
import type { Door, Place } from "./place.ts";
import { linkTo } from "./socket-link.ts";

const NEW_RULES = "the rules have changed";
const NEW_TYPES = "the game's synced types have changed";

const isStock = ({ outbox }: Session): boolean => outbox.connected && !outbox.sdk;

/** An SDK sends its waiting commands again, and a stock client does not. Call it before the last match is saved. */
export function refuseStockCommands(match: Authority): void {
  for (const session of [...match.sessions].filter(isStock)) {
    session.refuseAll("closed", `Send it again: ${NEW_RULES}.`);
    session.outbox.flushOutcomes();
  }
}

/**
 * Ends `last`, and gives its places to the match that `start` makes. A stock client keeps its socket and the objects of
 * its state, if it can still read that. Every other client is cut off, and may take its seat back.
 */
export function succeed(last: Authority, start: () => Authority, given: Iterable<Place>, door: Door): void {
  const places = [...given].map((place) => {
    const { session } = place;
    const { onClose } = session;
    session.onClose = () => {};
    return { place, session, onClose, stock: isStock(session), input: session.input.latest };
  });
  const state = last.replicator.bequeath();
  last.moved();
  const next = start();

  const heirs = new Map([...next.sessions].map((session) => [session.sessionId, session]));
  const readable = state !== undefined && haveEqualStates(last.game, next.game);
  const viewers = places.flatMap(({ session, stock }) => {
    const heir = stock && heirs.get(session.sessionId);
    return heir ? [[session.viewer, heir.viewer] as const] : [];
  });
  if (readable) next.replicator.inherit(state, new Map(viewers));

  for (const { place, session, onClose, stock, input } of places) {
    const heir = heirs.get(session.sessionId);
    if (heir === undefined) {
      onClose(CLOSE.noSeat, `${NEW_RULES} during the join`);
      continue;
    }
    place.pass(heir);
    const secret = session.key.reveal();
    if (secret !== undefined) heir.key.shown(secret);
    if (stock && readable) {
      Object.assign(heir.outbox, { stockIds: session.outbox.stockIds });
      heir.attach(linkTo(place.client));
      heir.message("input", input);
    } else if (stock) {
      door.cutOff(place.client, CLOSE.differentGame, NEW_TYPES);
    } else {
      door.cutOff(place.client, CLOSE.moved, NEW_RULES);
    }
  }
}
