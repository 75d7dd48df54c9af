// How values get into and out of a type's columns. The code here works for any type, and defines the behaviour.
// Where the engine allows it, `generated-code.ts` replaces it with a faster copy for each type.

import { unknownField } from "../fields/accept.ts";
import { within } from "../fields/errors.ts";
import type { Layout } from "../fields/layout.ts";
import type { Column, Store } from "./component-store.ts";
import type { Entity } from "./entities.ts";
import { generateAccessors } from "./generated-code.ts";

export interface Accessors {
  /** A copy of a row's values, by field name. */
  read(layout: Layout, columns: readonly Column[], slot: number): Record<string, unknown>;
  /** A copy of a row's cells. */
  cells(columns: readonly Column[], slot: number): unknown[];
  /** Writes a row's cells, with no check and no note of the change. */
  put(columns: readonly Column[], slot: number, cells: readonly unknown[]): void;
  /** Checks `values`, and gives their cells, with the default for each field that is left out. */
  cellsOf(layout: Layout, values: unknown): unknown[];
  /** Checks all of `values`, and then writes them to a row that exists. */
  set(store: Store, slot: number, values: unknown): void;
  /**
   * A live view of a row, whose fields read and write the columns. A resource's entity is 0.
   * `shape` is a `Store.shape` at which the row is known to exist, or -1.
   */
  readonly View: new (store: Store, entity: Entity, shape: number) => object;
}

export function accessorsOf(layout: Layout): Accessors {
  return (layout.accessors ??= generateAccessors(layout, finishView) ?? plainAccessors(layout)) as Accessors;
}

/** Makes a view's fields show in `for...in`, and a write to any other name an error. */
function finishView({ prototype }: Accessors["View"], { name, keys, fields }: Layout): void {
  for (const key of keys) Object.defineProperty(prototype, key, { enumerable: true });
  // Only a write that no field took gets this far, so the check costs the others nothing.
  const refuse = (_: object, key: string | symbol): never => {
    throw within(unknownField(String(key), fields), name);
  };
  Object.setPrototypeOf(prototype, new Proxy({}, { set: refuse }));
}

const FOR_ANY_TYPE: Omit<Accessors, "View"> = {
  read(layout, columns, slot) {
    // Not a spread of the template: with many types through one place, V8 takes its slowest way for that.
    const value: Record<string, unknown> = {};
    const { keys } = layout;
    for (let k = 0; k < keys.length; k++) value[keys[k]] = layout.fromCell(k, columns[k][slot]);
    return value;
  },
  cells(columns, slot) {
    const cells = new Array<unknown>(columns.length);
    for (let k = 0; k < columns.length; k++) cells[k] = columns[k][slot];
    return cells;
  },
  put(columns, slot, cells) {
    for (let k = 0; k < columns.length; k++) columns[k][slot] = cells[k];
  },
  cellsOf: (layout, values) => layout.fill(layout.defaults.slice(), values),
  set: (store, slot, values) => store.put(slot, store.layout.fill(store.cells(slot), values)),
};

/** One class holds the state of every type's views. With private names of its own, each would be slow to make. */
class PlainView {
  readonly #store: Store;
  readonly #entity: Entity;

  constructor(store: Store, entity: Entity) {
    this.#store = store;
    this.#entity = entity;
  }

  toJSON(): object {
    return this.#store.read(this.#store.slotOf(this.#entity));
  }

  static field(k: number): PropertyDescriptor {
    return {
      configurable: true,
      get(this: PlainView): unknown {
        const store = this.#store;
        return store.layout.fromCell(k, store.columns[k][store.slotOf(this.#entity)]);
      },
      set(this: PlainView, value: unknown): void {
        this.#store.assign(this.#entity, k, value);
      },
    };
  }
}

export function plainAccessors(layout: Layout): Accessors {
  class View extends PlainView {}
  Object.defineProperty(View.prototype, "toJSON", { value: PlainView.prototype.toJSON, configurable: true });
  layout.keys.forEach((key, k) => Object.defineProperty(View.prototype, key, PlainView.field(k)));
  finishView(View, layout);
  return { ...FOR_ANY_TYPE, View };
}
