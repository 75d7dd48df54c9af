import { type Vec2, vec2 } from "rollcast";
import { autocaster } from "../game/autocast.ts";
import { Health, Monster, Position } from "../game/components.ts";
import type { HordeClient } from "./session.ts";

/** Dashes the way that the hero walks. */
function dash(client: HordeClient, way: Vec2): void {
  const here = client.world.get(client.me, Position);
  if (here && vec2.length(way) > 0) void client.cast("dash", { aim: vec2.add(here, way) });
}

/** Keys, or a drag on `surface`, steer the hero, whose attacks cast themselves. Gives a function that stops that. */
export function control(surface: HTMLElement, client: HordeClient): () => void {
  const stop = new AbortController();
  const on = <Name extends keyof WindowEventMap>(
    name: Name,
    hear: (event: WindowEventMap[Name]) => void,
  ): void => addEventListener(name, hear, { signal: stop.signal });

  const held = new Set<string>();
  /** Where a drag began, and the way that it points. */
  let drag: { id: number; from: Vec2; way: Vec2 } | undefined;
  const down = (...codes: string[]): number => Number(codes.some((code) => held.has(code)));
  const way = (): Vec2 => ({
    x: down("ArrowRight", "KeyD") - down("ArrowLeft", "KeyA"),
    y: down("ArrowDown", "KeyS") - down("ArrowUp", "KeyW"),
  });

  on("keydown", (event) => {
    if (event.target instanceof HTMLInputElement) return;
    if (event.code === "Space" || event.code.startsWith("Arrow")) event.preventDefault();
    if (event.repeat) return;
    held.add(event.code);
    client.setInput(way());
    if (event.code === "Space") dash(client, way());
  });
  on("keyup", (event) => {
    held.delete(event.code);
    client.setInput(way());
  });
  on("pointerdown", (event) => {
    if (!surface.contains(event.target as Node)) return;
    // A second finger dashes.
    if (drag && drag.id !== event.pointerId) dash(client, drag.way);
    else drag = { id: event.pointerId, from: { x: event.x, y: event.y }, way: { x: 0, y: 0 } };
  });
  on("pointermove", (event) => {
    if (drag?.id !== event.pointerId) return;
    drag.way = vec2.clampLength(vec2.scale(vec2.sub(event, drag.from), 1 / 30), 1);
    client.setInput(drag.way);
  });
  for (const name of ["pointerup", "pointercancel"] as const)
    on(name, ({ pointerId }) => {
      if (drag?.id !== pointerId) return;
      drag = undefined;
      client.setInput(way());
    });
  on("blur", () => {
    held.clear();
    drag = undefined;
    client.setInput(way());
  });

  const drawnMonsters = (): Vec2[] =>
    client.view
      .query(Monster)
      .filter(({ id }) => client.world.get(id, Health)?.current)
      .map((monster) => monster.get(Position)!);
  const stopCasting = client.on("tick", autocaster(client, drawnMonsters));
  return () => {
    stop.abort();
    stopCasting();
  };
}
