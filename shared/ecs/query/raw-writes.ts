import { FieldError } from "../fields/errors.ts";
import { isWhole, NUMBER_RANGES, type NumberType, roundNumber } from "../fields/accept.ts";
import type { NumberArray } from "../fields/layout.ts";
import type { Store } from "../storage/component-store.ts";

const ENTITY: NumberType = { kind: "int", min: 0, max: Number.MAX_SAFE_INTEGER };

/** An integer array rounds by itself, and holds nothing that its type does not allow. */
function needsNoCheck(type: NumberType): boolean {
  if (type.kind === "fixed" || type.kind === "int" || !isWhole(type)) return false;
  return type.min === NUMBER_RANGES[type.kind][0] && type.max === NUMBER_RANGES[type.kind][1];
}

/** Makes writes to a store's bare columns equal to writes through `set`: rounded, checked and noticed. */
export class RawWrites {
  readonly #store: Store;
  readonly #checked: { k: number; type: NumberType; min: number; max: number }[] = [];
  #before: (NumberArray | undefined)[] = [];

  #depth = 0;

  constructor(store: Store) {
    this.#store = store;
    store.layout.types.forEach((declared, k) => {
      const type = declared.kind === "entity" ? ENTITY : declared;
      if (!("min" in type) || needsNoCheck(type)) return;
      const bound = (value: number): number => (type.kind === "f32" ? Math.fround(value) : value);
      this.#checked.push({ k, type, min: bound(type.min), max: bound(type.max) });
    });
  }

  begin(): void {
    const store = this.#store;
    // A loop over pairs nests, and the outermost call answers for all the writes.
    if (this.#depth++ > 0) return;
    store.touch();
    // Only a component that something watches pays for a copy and a comparison.
    if (store.tracked)
      this.#before = store.columns.map((column) => (Array.isArray(column) ? undefined : column.slice()));
  }

  /** Gives an error if a value did not fit. It has been clamped, so that it reaches no checksum or patch. */
  end(runs: readonly number[], ids: Float64Array): FieldError | undefined {
    if (--this.#depth > 0) return undefined;
    // A copy may have been saved in the middle of the loop.
    this.#store.version++;
    let error: FieldError | undefined;
    for (let i = 0; i < this.#checked.length; i++) error = this.#settle(i, runs, ids) ?? error;
    if (this.#store.tracked) this.#noteChanges(runs);
    return error;
  }

  #settle(i: number, runs: readonly number[], ids: Float64Array): FieldError | undefined {
    const { k, type, min, max } = this.#checked[i];
    const { columns, layout } = this.#store;
    const column = columns[k] as NumberArray;
    const isFloat = type.kind === "f32" || type.kind === "f64";
    let error: FieldError | undefined;
    for (let run = 0; run < runs.length; run += 2) {
      for (let slot = runs[run], end = runs[run + 1]; slot < end; slot++) {
        const raw = column[slot];
        // A float array has done the rounding, so only a zero's sign is left to drop.
        if (isFloat && raw >= min && raw <= max && raw !== 0) continue;
        const value = roundNumber(type, raw);
        if (value >= min && value <= max) {
          column[slot] = value;
        } else {
          error ??= new FieldError(`${value} does not fit, on entity ${ids[slot]}`, [
            layout.name,
            layout.keys[k],
          ]);
          column[slot] = Math.min(Math.max(Number.isFinite(value) ? value : 0, min), max);
        }
      }
    }
    return error;
  }

  #noteChanges(runs: readonly number[]): void {
    this.#before.forEach((before, k) => {
      if (before === undefined) return;
      const column = this.#store.columns[k];
      for (let run = 0; run < runs.length; run += 2) {
        for (let slot = runs[run]; slot < runs[run + 1]; slot++) {
          if (column[slot] !== before[slot]) this.#store.noteChange(slot);
        }
      }
    });
  }
}
