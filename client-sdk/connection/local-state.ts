import { Decoder, Encoder } from "@colyseus/schema";
import type { Room } from "@colyseus/sdk";
import type { Game } from "../../shared/game/game.ts";
import { MirroredState } from "../../shared/protocol/mirror.ts";
import type { SyncedTables } from "../../shared/protocol/packed/table.ts";
import { stateSchemaOf } from "../../shared/protocol/state-schema.ts";

const FIRST_BUFFER_BYTES = 1024 * 1024;

/** Colyseus's callbacks are a decoder's, so the state takes the way that it would over the network. */
class LocalState {
  readonly decoder: Decoder;
  readonly #state: MirroredState;
  readonly #encoder: Encoder;

  constructor(game: Game, source: SyncedTables) {
    const schema = stateSchemaOf(game, false);
    this.#state = new MirroredState(schema, source);
    this.#encoder = new Encoder(this.#state.root);
    this.#encoder.sharedBuffer = new Uint8Array(FIRST_BUFFER_BYTES);
    this.decoder = new Decoder(new schema.Root());
    this.update();
  }

  update(): void {
    this.#state.update();
    const changes = this.#encoder.encode();
    this.#encoder.discardChanges();
    this.decoder.decode(changes);
  }
}

/**
 * The SDK gets no Colyseus state from the server. This makes `room.state` out of what it does get, at the first use
 * of that, of `onStateChange` or of Colyseus's callbacks. It gives the function to call after each patch.
 */
export function offerState(room: Room, game: Game, source: SyncedTables): () => void {
  let made: LocalState | undefined;
  const local = (): LocalState => (made ??= new LocalState(game, source));
  const serializer = {
    get decoder() {
      return local().decoder;
    },
    get state() {
      return local().decoder.state;
    },
    getState: () => local().decoder.state,
    setState() {},
    patch() {},
    teardown: () => made?.decoder.root.clearRefs(),
  };
  const { onStateChange } = room;
  const waking =
    <A extends unknown[], R>(register: (...args: A) => R) =>
    (...args: A): R => (local(), register(...args));
  Object.assign(room, {
    serializer,
    onStateChange: Object.assign(waking(onStateChange), onStateChange, { once: waking(onStateChange.once) }),
  });
  return () => {
    made?.update();
    if (made) onStateChange.invoke(made.decoder.state);
  };
}
