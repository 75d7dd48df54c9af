import { Reflection } from "@colyseus/schema";
import { codecOf } from "../../../shared/protocol/field-codec.ts";

let joins = 0;

/** A stock client in a test match, on a link with no delay. */
export function joinStock({ authority }, advance: (ms: number) => void) {
  const session = authority.join(`stock-${++joins}`, {});
  advance(60);
  const decoder = Reflection.decode(authority.replicator.handshake());
  const take = (frame) => {
    if (frame[0] === 14 && decoder.root.refs.size > 1) decoder.decodeResync(frame, { offset: 1 });
    else if (frame[0] === 14 || frame[0] === 15) decoder.decode(frame, { offset: 1 });
  };
  const connect = () =>
    take(session.attach({ send: (frames) => frames.forEach(take), queuedBytes: () => 0 }));
  connect();
  return { me: session.entity, session, state: decoder.state as any, connect };
}

/** A Colyseus state in the form of `syncedState`. */
export function readState(game, state) {
  return game.synced.map(({ type: { name, kind, layout } }) => {
    const read = (entry) =>
      Object.fromEntries(
        layout.keys.map((key, k) => [key, layout.fromCell(k, codecOf(layout.types[k]).decode(entry[key]))]),
      );
    if (kind === "resource") return [name, state[name] && read(state[name])];
    const rows = [...(state[name] ?? [])].map(([key, entry]) => [Number(key), read(entry)]);
    return [name, rows.sort(([a]: any, [b]: any) => (a % 2 ** 20) - (b % 2 ** 20))];
  });
}
