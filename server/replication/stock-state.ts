import { Encoder, OPERATION, Reflection, StateView } from "@colyseus/schema";
import { fingerprintOf } from "../../shared/game/description.ts";
import type { Game } from "../../shared/game/game.ts";
import { FRAME } from "../../shared/protocol/frames.ts";
import { type Mirror, type Mirrored, MirroredState } from "../../shared/protocol/mirror.ts";
import type { SyncedTables } from "../../shared/protocol/packed/table.ts";
import { isFiltered, type SchemaObject, stateSchemaOf } from "../../shared/protocol/state-schema.ts";
import type { Viewer } from "./viewer.ts";

interface StockView {
  readonly view: StateView;
  shown: Set<Mirrored>;
}

/**
 * Rooms encode one at a time and copy out what they send, so they share one buffer. It starts large, since
 * the encoder warns whenever it has to grow one, and it stays as large as the encoder made it.
 */
let scratch: Uint8Array | undefined;
const SCRATCH_BYTES = 4 * 1024 * 1024;

/** In a Colyseus frame: what follows is about the root, whose fields are the tick and then the synced types. */
const TO_ROOT = [255, 0];

const handshakes = new WeakMap<Game, Uint8Array>();

/** The classes, as a client's decoder needs them. */
export function handshakeOf(game: Game): Uint8Array {
  if (!handshakes.has(game))
    handshakes.set(
      game,
      Uint8Array.from(Reflection.encode(new Encoder(new (stateSchemaOf(game, true).Root)()))),
    );
  return handshakes.get(game) as Uint8Array;
}

/** Whether a stock client of one game can go on reading the other's state. */
export function haveEqualStates(a: Game, b: Game): boolean {
  const audiences = (game: Game): string =>
    stateSchemaOf(game, true)
      .types.map(({ rule }) => isFiltered(game, rule) && rule.to)
      .join();
  const isSameGame = fingerprintOf(a) === fingerprintOf(b);
  return isSameGame && audiences(a) === audiences(b) && Buffer.compare(handshakeOf(a), handshakeOf(b)) === 0;
}

/** The Colyseus state of a room, and its frames for stock clients. It changes only at a patch. */
export class StockState {
  /** Undefined for a client of a game that hides nothing. */
  readonly viewers = new Map<Viewer, StockView | undefined>();
  readonly #state: MirroredState;
  readonly #encoder: Encoder;
  readonly #filtered: Mirror[];
  #shared: Uint8Array = new Uint8Array(0);

  constructor(game: Game, source: SyncedTables) {
    this.#state = new MirroredState(stateSchemaOf(game, true), source);
    this.#encoder = new Encoder(this.#state.root);
    this.#filtered = this.#state.mirrors.filter(({ rule }) => isFiltered(game, rule));
    for (const mirror of this.#filtered)
      mirror.onDelete = (row) => this.viewers.forEach((each) => each?.shown.delete(row));
    this.beginPatch();
    this.endPatch();
  }

  get root(): SchemaObject {
    return this.#state.root;
  }

  /** Goes on under other rules, with the same objects. `heirs` gives the new viewer of each that stays. */
  follow(game: Game, source: SyncedTables, heirs: ReadonlyMap<Viewer, Viewer>): void {
    this.#state.follow(stateSchemaOf(game, true), source);
    for (const [viewer, view] of [...this.viewers]) {
      const heir = heirs.get(viewer);
      if (heir === undefined) this.remove(viewer);
      else this.viewers.set(heir, view).delete(viewer);
    }
  }

  remove(viewer: Viewer): void {
    this.viewers.get(viewer)?.view.dispose();
    this.viewers.delete(viewer);
  }

  /** The frame that gives a client the state of the last patch. With no viewer, it has what all get. */
  fullState(viewer: Viewer | undefined): Uint8Array {
    const view = viewer && this.#viewOf(viewer);
    const at = this.#begin(FRAME.state);
    const shared = this.#encoder.encodeAll(at);
    const frame = view ? this.#encoder.encodeAllView(view, at.offset, at) : shared;
    scratch = this.#encoder.sharedBuffer;
    // On a reconnect, Colyseus drops the entries of maps that the state does not mention, but not its fields.
    const gone = this.#state.mirrors.flatMap(({ rule, rows }, i) =>
      rule.type.kind === "resource" && !rows[0] ? [OPERATION.DELETE | (i + 1)] : [],
    );
    return Buffer.concat([frame, Uint8Array.from(gone.length > 0 ? [...TO_ROOT, ...gone] : [])]);
  }

  beginPatch(): void {
    this.#state.update();
    for (const [viewer, each] of this.viewers) if (each) this.#show(viewer, each);
    this.#shared = Buffer.from(this.#encoder.encode(this.#begin(FRAME.patch)));
    scratch = this.#encoder.sharedBuffer;
  }

  /** Between `beginPatch` and `endPatch`. With no views, all get one frame. */
  patchFor(viewer: Viewer): Uint8Array {
    const view = this.viewers.get(viewer)?.view;
    const { length } = this.#shared;
    return view ? this.#encoder.encodeView(view, length, { offset: length }) : this.#shared;
  }

  endPatch(): void {
    // A client that is away gets a whole state when it is back.
    for (const each of this.viewers.values()) each?.view.changes.clear();
    this.#encoder.discardChanges();
    scratch = this.#encoder.sharedBuffer;
  }

  #begin(code: number): { offset: number } {
    this.#encoder.sharedBuffer = scratch ??= new Uint8Array(SCRATCH_BYTES);
    scratch[0] = code;
    return { offset: 1 };
  }

  #viewOf(viewer: Viewer): StateView | undefined {
    if (!this.viewers.has(viewer)) {
      const made =
        this.#filtered.length > 0 ? { view: new StateView(), shown: new Set<Mirrored>() } : undefined;
      this.viewers.set(viewer, made);
      if (made) this.#show(viewer, made);
      made?.view.changes.clear();
    }
    return this.viewers.get(viewer)?.view;
  }

  #show(viewer: Viewer, stock: StockView): void {
    const { view, shown: before } = stock;
    const shown = (stock.shown = new Set());
    for (const { rule, rows } of this.#filtered) {
      const { slots, count } = rule.to === "owner" ? viewer.owned : viewer.seen;
      for (let i = 0; i < count; i++) {
        const row = rows[slots[i]];
        if (row === undefined) continue;
        shown.add(row);
        if (!before.delete(row)) view.add(row.entry);
      }
    }
    for (const row of before) view.remove(row.entry);
  }
}
