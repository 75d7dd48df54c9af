import type { Fields, FieldType } from "../../../shared/ecs/fields/field.ts";
import { button, el, type View } from "./dom.ts";
import type { Context } from "./panel.ts";

/** Sends a new value for the field at `path`, and tells whether it was taken. */
export type Write = (path: string, value: unknown) => Promise<boolean>;

const MAX_TEXT_ROWS = 12;
const ONE_LINE_CHARS = 40;

/** The shortest text that gives the same float32. */
function shortFloat(value: number): string {
  const digits = [6, 7, 8].find((n) => Math.fround(Number(value.toPrecision(n))) === value);
  return String(Number(value.toPrecision(digits ?? 9)));
}

function format({ kind }: FieldType, value: unknown): string {
  if (kind === "string" || kind === "enum") return value as string;
  if (kind === "f32") return shortFloat(value as number);
  const line = JSON.stringify(value);
  return line.length > ONE_LINE_CHARS ? JSON.stringify(value, null, 2) : line;
}

/** Text that does not parse is sent as a string, and the server says what the field takes instead. */
function parse(type: FieldType, text: string): unknown {
  if (type.kind === "string" || type.kind === "enum") return text;
  if ("min" in type) return text.trim() !== "" && Number.isFinite(Number(text)) ? Number(text) : text;
  try {
    return JSON.parse(text);
  } catch {
    return type.kind === "data" ? undefined : text;
  }
}

function controlFor(type: FieldType): HTMLInputElement | HTMLSelectElement | HTMLTextAreaElement {
  if (type.kind === "bool") return el("input", { type: "checkbox" });
  if (type.kind === "enum")
    return el("select", {}, ...type.values.map((value) => el("option", { value }, value)));
  if (["list", "optional", "data"].includes(type.kind)) return el("textarea", { rows: 1, spellcheck: false });
  return el("input", { spellcheck: false, autocomplete: "off" });
}

/** One field. Enter or leaving it sends the change, and Escape drops it. What is being typed is never overwritten. */
function leaf(context: Context, type: FieldType, path: string, owner: string, write: Write): View<unknown> {
  const control = controlFor(type);
  const checkbox = type.kind === "bool" ? (control as HTMLInputElement) : undefined;
  const typed = !checkbox && type.kind !== "enum";
  let current: unknown;
  let text = "";
  let sending = false;
  control.ariaLabel = `${owner}.${path}`;
  control.onfocus = () => (control.ariaInvalid = null);
  control.onchange = async () => {
    if (typed && control.value === text) return;
    sending = true;
    const taken = await write(path, checkbox?.checked ?? parse(type, control.value));
    sending = false;
    // Refused text stays in its field, to be corrected.
    control.ariaInvalid = taken || !typed ? null : "true";
  };
  control.onkeydown = (event) => {
    if (event.key === "Escape") control.value = text;
    else if (event.key !== "Enter" || event.shiftKey || !typed) return;
    event.preventDefault();
    control.blur();
  };
  const follow = button("→", "Show this entity", () => context.select(current as number), "follow");
  return {
    element: el("div", "value", control, ...(type.kind === "entity" ? [follow] : [])),
    update(value) {
      if (typed) (control as HTMLInputElement).readOnly = !context.editable;
      else control.disabled = !context.editable;
      const inUse = typed && context.editable && document.activeElement === control;
      if (sending || inUse || control.ariaInvalid) return;
      current = value;
      text = format(type, value);
      follow.disabled = value === 0;
      if (checkbox) checkbox.checked = value as boolean;
      else if (control.value !== text) control.value = text;
      if (control instanceof HTMLTextAreaElement)
        control.rows = Math.min(MAX_TEXT_ROWS, text.split("\n").length);
    },
  };
}

/** Live, editable rows for the fields of a component or a resource. A struct's fields get rows of their own. */
export function fieldsEditor(
  context: Context,
  fields: Fields,
  owner: string,
  write: Write,
  prefix = "",
): View<Record<string, unknown>> {
  const editors = Object.entries(fields).map(([key, { type, description }]) => {
    const path = prefix + key;
    const title = description ? `${path}: ${description}` : path;
    if (type.kind === "struct") {
      const view = fieldsEditor(context, type.fields, owner, write, `${path}.`) as View<unknown>;
      return { key, view, row: view.element };
    }
    const view = leaf(context, type, path, owner, write);
    const label = el("span", { className: "key", title }, path, el("small", {}, type.kind));
    return { key, view, row: el("div", "field", label, view.element) };
  });
  return {
    element: el("div", "fields", ...editors.map(({ row }) => row)),
    update: (values) => editors.forEach(({ key, view }) => view.update(values[key])),
  };
}
