import type { Layout } from "../../ecs/fields/layout.ts";
import { hasSlot, type Rows } from "../../ecs/storage/component-store.ts";

/** A copy of `array` with room for `length` items. */
export function grown<A extends Uint8Array | Int32Array | Float64Array>(array: A, length: number): A {
  const larger = new (array.constructor as new (length: number) => A)(length);
  larger.set(array);
  return larger;
}

/**
 * One synced type's rows as of the last patch. The server and each client keep their own, apart from any world,
 * so that both always code the next patch against the same values.
 */
export class Table implements Rows {
  readonly layout: Layout;
  bits: Int32Array = new Int32Array(0);
  /** Every column of numbers has one class, which keeps the loops over them fast. */
  readonly columns: (Float64Array | unknown[])[];
  /** Rises with each patch that changes it. */
  version = 0;

  constructor(layout: Layout) {
    this.layout = layout;
    this.columns = layout.arrays.map((numbers) => (numbers ? new Float64Array(0) : []));
  }

  get capacity(): number {
    return this.bits.length * 32;
  }

  has(slot: number): boolean {
    return hasSlot(this, slot);
  }

  cells(slot: number): unknown[] {
    return this.columns.map((column) => column[slot]);
  }

  reserve(slots: number): void {
    if (slots <= this.capacity) return;
    const capacity = (Math.max(slots, this.capacity * 1.25) + 31) & ~31;
    this.bits = grown(this.bits, capacity >>> 5);
    this.columns.forEach((column, k) => {
      if (!Array.isArray(column)) this.columns[k] = grown(column, capacity);
    });
  }

  put(slot: number, cells: readonly unknown[]): void {
    this.reserve(slot + 1);
    this.bits[slot >>> 5] |= 1 << slot;
    for (let k = 0; k < cells.length; k++) this.columns[k][slot] = cells[k];
  }

  delete(slot: number): void {
    this.bits[slot >>> 5] &= ~(1 << slot);
    for (const column of this.columns) if (Array.isArray(column)) column[slot] = undefined;
  }
}

/** All that was synced as of the last patch. */
export interface SyncedTables {
  readonly tick: number;
  /** By slot. Only a slot with a row counts. */
  readonly ids: Float64Array;
  /** By index in `game.synced`. */
  readonly tables: readonly Table[];
}
