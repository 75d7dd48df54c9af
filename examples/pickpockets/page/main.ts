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
// The server is where the page is, which may be under a proxy's path.
const endpoint = new URL(".", location.href).href.replace(/^http/, "ws");
// A reload takes the seat back. If the server no longer has it, the code is 4003, and the page joins anew.
const client = await connect(endpoint, game, { latency, seat: sessionStorage.getItem("seat") })
  .catch((error) => (error.code === 4003 ? connect(endpoint, game, { latency }) : Promise.reject(error)))
  .catch((error: Error) => {
    status.value = error.message;
    throw error;
  });
sessionStorage.setItem("seat", client.seat);
client.on("outdated", () => location.reload());
status.value = "Connected.";
client.on("status", (now) => (status.value = client.closed?.reason ?? now));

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

// Your own theft shows before the server has heard of it. Another's shows when its victim is drawn at that moment.
const thefts = new Map<number, { victim: number; coins: number; at: number }>();
client.view.onEffect(Stolen, ({ id, first, status, entity, data }) => {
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
