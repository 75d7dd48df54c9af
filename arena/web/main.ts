import { connect } from "rollcast/client";
import arena, { Position, setBots } from "../index.ts";
import { showBanner, showFailure } from "./banner.ts";
import { drawBodies, drawGhosts } from "./bodies.ts";
import { byId } from "./dom.ts";
import { Flashes } from "./flashes.ts";
import { Flights } from "./flights.ts";
import { drawFloor, drawWalls } from "./floor.ts";
import { startNetworkPanel } from "./network-panel.ts";
import { scores } from "./scores.ts";
import type { ArenaClient } from "./session.ts";
import { SpellBar } from "./spell-bar.ts";
import { Stage } from "./stage.ts";
import { Steering } from "./steering.ts";
import { showVitals } from "./vitals.ts";

/** Below this width, open panels would cover the fight. */
const WIDE_PIXELS = 1000;
/** A reload keeps the seat. An address that asks for another room, role or name gets a new one. */
const SEAT_KEY = `seat ${location.pathname}${location.search}`;
const NO_SEAT = 4003;

const asked = new URLSearchParams(location.search);
const amount = (name: string): number => Math.min(5000, Math.max(0, Number(asked.get(name)) || 0));
const stage = new Stage(byId("stage", HTMLCanvasElement));

function join(seat?: string | null): Promise<ArenaClient> {
  return connect(new URL(".", location.href).href.replace(/^http/, "ws"), arena, {
    seat,
    joinOptions: { name: asked.get("name")?.slice(0, 64) ?? "" },
    roomId: asked.get("room") ?? undefined,
    spectator: asked.has("spectator"),
    latency: amount("latency"),
    jitter: amount("jitter"),
    loss: Math.min(1, amount("loss")),
  });
}

function play(client: ArenaClient): void {
  const steering = new Steering(stage, client);
  const bar = new SpellBar(client, stage.canvas, () => steering.aim);
  const [flights, flashes] = [new Flights(stage, client), new Flashes(stage, client)];
  const showScores = scores(client);
  const ghosts = byId("ghosts", HTMLInputElement);
  startNetworkPanel(client);
  for (const id of ["scores", "network"]) byId(id, HTMLDetailsElement).open = innerWidth >= WIDE_PIXELS;
  if (asked.has("bots")) void client.send(setBots, { count: amount("bots") });
  sessionStorage.setItem(SEAT_KEY, client.seat);
  client.on("outdated", () => location.reload());
  // For the browser's console.
  Object.assign(window, { client });

  requestAnimationFrame(function frame() {
    requestAnimationFrame(frame);
    client.view.update();
    stage.begin(performance.now(), client.view.me?.get(Position));
    drawFloor(stage);
    flights.drawWarnings();
    drawWalls(stage);
    if (ghosts.checked) drawGhosts(stage, client);
    drawBodies(stage, client, steering.aim);
    flights.drawProjectiles();
    flashes.draw();
    steering.drawStick();
    bar.update();
    showVitals(client);
    showScores();
    showBanner(client);
  });
}

stage.begin(performance.now());
drawFloor(stage);
drawWalls(stage);
join(sessionStorage.getItem(SEAT_KEY))
  .catch((error: Error & { code?: number }) => (error.code === NO_SEAT ? join() : Promise.reject(error)))
  .then(play, (error: Error) => showFailure(error.message));
