// The only file that generates code. An engine makes a function fast for the few shapes of object that it has met,
// so one function for all types is slow, and a copy for each type and each query is fast.
//
// A user's text enters the source only through `quote`, and a user's number only through `Number`. The generated
// code handles the common cases, and passes every other case, and every error, to the ordinary code.

import { isWhole, type NumberType } from "../fields/accept.ts";
import type { Layout } from "../fields/layout.ts";
import { isRecord } from "../fields/plain-data.ts";
import type { Accessors } from "./accessors.ts";
import type { Column, Store } from "./component-store.ts";
import { SLOT_MASK } from "./entities.ts";
import type { RowPart, RowReader } from "./row-reader.ts";

const quote = (text: string): string => JSON.stringify(text);

/** By source. Equal definitions share their code, so a system meets one class of row in all worlds. */
const compiled = new Map<string, unknown>();
/** Tells the accessors apart in the source of a query. */
const serials = new Map<Accessors, number>();
let forbidden = false;

/** Gives undefined where generating code is forbidden, as by a page's Content-Security-Policy. */
function compile<T>(source: string, scope: Record<string, unknown>): T | undefined {
  if (forbidden || compiled.has(source)) return compiled.get(source) as T | undefined;
  let make;
  try {
    make = new Function(...Object.keys(scope), `"use strict";${source}`);
  } catch (error) {
    if (error instanceof SyntaxError) throw error;
    forbidden = true;
    return undefined;
  }
  compiled.set(source, make(...Object.values(scope)));
  return compiled.get(source) as T;
}

/** `roundNumber`, as an expression of `value`. */
function rounding(type: NumberType): string {
  // The same bits as `Math.round`, whose branch a processor guesses wrong half of the time.
  if (type.kind === "fixed") return `ceil(floor(value * ${2 / type.step}) / 2) / ${1 / type.step} + 0`;
  return isWhole(type) ? "trunc(value) + 0" : type.kind === "f32" ? "fround(value) + 0" : "value + 0";
}

/** The common case of `Layout.toCell`, as a condition that sets `cell` from `value`. */
function accepts({ types }: Layout, k: number, cell: string): string {
  const type = types[k];
  if (type.kind === "bool") return `typeof value === "boolean" && (${cell} = value ? 1 : 0) >= 0`;
  if (type.kind === "entity") return `Number.isSafeInteger(value) && (${cell} = value + 0) >= 0`;
  if (!("min" in type)) return "false";
  const [min, max] = [Number(type.min), Number(type.max)];
  return `typeof value === "number" && (${cell} = ${rounding(type)}) >= ${min} && ${cell} <= ${max}`;
}

/** `Layout.fromCell`, as an expression. */
function fromCell({ choices }: Layout, k: number, cell: string, layout: string): string {
  return choices[k] === undefined ? cell : `${layout}.choices[${k}][${cell}]`;
}

/** Whether a write needs no note in the journal or for change detection. */
const UNWATCHED = "!store.tracked && store.storage.undo === undefined";

/** `Store.write` for a number in an unwatched store, as a statement. */
function write(k: number, slot: string, cell: string): string {
  return `{ const column = store.columns[${k}], at = ${slot};
    if (column[at] !== ${cell}) { column[at] = ${cell}; store.version++; store.written?.push(at); } }`;
}

