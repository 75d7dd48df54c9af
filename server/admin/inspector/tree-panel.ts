import type { TreeRow, TreeWindow } from "../entity-tree.ts";
import { button, count, el, keyed, setText, type View } from "./dom.ts";
import type { Context, Panel } from "./panel.ts";

const ROW_HEIGHT = 30;
/** Rows fetched on each side of those in sight, so that scrolling seldom outruns them. */
const MARGIN_ROWS = 30;
const INDENT = 16;
const MAX_INDENTS = 10;

/** The entity tree. Only the rows near those in sight are asked for and drawn, however large the world. */
export function treePanel(context: Context): Panel {
  const expanded = new Set<number>();
  let shown: readonly TreeRow[] = [];
  const search = el("input", {
    type: "search",
    placeholder: "Search by id, component or text",
    ariaLabel: "Search entities",
    oninput() {
      scroller.scrollTop = 0;
      context.refresh();
    },
  });
  const rows = el("div", { className: "rows", role: "tree", ariaLabel: "Entities" });
  const nothing = el("p", "empty");
  const scroller = el(
    "div",
    { className: "scroll tree", tabIndex: 0, onscroll: context.refresh, onkeydown },
    rows,
    nothing,
  );
  const total = el("footer");
  const spawn = button("Spawn", "Spawn an empty entity", async () => {
    const { result } = await context.act("world.spawn_entity", { components: {} });
    if (result) context.select((result as { entity: number }).entity);
  });

  function fold(entity: number, open: boolean): void {
    expanded[open ? "add" : "delete"](entity);
    context.refresh();
  }

  function onkeydown(event: KeyboardEvent): void {
    const at = shown.findIndex(({ entity }) => entity === context.selected);
    const move = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (move !== undefined && shown[at + move]) {
      context.select(shown[at + move].entity);
      rows.children[at + move].scrollIntoView({ block: "nearest" });
    } else if (at >= 0 && (event.key === "ArrowRight" || event.key === "ArrowLeft")) {
      fold(shown[at].entity, event.key === "ArrowRight");
    } else {
      return;
    }
    event.preventDefault();
  }

  function treeRow({ entity }: TreeRow): View<TreeRow & { index: number }> {
    const twisty = button(
      "",
      "Show or hide its children",
      () => fold(entity, !expanded.has(entity)),
      "twisty",
    );
    const [name, kinds] = [el("span", "name"), el("span", "kinds")];
    const element = el(
      "div",
      { className: "node", role: "treeitem" },
      twisty,
      name,
      kinds,
      el("span", "id", `#${entity}`),
    );
    element.onclick = ({ target }) => target !== twisty && context.select(entity);
    twisty.tabIndex = -1;
    return {
      element,
      update({ index, depth, label, components, children }) {
        element.style.top = `${index * ROW_HEIGHT}px`;
        element.style.paddingLeft = `${Math.min(depth, MAX_INDENTS) * INDENT}px`;
        element.ariaSelected = String(entity === context.selected);
        element.ariaLevel = String(depth + 1);
        element.ariaExpanded =
          children > 0 && search.value.trim() === "" ? String(expanded.has(entity)) : null;
        setText(name, label || (components[0] ?? "Empty"));
        setText(kinds, components.slice(label ? 0 : 1).join(" "));
      },
    };
  }

  const showRows = keyed(rows, ({ entity }) => entity, treeRow);
  return {
    title: "Entities",
    element: el("div", "stack", el("div", "tools", search, spawn), scroller, total),
    questions() {
      const offset = Math.max(0, Math.floor(scroller.scrollTop / ROW_HEIGHT) - MARGIN_ROWS);
      const limit = Math.ceil(scroller.clientHeight / ROW_HEIGHT) + 2 * MARGIN_ROWS;
      const words = search.value.trim();
      const show = (found: TreeWindow): void => {
        const all = count(context.status.entities);
        shown = found.rows;
        rows.style.height = `${found.total * ROW_HEIGHT}px`;
        showRows(shown.map((row, i) => ({ ...row, index: offset + i })));
        spawn.disabled = !context.editable;
        nothing.hidden = found.total > 0;
        setText(nothing, words ? "No entity matches." : "The world has no entities.");
        setText(
          total,
          words ? `${count(found.total)} of ${all} match` : `${all} in all, ${count(found.total)} rows`,
        );
      };
      return [
        { method: "room.entities", params: { search: words, expanded: [...expanded], offset, limit }, show },
      ];
    },
  };
}
