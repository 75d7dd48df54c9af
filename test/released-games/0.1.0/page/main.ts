import type { Outcome } from "rollcast";
import { connect } from "rollcast/client";
import { nearestPlayer } from "../game/bot.ts";
import { Position, Purse } from "../game/components.ts";
import game from "../game/index.ts";
import { Stolen } from "../game/steal.ts";
import { clear, disc, label } from "./draw.ts";

const status = document.querySelector("output")!;
const report = (outcome: Outcome): void => void (status.value = outcome.ok ? "" : outcome.message);

// Open the page with ?latency=200 to feel a slow network.
const latency = Number(new URLSearchParams(location.search).get("latency"));
const client = await connect(location.origin.replace("http", "ws"), game, { latency }).catch(
  (error: Error) => {
    status.value = error.message;
    throw error;
  },
);
status.value = "Connected.";
client.on("status", (now) => (status.value = client.closed?.reason ?? now));
// Or the server would keep the seat of a closed tab, for a reconnect.
addEventListener("pagehide", () => void client.room.leave());

const held = new Set<string>();
function steer(): void {
  const down = (...codes: string[]): number => (codes.some((code) => held.has(code)) ? 1 : 0);
  client.setInput({
    x: down("ArrowRight", "KeyD") - down("ArrowLeft", "KeyA"),
    y: down("ArrowDown", "KeyS") - down("ArrowUp", "KeyW"),
  });
}

addEventListener("keydown", (event) => {
  if (event.code === "Space" || event.code.startsWith("Arrow")) event.preventDefault();
  if (event.repeat) return;
  held.add(event.code);
  steer();
  if (event.code === "Space") {
    const victim = nearestPlayer(client.world, client.me);
    void client.cast("swipe", { targets: victim ? [victim] : [] }).then(report);
  }
});
addEventListener("keyup", (event) => {
  held.delete(event.code);
  steer();
});
addEventListener("blur", () => {
  held.clear();
  steer();
});

// An effect comes first as predicted, so the number is there before the server has heard of the cast.
const thefts = new Map<number, { victim: number; coins: number; at: number }>();
client.onEffect(Stolen, ({ id, first, status, entity, data }) => {
  if (first) thefts.set(id, { victim: entity, coins: data.coins, at: performance.now() });
  if (status === "cancelled") thefts.delete(id);
});

requestAnimationFrame(function frame() {
  const { view } = client;
  view.update();
  clear();
  for (const player of view.query(Position, Purse)) {
    disc(player.get(Position)!, 0.7, player.own ? "#5fd39a" : "#e9876b");
    label(player.get(Position)!, String(player.get(Purse)!.coins), "#14171f");
  }
  for (const [id, { victim, coins, at }] of thefts) {
    const age = (performance.now() - at) / 1000;
    const place = view.get(victim)?.get(Position);
    if (place && age < 1) label({ x: place.x, y: place.y - 1 - age }, `-${coins}`, "#ffd65c");
    else thefts.delete(id);
  }
  requestAnimationFrame(frame);
});
