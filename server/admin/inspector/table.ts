import { button, el, keyed, setText, type View } from "./dom.ts";
import type { Context } from "./panel.ts";

export interface Column<T> {
  readonly title: string;
  readonly className?: string;
  cell(): View<T>;
}

export function textColumn<T>(title: string, text: (row: T) => string, className?: string): Column<T> {
  return {
    title,
    className,
    cell() {
      const element = el("span");
      return { element, update: (row) => setText(element, text(row)) };
    },
  };
}

/** A link that selects an entity. Entity 0 is shown as `nobody`. */
export function entityColumn<T>(
  context: Context,
  title: string,
  of: (row: T) => readonly [entity: number, label: string],
  nobody = "–",
): Column<T> {
  return {
    title,
    cell() {
      let target = 0;
      const element = button("", "Show this entity", () => context.select(target), "link");
      const update = (row: T): void => {
        const [entity, label] = of(row);
        target = entity;
        element.disabled = entity === 0;
        setText(element, entity === 0 ? nobody : label || `#${entity}`);
      };
      return { element, update };
    },
  };
}

export function badgeColumn<T>(
  title: string,
  of: (row: T) => readonly [text: string, tone: string],
): Column<T> {
  return {
    title,
    cell() {
      const element = el("span");
      const update = (row: T): void => {
        const [text, tone] = of(row);
        element.className = `badge ${tone}`;
        setText(element, text);
      };
      return { element, update };
    },
  };
}

/** A table, or the words `empty` while it has no rows. `detail` gives a second line under a row. */
export function table<T>(
  columns: readonly Column<T>[],
  keyOf: (row: T, index: number) => unknown,
  empty: string,
  detail?: (row: T) => string,
): View<readonly T[]> {
  const body = el("div");
  const line = (cells: (Node | string)[]): HTMLElement =>
    el("div", "cells", ...cells.map((cell, i) => el("div", columns[i].className ?? "", cell)));
  const head = el("div", "head", line(columns.map(({ title }) => title)));
  const nothing = el("p", "empty", empty);
  const show = keyed<T>(body, keyOf, () => {
    const cells = columns.map((column) => column.cell());
    const more = el("div", "detail");
    return {
      element: el("div", "row", line(cells.map(({ element }) => element)), more),
      update(row) {
        for (const cell of cells) cell.update(row);
        setText(more, detail?.(row) ?? "");
      },
    };
  });
  return {
    element: el("div", "table", head, body, nothing),
    update(rows) {
      show(rows);
      head.hidden = rows.length === 0;
      nothing.hidden = rows.length > 0;
    },
  };
}
