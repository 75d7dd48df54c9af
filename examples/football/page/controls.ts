import type { ValueOf, Vec3 } from "rollcast";
import type { Input } from "../game/components.ts";

const held = new Set<string>();
/** The key that each finger holds, by a button on the screen. */
const pressed = new Map<number, string>();
/** Where the pointer went down, and where it is. */
let drag: { id: number; x: number; y: number; toX: number; toY: number } | undefined;

addEventListener("keydown", (event) => {
  if (event.code === "Space" || event.code.startsWith("Arrow")) event.preventDefault();
  held.add(event.code);
});
addEventListener("keyup", (event) => held.delete(event.code));
addEventListener("blur", () => held.clear());
addEventListener("pointerdown", ({ pointerId: id, x, y, target }) => {
  if (target instanceof HTMLButtonElement) pressed.set(id, target.value);
  else drag ??= { id, x, y, toX: x, toY: y };
});
addEventListener("pointermove", ({ pointerId, x, y }) => {
  if (drag?.id === pointerId) Object.assign(drag, { toX: x, toY: y });
});
for (const end of ["pointerup", "pointercancel"] as const) {
  addEventListener(end, ({ pointerId }) => {
    if (drag?.id === pointerId) drag = undefined;
    pressed.delete(pointerId);
  });
}

/** A stick moves in steps. Each change of input is news to the other players, and makes them roll back. */
const stepped = (value: number): number => Math.round(Math.max(-1, Math.min(1, value)) * 4) / 4;

/** `ahead` is the way along the ground that is up on the screen. */
export function readControls(ahead: Vec3): ValueOf<typeof Input> {
  const keys = [...held, ...pressed.values()];
  const down = (...codes: string[]): number => (codes.some((code) => keys.includes(code)) ? 1 : 0);
  const pad = navigator.getGamepads?.().find((each) => each?.mapping === "standard");
  const [dragX, dragY] = drag ? [drag.toX - drag.x, drag.toY - drag.y] : [0, 0];
  const reach = Math.max(50, Math.hypot(dragX, dragY));
  const right = down("ArrowRight", "KeyD") - down("ArrowLeft", "KeyA") + (pad?.axes[0] ?? 0) + dragX / reach;
  const up = down("ArrowUp", "KeyW") - down("ArrowDown", "KeyS") - (pad?.axes[1] ?? 0) - dragY / reach;
  return {
    x: stepped(up * ahead.x - right * ahead.z),
    z: stepped(up * ahead.z + right * ahead.x),
    jump: down("Space") > 0 || pad?.buttons[0].pressed === true,
    boost: down("ShiftLeft", "ShiftRight") > 0 || pad?.buttons[7].pressed === true,
  };
}
