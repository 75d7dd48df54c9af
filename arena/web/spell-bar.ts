import { type Spell, spellCommands, spells, type Vec2 } from "rollcast";
import { Mana } from "../index.ts";
import { type Action, actionsOf } from "./actions.ts";
import { make, part, setText, setVariable } from "./dom.ts";
import { type ArenaClient, shownWorld } from "./session.ts";

const SVG = "http://www.w3.org/2000/svg";
const REFUSAL_MS = 1800;

interface Slot {
  readonly action: Action;
  readonly button: HTMLElement;
  readonly shade: HTMLElement;
  readonly corner: HTMLElement;
}

function slotFor(action: Action): Slot {
  const { name, description, cost, cooldown, key = "", colour, icon } = action;
  const picture = document.createElementNS(SVG, "svg");
  picture.setAttribute("viewBox", "0 0 24 24");
  picture.appendChild(document.createElementNS(SVG, "path")).setAttribute("d", icon);
  const [shade, corner] = [make("b"), make("small")];
  const tip = make(
    "span",
    "tip",
    make("strong", "", name),
    description,
    make("br"),
    `${cost} mana · ${cooldown} s`,
  );
  const button = make(
    "button",
    "slot",
    picture,
    shade,
    make("kbd", "", key.replace(/^(Key|Digit)/, "")),
    corner,
    tip,
  );
  button.ariaLabel = name;
  setVariable(button, "--colour", colour);
  return { action, button, shade, corner };
}

/** The spells with their cooldowns, and the keys and clicks that cast them. */
export class SpellBar {
  readonly #client: ArenaClient;
  #spells: readonly Spell[] = [];
  #slots: Slot[] = [];
  /** What a left click casts. */
  #chosen = "fireball";
  #refusalTimer: ReturnType<typeof setTimeout> | undefined;

  constructor(client: ArenaClient, canvas: HTMLElement, aim: () => Vec2 | undefined) {
    this.#client = client;
    const useWhere = (test: (action: Action) => boolean): boolean => {
      const slot = this.#slots.find(({ action }) => test(action));
      if (slot) void this.#use(slot.action, aim());
      return slot !== undefined;
    };
    addEventListener("keydown", (event) => {
      if (event.repeat || event.ctrlKey || event.metaKey || event.altKey) return;
      if (event.code === "Escape") void client.send(spellCommands.cancel, {});
      else if (useWhere(({ key }) => key === event.code)) event.preventDefault();
    });
    canvas.addEventListener("mousedown", ({ button }) => {
      if (aim()) useWhere(({ id }) => id === (button === 2 ? "/sword" : this.#chosen));
    });
    canvas.addEventListener("contextmenu", (event) => event.preventDefault());
  }

  update(): void {
    const { confirmed, me, view } = this.#client;
    const known = spells.list(confirmed, me);
    if (known.length !== this.#spells.length || known.some((spell, i) => spell !== this.#spells[i]))
      this.#fill(known);
    const { tick, time } = shownWorld(this.#client);
    const mana = view.me?.get(Mana)?.current ?? 0;
    for (const { action, button, shade, corner } of this.#slots) {
      const { charges = 1, readyAt = 0 } = action.readiness() ?? {};
      const seconds = Math.max(0, readyAt - tick) * time.delta;
      setVariable(shade, "--share", (seconds && seconds / action.cooldown).toFixed(2));
      setText(shade, seconds === 0 ? "" : seconds.toFixed(seconds < 3 ? 1 : 0));
      setText(corner, `${action.charges > 1 ? `${charges}× ` : ""}${action.cost || ""}`);
      button.classList.toggle("poor", action.cost > mana);
      button.classList.toggle("chosen", action.id === this.#chosen);
    }
  }

  /** At the start, and after the server has reloaded a spell. */
  #fill(known: readonly Spell[]): void {
    this.#spells = known;
    this.#slots = actionsOf(this.#client, known).map(slotFor);
    for (const { action, button } of this.#slots) {
      button.addEventListener("pointerdown", (event) => {
        event.preventDefault();
        if (event.pointerType === "mouse" && action.needsAim) this.#chosen = action.id;
        else void this.#use(action, undefined);
      });
      button.addEventListener("keydown", ({ code }) => code === "Enter" && this.#use(action, undefined));
    }
    part("spells").replaceChildren(...this.#slots.map(({ button }) => button));
  }

  async #use(action: Action, aim: Vec2 | undefined): Promise<void> {
    const outcome = await action.use(aim);
    if (outcome.ok) return;
    setText(part("refusal"), outcome.message);
    clearTimeout(this.#refusalTimer);
    this.#refusalTimer = setTimeout(setText, REFUSAL_MS, part("refusal"), "");
  }
}
