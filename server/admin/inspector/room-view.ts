import type { RoomStatus } from "../inspected-room.ts";
import { clientsPanel, commandsPanel, spellsPanel } from "./activity-panels.ts";
import { bytesPanel } from "./bytes-panel.ts";
import { button, el, type View } from "./dom.ts";
import type { Context, Panel, Question } from "./panel.ts";
import { type Answer, callAll } from "./remote.ts";
import { schedulePanel } from "./schedule-panel.ts";
import { toolbar } from "./toolbar.ts";
import { treePanel } from "./tree-panel.ts";
import { valuesPanel } from "./values-panel.ts";

/** Buttons of which one is chosen, and that one's element is marked `open`. */
function tabs(items: readonly { title: string; element: HTMLElement }[], onOpen: () => void): View<number> {
  const update = (chosen: number): void =>
    items.forEach(({ element }, i) => {
      element.classList.toggle("open", i === chosen);
      buttons[i].ariaSelected = String(i === chosen);
    });
  const buttons = items.map(({ title }, i) => {
    const open = (): void => {
      update(i);
      onOpen();
    };
    return Object.assign(button(title, "", open), { role: "tab" });
  });
  update(0);
  return { element: el("nav", { className: "tabs", role: "tablist" }, ...buttons), update };
}

/** Everything that is shown of one room. */
export class RoomView implements Context {
  readonly element: HTMLElement;
  readonly refresh: () => void;
  status: RoomStatus;
  selected: number | undefined;
  readonly #complain: (message: string) => void;
  readonly #toolbar: View<RoomStatus>;
  readonly #panels: Panel[];
  readonly #valueTabs: View<number>;
  /** On a narrow screen, these choose the one column that is shown. */
  readonly #columnTabs: View<number>;

  constructor(status: RoomStatus, refresh: () => void, complain: (message: string) => void) {
    this.status = status;
    this.refresh = refresh;
    this.#complain = complain;
    this.#toolbar = toolbar(this);
    this.#toolbar.update(status);
    const groups = Object.entries({
      Entities: [treePanel(this)],
      Values: [valuesPanel(this, "component"), valuesPanel(this, "resource")],
      Room: [
        schedulePanel(this),
        spellsPanel(this),
        commandsPanel(this),
        clientsPanel(this),
        bytesPanel(this),
      ],
    });
    const columns = groups.map(([title, panels]) => {
      const bar = tabs(panels, refresh);
      return {
        title,
        bar,
        element: el("div", "column", bar.element, ...panels.map(({ element }) => element)),
      };
    });
    this.#panels = groups.flatMap(([, panels]) => panels);
    this.#valueTabs = columns[1].bar;
    this.#columnTabs = tabs(columns, refresh);
    const main = el("main", {}, ...columns.map(({ element }) => element));
    this.element = el("div", "room", this.#toolbar.element, main, this.#columnTabs.element);
  }

  get editable(): boolean {
    return this.status.replay === null && !this.status.midTick;
  }

  select(entity: number): void {
    this.selected = entity;
    this.#valueTabs.update(0);
    this.#columnTabs.update(1);
    this.refresh();
  }

  async act(method: string, params?: object): Promise<Answer> {
    const [answer] = await callAll(this.status.roomId, [{ method, params }]).catch((): Answer[] => [
      { error: { code: 0, message: "The server cannot be reached." } },
    ]);
    if (answer.error) this.#complain(answer.error.message);
    this.refresh();
    return answer;
  }

  /** Asks for all that is in sight in one batch, so that every panel shows the same tick. False if the room is gone. */
  async poll(): Promise<boolean> {
    const inSight = this.#panels.filter(({ element }) => element.offsetParent !== null);
    const questions: Question[] = inSight.flatMap((panel) => panel.questions());
    const [status, ...answers] = await callAll(this.status.roomId, [{ method: "room.status" }, ...questions]);
    if (status.error) return false;
    this.#toolbar.update((this.status = status.result as RoomStatus));
    answers.forEach(({ result, error }, i) => {
      if (error === undefined) questions[i].show(result as never);
      else if (questions[i].fail) questions[i].fail();
      else this.#complain(error.message);
    });
    return true;
  }
}
