import type { TypeDescription } from "../../../shared/ecs/reflect/reflect.ts";
import { button, el, keyed, setText, type View } from "./dom.ts";
import { fieldsEditor } from "./field-editor.ts";
import type { Context, Panel, Question } from "./panel.ts";

type Value = Record<string, unknown>;
interface Card {
  /** Undefined for a resource. */
  readonly entity: number | undefined;
  readonly type: TypeDescription;
  readonly value: Value;
}

function card(context: Context, { entity, type: { name, fields } }: Card): View<Card> {
  const editor = fieldsEditor(context, fields, name, async (path, value) => {
    const { error } = await (entity === undefined
      ? context.act("world.mutate_resources", { resource: name, path, value })
      : context.act("world.mutate_components", { entity, component: name, path, value }));
    return error === undefined;
  });
  const remove = button("×", `Remove ${name}`, () =>
    entity === undefined
      ? context.act("world.remove_resources", { resource: name })
      : context.act("world.remove_components", { entity, components: [name] }),
  );
  return {
    element: el("section", "card", el("header", {}, el("h3", {}, name), remove), editor.element),
    update({ value }) {
      remove.disabled = !context.editable;
      editor.update(value);
    },
  };
}

/** The selected entity's components, or the world's resources. */
export function valuesPanel(context: Context, kind: "component" | "resource"): Panel {
  const ofEntity = kind === "component";
  let types: TypeDescription[] = [];
  /** A world meets types as it goes, so they are asked for again when a value has a new one. */
  let typesStale = true;
  let shownEntity: number | undefined;

  const heading = el("h2");
  const prompt = el("option", { value: "" }, "Add…");
  const adder = el("select", { ariaLabel: `Add ${kind}`, onfocus: () => (typesStale = true) }, prompt);
  adder.onchange = () => {
    const name = adder.value;
    adder.value = "";
    if (ofEntity)
      void context.act("world.insert_components", { entity: shownEntity, components: { [name]: {} } });
    else void context.act("world.insert_resources", { resource: name, value: {} });
  };
  const despawn = button("Despawn", "Despawn it and its descendants", () =>
    context.act("world.despawn_entity", { entity: shownEntity }),
  );
  const tools = el(
    "div",
    { className: "tools", hidden: true },
    heading,
    adder,
    ...(ofEntity ? [despawn] : []),
  );
  const cards = el("div", "cards");
  const nothing = el("p", "empty");
  const showCards = keyed<Card>(
    cards,
    ({ entity, type }) => `${entity} ${type.name}`,
    (first) => card(context, first),
  );
  const showChoices = keyed<string>(
    adder,
    (name) => name,
    (value) => ({ element: value === "" ? prompt : el("option", { value }, value), update() {} }),
  );

  function showNothing(why: string): void {
    showCards([]);
    tools.hidden = true;
    setText(nothing, why);
  }

  function show(entity: number | undefined, values: Record<string, Value>): void {
    const has = ({ name }: TypeDescription): boolean => Object.hasOwn(values, name);
    const present = types.filter(has);
    typesStale ||= present.length < Object.keys(values).length;
    shownEntity = entity;
    tools.hidden = false;
    adder.disabled = despawn.disabled = !context.editable;
    setText(heading, ofEntity ? `Entity #${entity}` : "World");
    setText(nothing, present.length > 0 ? "" : `It has no ${kind}s.`);
    showCards(present.map((type) => ({ entity, type, value: values[type.name] })));
    showChoices(["", ...types.filter((type) => !has(type)).map(({ name }) => name)]);
  }

  const askTypes: Question = {
    method: "room.types",
    show(all: TypeDescription[]) {
      types = all.filter((type) => type.kind === kind);
      typesStale = false;
    },
  };
  return {
    title: ofEntity ? "Components" : "Resources",
    element: el("div", "stack", tools, el("div", "scroll", cards, nothing)),
    questions() {
      const entity = ofEntity ? context.selected : undefined;
      if (ofEntity && entity === undefined) {
        showNothing("Select an entity to see its components.");
        return [];
      }
      const askValues: Question = {
        method: "room.values",
        params: { entity },
        show: (values) => show(entity, values),
        fail: () => showNothing(`Entity #${entity} is not alive.`),
      };
      return typesStale || entity !== shownEntity ? [askTypes, askValues] : [askValues];
    },
  };
}
