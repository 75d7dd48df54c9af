import type { ValueOf } from "rollcast";
import type { Input } from "../game/components.ts";

const held = new Set<string>();
/** Where the pointer went down, and where it is. A second finger boosts. */
let drag: { id: number; x: number; y: number; toX: number; toY: number } | undefined;

addEventListener("keydown", (event) => {
  if (event.code === "Space" || event.code.startsWith("Arrow")) event.preventDefault();
  held.add(event.code);
});
addEventListener("keyup", (event) => held.delete(event.code));
addEventListener("blur", () => held.clear());
addEventListener("pointerdown", ({ pointerId: id, x, y }) => {
  if (drag) held.add("Finger");
  else drag = { id, x, y, toX: x, toY: y };
});
addEventListener("pointermove", ({ pointerId, x, y }) => {
  if (drag?.id === pointerId) Object.assign(drag, { toX: x, toY: y });
});
for (const end of ["pointerup", "pointercancel"] as const) {
  addEventListener(end, ({ pointerId }) => {
    if (drag?.id === pointerId) drag = undefined;
    held.delete("Finger");
  });
}

/** A stick moves in steps. Each change of input is news to the other players, and makes them roll back. */
const stepped = (value: number): number => Math.round(Math.max(-1, Math.min(1, value)) * 4) / 4;

export function readControls(): ValueOf<typeof Input> {
  const down = (...codes: string[]): number => (codes.some((code) => held.has(code)) ? 1 : 0);
  const pad = navigator.getGamepads?.().find((each) => each?.mapping === "standard");
  const [dragX, dragY] = drag ? [drag.toX - drag.x, drag.toY - drag.y] : [0, 0];
  const reach = Math.max(50, Math.hypot(dragX, dragY));
  return {
    x: stepped(down("ArrowRight", "KeyD") - down("ArrowLeft", "KeyA") + (pad?.axes[0] ?? 0) + dragX / reach),
    z: stepped(down("ArrowDown", "KeyS") - down("ArrowUp", "KeyW") + (pad?.axes[1] ?? 0) + dragY / reach),
    jump: down("Space") > 0 || pad?.buttons[0].pressed === true,
    boost: down("ShiftLeft", "ShiftRight", "Finger") > 0 || pad?.buttons[7].pressed === true,
  };
}
