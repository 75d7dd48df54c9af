import { vec2, type Vec2 } from "rollcast";
import type { ArenaClient } from "./session.ts";
import type { Stage } from "./stage.ts";

/** Pixels of drag that make a full step. */
const STICK_REACH = 40;
const DIRECTIONS = new Map<string, Vec2>(
  Object.entries({
    KeyW: { x: 0, y: -1 },
    KeyA: { x: -1, y: 0 },
    KeyS: { x: 0, y: 1 },
    KeyD: { x: 1, y: 0 },
    ArrowUp: { x: 0, y: -1 },
    ArrowLeft: { x: -1, y: 0 },
    ArrowDown: { x: 0, y: 1 },
    ArrowRight: { x: 1, y: 0 },
  }),
);

/** Turns keys and a dragging finger into the player's input, and follows the mouse. */
export class Steering {
  readonly #stage: Stage;
  readonly #client: ArenaClient;
  readonly #held = new Set<string>();
  #mouse: Vec2 | undefined;
  #stick: { readonly from: Vec2; to: Vec2 } | undefined;

  constructor(stage: Stage, client: ArenaClient) {
    this.#stage = stage;
    this.#client = client;
    const { canvas } = stage;
    const on = <E extends keyof WindowEventMap>(type: E, handle: (event: WindowEventMap[E]) => void): void =>
      addEventListener(type, (event) => {
        handle(event);
        this.#steer();
      });
    on("keydown", (event) => {
      const inSlider = event.target instanceof HTMLInputElement && event.code.startsWith("Arrow");
      if (!inSlider && !event.ctrlKey && !event.metaKey) this.#held.add(event.code);
    });
    on("keyup", ({ code }) => this.#held.delete(code));
    on("blur", () => this.#held.clear());
    on("pointerdown", ({ pointerType, target, x, y }) => {
      if (pointerType === "mouse") this.#mouse = { x, y };
      else if (target === canvas) this.#stick = { from: { x, y }, to: { x, y } };
    });
    on("pointermove", ({ pointerType, target, x, y }) => {
      if (pointerType === "mouse") this.#mouse = { x, y };
      else if (this.#stick && target === canvas) this.#stick.to = { x, y };
    });
    for (const type of ["pointerup", "pointercancel"] as const)
      on(type, ({ target }) => target === canvas && (this.#stick = undefined));
  }

  /** The point of the world under the mouse, if there is a mouse. */
  get aim(): Vec2 | undefined {
    return this.#mouse && this.#stage.toWorld(this.#mouse);
  }

  drawStick(): void {
    if (!this.#stick) return;
    const stage = this.#stage;
    const [center, reach] = [stage.toWorld(this.#stick.from), STICK_REACH / stage.scale];
    stage.ring(center, reach, 0.08, "#fff", 0.3);
    stage.disc(vec2.add(center, vec2.scale(this.#wish(), reach)), reach / 2, "#fff", 0.25);
  }

  #wish(): Vec2 {
    let wish = this.#stick
      ? vec2.scale(vec2.sub(this.#stick.to, this.#stick.from), 1 / STICK_REACH)
      : { x: 0, y: 0 };
    for (const code of this.#held) wish = vec2.add(wish, DIRECTIONS.get(code) ?? { x: 0, y: 0 });
    return vec2.clampLength(wish, 1);
  }

  #steer(): void {
    if (this.#client.status !== "closed") this.#client.setInput(this.#wish());
  }
}
