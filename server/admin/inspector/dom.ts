type Tags = HTMLElementTagNameMap;

/** An element. Strings among its children become text, so nothing from a game is ever read as markup. */
export function el<T extends keyof Tags>(
  tag: T,
  properties: Partial<Tags[T]> | string = {},
  ...children: (Node | string)[]
): Tags[T] {
  const element = document.createElement(tag);
  Object.assign(element, typeof properties === "string" ? { className: properties } : properties);
  element.append(...children);
  return element;
}

export function button(text: string, title: string, onclick: () => void, className = ""): HTMLButtonElement {
  return el("button", { type: "button", title, className, onclick }, text);
}

/** Leaves equal text alone, so that a selection in it lasts through a refresh. */
export function setText(node: Node, text: string): void {
  if (node.textContent !== text) node.textContent = text;
}

export interface View<T> {
  readonly element: HTMLElement;
  update(value: T): void;
}

/** Keeps one child of `parent` for each item. A child stays while its key does, and so do focus and clicks on it. */
export function keyed<T>(
  parent: HTMLElement,
  keyOf: (item: T, index: number) => unknown,
  create: (item: T) => View<T>,
): (items: readonly T[]) => void {
  let views = new Map<unknown, View<T>>();
  return (items) => {
    const old = views;
    views = new Map(items.map((item, i) => [keyOf(item, i), old.get(keyOf(item, i)) ?? create(item)]));
    for (const [key, { element }] of old) if (!views.has(key)) element.remove();
    let next = parent.firstElementChild;
    items.forEach((item, i) => {
      const view = views.get(keyOf(item, i)) as View<T>;
      view.update(item);
      if (view.element === next) next = next.nextElementSibling;
      else parent.insertBefore(view.element, next);
    });
  };
}

export const count = (n: number): string => n.toLocaleString("en");
