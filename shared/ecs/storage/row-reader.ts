// How a query's rows are put together. As with accessors, the code here defines the behaviour, and
// `generated-code.ts` has a faster copy for each query.

import type { Store } from "./component-store.ts";
import type { Entity } from "./entities.ts";
import { generateRowReader } from "./generated-code.ts";
import type { Storage } from "./world-storage.ts";

/** What one key of a row holds. `store` is an index into the query's stores. */
export type RowPart = { readonly key: string } & (
  | { readonly gives: "copy" | "view"; readonly store: number; readonly optional: boolean }
  | { readonly gives: "has"; readonly store: number }
  | { readonly gives: "group"; readonly parts: readonly RowPart[] }
);

/** The slots that a loop visits. */
export interface SlotCursor {
  readonly storage: Storage;
  /** The next slot, or 0 after the last. */
  step(): number;
}

export interface RowReader {
  row(stores: readonly Store[], slot: number, entity: Entity): object;
  iterate(stores: readonly Store[], cursor: SlotCursor): Iterator<object>;
}

export function rowReaderOf(parts: readonly RowPart[], stores: readonly Store[]): RowReader {
  return generateRowReader(parts, stores) ?? plainRowReader(parts);
}

function fill(
  row: Record<string, unknown>,
  parts: readonly RowPart[],
  stores: readonly Store[],
  slot: number,
  entity: Entity,
): object {
  for (let i = 0; i < parts.length; i++) {
    const part = parts[i];
    if (part.gives === "group") row[part.key] = fill({}, part.parts, stores, slot, entity);
    else if (part.gives === "has") row[part.key] = stores[part.store].has(slot);
    else if (part.optional && !stores[part.store].has(slot)) row[part.key] = undefined;
    else if (part.gives === "view") row[part.key] = stores[part.store].view(entity);
    else row[part.key] = stores[part.store].read(slot);
  }
  return row;
}

export function plainRowReader(parts: readonly RowPart[]): RowReader {
  const row: RowReader["row"] = (stores, slot, entity) => fill({ entity }, parts, stores, slot, entity);
  return {
    row,
    iterate: (stores, cursor) => ({
      next() {
        const slot = cursor.step();
        if (slot === 0) return { done: true, value: undefined };
        return { done: false, value: row(stores, slot, cursor.storage.entities.ids[slot]) };
      },
    }),
  };
}
