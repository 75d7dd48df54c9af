/** An element of the page, which must be there and be of this class. */
export function byId<T extends HTMLElement>(id: string, kind: new () => T): T {
  const element = document.getElementById(id);
  if (element instanceof kind) return element;
  throw new Error(`the page has no ${kind.name} #${id}`);
}

export const part = (id: string): HTMLElement => byId(id, HTMLElement);

/** Strings among the children become text, so no name is ever read as markup. */
export function make<T extends keyof HTMLElementTagNameMap>(
  tag: T,
  className = "",
  ...children: (Node | string)[]
): HTMLElementTagNameMap[T] {
  const element = document.createElement(tag);
  element.className = className;
  element.append(...children);
  return element;
}

/** These two run each frame, and an equal write would still cost a layout. */
export function setText(node: Node, text: string): void {
  if (node.textContent !== text) node.textContent = text;
}

export function setVariable({ style }: HTMLElement, name: string, value: string): void {
  if (style.getPropertyValue(name) !== value) style.setProperty(name, value);
}

/** Gives a function that fills `parent` with a child for each row, whenever the rows differ from the last. */
export function listIn<Row>(parent: HTMLElement, draw: (row: Row) => HTMLElement): (rows: Row[]) => void {
  let last = "";
  return (rows) => {
    const now = JSON.stringify(rows);
    if (now !== last) parent.replaceChildren(...rows.map(draw));
    last = now;
  };
}

export function contextOf(canvas: HTMLCanvasElement): CanvasRenderingContext2D {
  const context = canvas.getContext("2d");
  if (context) return context;
  throw new Error("this browser cannot draw on a canvas");
}