export function generateAccessors(
  layout: Layout,
  finishView: (View: Accessors["View"], layout: Layout) => void,
): Accessors | undefined {
  const each = (code: (k: number, key: string) => string, between = "\n"): string =>
    layout.keys.map((key, k) => code(k, quote(key))).join(between);
  // `layout.fill` is called only to throw the error for something that is not an object of these fields.
  const fill = `if (values?.constructor !== Object && !isRecord(values)) layout.fill([], values);
    for (const key in values) {
      switch (key) {
        ${each(
          (k, key) => `case ${key}: {
            const value = values[${key}];
            if (!(${accepts(layout, k, `cell${k}`)})) cell${k} = ${layout.arrays[k] ? "+" : ""}layout.toCell(${k}, value);
            break;
          }`,
        )}
        default: layout.fill([], values);
      }
    }`;
  // While a store's shape is as it was, no row has left it, so the view cannot be stale.
  const [fresh, slot] = ["store.shape === this.#shape", `this.#entity & ${SLOT_MASK}`];
  const source = `${quote(`${layout.name} ${layout.types.map(({ kind }) => kind)}`)};
    const { ceil, floor, fround, trunc } = Math;
    class View {
      #store; #entity; #shape;
      constructor(store, entity, shape) { this.#store = store; this.#entity = entity; this.#shape = shape; }
      toJSON() { return this.#store.read(this.#store.slotOf(this.#entity)); }
      ${each(
        (k, key) => `get ${key}() {
          const store = this.#store;
          return ${fromCell(layout, k, `store.columns[${k}][${fresh} ? ${slot} : store.slotOf(this.#entity)]`, "store.layout")};
        }
        set ${key}(value) {
          const store = this.#store;
          let cell;
          if (${accepts(layout, k, "cell")} && ${UNWATCHED}) ${write(k, `${fresh} ? ${slot} : store.slotOf(this.#entity)`, "cell")}
          else store.assign(this.#entity, ${k}, value);
        }`,
      )}
    }
    finishView(View);
    return {
      read: (layout, columns, slot) =>
        ({ ${each((k, key) => `${key}: ${fromCell(layout, k, `columns[${k}][slot]`, "layout")}`, ",")} }),
      cells: (columns, slot) => [${each((k) => `columns[${k}][slot]`, ",")}],
      put(columns, slot, cells) { ${each((k) => `columns[${k}][slot] = cells[${k}];`)} },
      cellsOf(layout, values) {
        ${each((k) => `let cell${k} = layout.defaults[${k}];`)}
        ${fill}
        return [${each((k) => `cell${k}`, ",")}];
      },
      set(store, slot, values) {
        const { layout, columns } = store;
        ${each((k) => `let cell${k} = columns[${k}][slot];`)}
        ${fill}
        if (!(${UNWATCHED})) return store.put(slot, [${each((k) => `cell${k}`, ",")}]);
        ${each((k) => (layout.arrays[k] ? write(k, "slot", `cell${k}`) : `store.write(slot, ${k}, cell${k});`))}
      },
      View,
    };`;
  const scope = { isRecord, finishView: (View: Accessors["View"]) => finishView(View, layout) };
  const accessors = compile<Accessors>(source, scope);
  if (accessors && !serials.has(accessors)) serials.set(accessors, serials.size);
  return accessors;
}

export function generateRowReader(
  parts: readonly RowPart[],
  stores: readonly Store[],
): RowReader | undefined {
  const valueOf = (part: RowPart): string => {
    if (part.gives === "group") return `{ ${keysOf(part.parts)} }`;
    const [i, store] = [part.store, `store${part.store}`];
    if (part.gives === "has") return `${store}.has(slot)`;
    const value =
      part.gives === "view"
        ? `new View${i}(${store}, entity, ${store}.shape)`
        : `read${i}(${store}.layout, ${store}.columns, slot)`;
    return part.optional ? `${store}.has(slot) ? ${value} : undefined` : value;
  };
  const keysOf = (list: readonly RowPart[]): string =>
    list.map((part) => `${quote(part.key)}: ${valueOf(part)}`).join(", ");
  const each = (code: (i: number) => string): string => stores.map((_, i) => code(i)).join("\n");
  const source = `${quote(stores.map(({ accessors }) => serials.get(accessors)).join())};
    ${each((i) => `const { View: View${i}, read: read${i} } = accessors[${i}];`)}
    function row(stores, slot, entity) {
      ${each((i) => `const store${i} = stores[${i}];`)}
      return { entity, ${keysOf(parts)} };
    }
    class Rows {
      constructor(stores, cursor) { this.stores = stores; this.cursor = cursor; }
      next() {
        const { cursor } = this, slot = cursor.step();
        return { done: slot === 0, value: slot === 0 ? undefined : row(this.stores, slot, cursor.storage.entities.ids[slot]) };
      }
    }
    return { row, iterate: (stores, cursor) => new Rows(stores, cursor) };`;
  return compile(source, { accessors: stores.map(({ accessors }) => accessors) });
}

/**
 * A row `share` of the way from its cells in `from` to those in `to`, or as it is in `from` if the squared
 * distance is above `most`. Gives `known` if each field of that is identical.
 */
export type RowBlender = (
  layout: Layout,
  from: readonly Column[],
  first: number,
  to: readonly Column[],
  last: number,
  share: number,
  most: number,
  known: Readonly<Record<string, unknown>> | undefined,
) => Readonly<Record<string, unknown>>;

/** Only the fields in `blended` move. The others are read from `from`. */
export function generateBlender(layout: Layout, blended: readonly string[]): RowBlender | undefined {
  const moving = blended.map((key) => layout.keys.indexOf(key));
  const valueOf = (k: number): string =>
    moving.includes(k)
      ? `from[${k}][first] + step${k} * share`
      : fromCell(layout, k, `from[${k}][first]`, "layout");
  const each = (code: (k: number, key: string) => string): string =>
    layout.keys.map((key, k) => code(k, quote(key))).join("");
  const source = `${quote(`${layout.name} ${layout.types.map(({ kind }) => kind)}`)};
    return (layout, from, first, to, last, share, most, known) => {
      ${[...new Set(moving)].map((k) => `const step${k} = to[${k}][last] - from[${k}][first];`).join("")}
      if (0 ${moving.map((k) => `+ step${k} * step${k}`).join("")} > most) share = 0;
      ${each((k) => `const value${k} = ${valueOf(k)};`)}
      if (known !== undefined ${each((k, key) => `&& known[${key}] === value${k}`)}) return known;
      return { ${each((k, key) => `${key}: value${k},`)} };
    };`;
  return compile(source, {});
}
