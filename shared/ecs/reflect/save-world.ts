import type { NumberArray } from "../fields/layout.ts";
import type { ComponentType } from "../storage/component.ts";
import { eachSlot, rowsOver, type SavedStore, type Store } from "../storage/component-store.ts";
import type { World } from "../world.ts";
import { type Contents, describeFields, SaveWriter, type StoreEntry } from "./save-format.ts";

/** A step of saving writes about this much JSON. */
const STEP_CHARS = 32_768;
/** A longer list in one value is written in pieces, so that no step is long. */
const PIECE_ITEMS = 256;
/** Long lists are looked for this deep in a value, if the type has few rows. */
const PIECE_DEPTH = 5;

type Steps<Result = void> = Generator<void, Result, void>;

function entryOf({ key, type, size, watches }: Store): StoreEntry {
  return {
    name: key,
    kind: type.kind,
    fields: describeFields(type.fields),
    requires: (type as ComponentType).requires.map(({ component }) => component.name),
    rows: size,
    watches: watches && [watches.store.key, watches.news],
  };
}

function hasLongList(value: unknown, depth: number): value is object {
  if (typeof value !== "object" || value === null || depth < 0) return false;
  if (Array.isArray(value) && value.length > PIECE_ITEMS) return true;
  return Object.values(value).some((item) => hasLongList(item, depth - 1));
}

/** The text of `JSON.stringify`, in pieces. */
function* piecesOf(value: unknown, depth: number): Generator<string> {
  if (!hasLongList(value, depth)) return yield JSON.stringify(value);
  const isList = Array.isArray(value);
  let before = isList ? "[" : "{";
  if (isList && value.length > PIECE_ITEMS) {
    for (let at = 0; at < value.length; at += PIECE_ITEMS, before = ",")
      yield before + JSON.stringify(value.slice(at, at + PIECE_ITEMS)).slice(1, -1);
  } else {
    for (const [key, item] of Object.entries(value)) {
      yield isList ? before : `${before}${JSON.stringify(key)}:`;
      yield* piecesOf(item, depth - 1);
      before = ",";
    }
  }
  yield isList ? "]" : "}";
}

function* writeJson(writer: SaveWriter, value: unknown): Steps {
  let written = 0;
  for (const piece of piecesOf(value, PIECE_DEPTH)) {
    writer.text(piece);
    written += piece.length;
    if (written < STEP_CHARS) continue;
    written = 0;
    yield;
  }
  writer.endSection();
}

function* writeRows(writer: SaveWriter, { layout }: Store, saved: SavedStore): Steps {
  const rows = rowsOver(layout, saved);
  const slots = new Int32Array(saved.size);
  let count = 0;
  eachSlot(rows, (slot) => (slots[count++] = slot));
  writer.numbers(rows.bits.subarray(0, (slots[count - 1] >>> 5) + 1));
  for (const [k, Numbers] of layout.arrays.entries()) {
    const column = rows.columns[k];
    if (Numbers === undefined) {
      yield* writeJson(
        writer,
        Array.from(slots, (slot) => column[slot]),
      );
    } else {
      const cells = new Numbers(new ArrayBuffer(count * Numbers.BYTES_PER_ELEMENT), 0, count);
      gather(cells, column as NumberArray, slots);
      writer.numbers(cells);
    }
    yield;
  }
}

function gather(cells: NumberArray, column: NumberArray, slots: Int32Array): void {
  const last = slots.length - 1;
  if (slots[last] - slots[0] === last) cells.set(column.subarray(slots[0], slots[last] + 1));
  else for (let row = 0; row <= last; row++) cells[row] = column[slots[row]];
}

/**
 * Starts a save of the world as it is now. The work is done in short steps, one at each `next`, and the world may
 * run on between them.
 */
export function startSave(world: World): Steps<Uint8Array> {
  const { storage, schedules, time, observers } = world;
  if (schedules.midTick || storage.actor !== "")
    throw new Error("a world is saved between ticks, and one is running");
  const all = storage.stores();
  const debugging = new Set(all.map(({ writers }) => writers));
  const stores = all.filter((store) => !debugging.has(store));
  const copies = stores.map((store) => (store.size > 0 ? store.save() : undefined));
  const ids = storage.entities.save()?.ids ?? new Float64Array(1);
  const contents: Contents = {
    tickRate: time.tickRate,
    stores: stores.map(entryOf),
    logs: storage.logs.map((log) => {
      const { items = [], old = 0, cursors = [] } = log.save() ?? {};
      return { name: log.key, items, old, cursors: [...cursors] };
    }),
    observers: [...observers.late],
  };
  return (function* (): Steps<Uint8Array> {
    const writer = new SaveWriter();
    yield* writeJson(writer, contents);
    writer.numbers(ids);
    for (const [i, saved] of copies.entries()) if (saved) yield* writeRows(writer, stores[i], saved);
    return writer.finish();
  })();
}

/**
 * Returns the whole world as bytes, for `loadWorld`. Throws if it is called during a tick.
 *
 * The bytes include the secret seed and every hidden value, so never send them to a player.
 */
export function saveWorld(world: World): Uint8Array {
  for (const steps = startSave(world); ;) {
    const { done, value } = steps.next();
    if (done) return value;
  }
}
