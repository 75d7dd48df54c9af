import type { SystemRow } from "../methods/room.ts";
import { button, el, keyed, setText, type View } from "./dom.ts";
import type { Context, Panel } from "./panel.ts";

const MARKS = { "": "–", breakpoint: "break", always: "always", never: "never" };

function duration(ms: number | null): string {
  if (ms === null) return "–";
  return ms < 1 ? `${(ms * 1000).toFixed(ms < 0.01 ? 1 : 0)} µs` : `${ms.toFixed(2)} ms`;
}

const phaseOf = (system: string): string => system.slice(0, system.indexOf("/"));

export function schedulePanel(context: Context): Panel {
  let slowest = 0;
  let shownCursor: string | null = null;

  function systemRow({ system }: SystemRow): View<SystemRow> {
    let current: SystemRow["mark"] = null;
    const mark = (wanted: string | null): void => void context.act("stepping.mark", { system, mark: wanted });
    const name = system.slice(phaseOf(system).length + 1);
    const dot = button(
      "",
      `Breakpoint on ${name}`,
      () => mark(current === "breakpoint" ? null : "breakpoint"),
      "dot",
    );
    const options = Object.entries(MARKS).map(([value, text]) => el("option", { value }, text));
    const choice = el(
      "select",
      { ariaLabel: `Mark of ${name}`, onchange: () => mark(choice.value || null) },
      ...options,
    );
    const [bar, time] = [el("i"), el("span", "number")];
    const element = el(
      "div",
      "system",
      dot,
      el("span", { className: "name", title: name }, name),
      el("span", "bar", bar),
      time,
      choice,
    );
    dot.disabled = choice.hidden = context.status.replay !== null;
    return {
      element,
      update(row) {
        const { cursor } = context.status;
        if (row.mark !== current) choice.value = row.mark ?? "";
        current = row.mark;
        element.dataset.mark = row.mark ?? "";
        element.ariaCurrent = cursor === system ? "step" : null;
        if (cursor === system && cursor !== shownCursor) element.scrollIntoView({ block: "nearest" });
        bar.style.width = `${slowest > 0 ? (100 * (row.ms ?? 0)) / slowest : 0}%`;
        setText(time, duration(row.ms));
      },
    };
  }

  const phases = el("div");
  const showPhases = keyed<SystemRow[]>(
    phases,
    ([first]) => phaseOf(first.system),
    ([first]) => {
      const rows = el("div");
      const element = el("div", {}, el("h3", "phase", phaseOf(first.system)), rows);
      return { element, update: keyed(rows, ({ system }) => system, systemRow) };
    },
  );
  const summary = el("p", "summary");
  const show = (rows: SystemRow[]): void => {
    const times = rows.flatMap(({ ms }) => ms ?? []);
    slowest = Math.max(0, ...times);
    const names = [...new Set(rows.map(({ system }) => phaseOf(system)))];
    showPhases(names.map((name) => rows.filter(({ system }) => phaseOf(system) === name)));
    shownCursor = context.status.cursor;
    const total = times.length > 0 ? times.reduce((sum, ms) => sum + ms) : null;
    const budget = duration(1000 / context.status.tickRate);
    const spent = total === null ? "timed as they run" : `${duration(total)} of a ${budget} tick`;
    const idle = rows.some(({ mark }) => mark) && !context.status.paused ? " · marks apply while paused" : "";
    setText(summary, `${rows.length} systems · ${spent}${idle}`);
  };
  return {
    title: "Schedule",
    element: el("div", "scroll", summary, phases),
    questions: () => [{ method: "room.schedule", show }],
  };
}
