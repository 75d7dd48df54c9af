import { SLOT_MASK, type Entity } from "./entities.ts";
import { within } from "../fields/errors.ts";
import { unknownField } from "../fields/accept.ts";
import type { Layout } from "../fields/layout.ts";
import type { Storage } from "./world-storage.ts";
import type { Store } from "./component-store.ts";

type RowClass = new (storage: Storage, store: Store, entity: Entity) => object;

const classes = new WeakMap<Layout, RowClass>();

/** The class of a type's writable rows, whose fields read and write the columns. A resource's entity is 0. */
export function rowClass(layout: Layout): RowClass {
  const known = classes.get(layout);
  if (known) return known;

  class Row {
    readonly #storage: Storage;
    readonly #store: Store;
    readonly #entity: Entity;

    constructor(storage: Storage, store: Store, entity: Entity) {
      this.#storage = storage;
      this.#store = store;
      this.#entity = entity;
    }

    /** A row that was kept too long must not reach whatever has taken its slot. */
    #slot(): number {
      const entity = this.#entity;
      const slot = entity & SLOT_MASK;
      if (this.#store.has(slot) && this.#storage.entities.ids[slot] === entity) return slot;
      throw new Error(`${entity === 0 ? "the world" : `entity ${entity}`} no longer has ${layout.name}`);
    }

    toJSON(): object {
      return this.#store.read(this.#slot());
    }

    static {
      layout.keys.forEach((key, k) =>
        Object.defineProperty(this.prototype, key, {
          enumerable: true,
          get(this: Row): unknown {
            return layout.fromCell(k, this.#store.columns[k][this.#slot()]);
          },
          set(this: Row, value: unknown): void {
            this.#store.write(this.#slot(), k, layout.toCell(k, value));
          },
        }),
      );
    }
  }

  // Only a write that no field took gets this far, so the check costs the others nothing.
  const refuse = (_: object, key: string | symbol): never => {
    throw within(unknownField(String(key), layout.fields), layout.name);
  };
  Object.setPrototypeOf(Row.prototype, new Proxy({}, { set: refuse }));
  classes.set(layout, Row);
  return Row;
}
