import { connect } from "rollcast/client";
import * as THREE from "three";
import { Ball, Car, Kicked, Position, Rotation, Score, Scored, type Team } from "../game/components.ts";
import game from "../game/index.ts";
import { readControls } from "./controls.ts";
import { show, showMatch } from "./hud.ts";
import { ballModel, carModel } from "./models.ts";
import { camera, draw } from "./screen.ts";
import { Sparks } from "./sparks.ts";
import { buildStadium, COLORS } from "./stadium.ts";

const { scene, fans } = buildStadium();
const sparks = new Sparks();
scene.add(sparks);

const ball = new THREE.Vector3();

// The first frame compiles the shaders, which is slow. So it comes before the match.
camera.follow(ball, ball, "blue", Infinity);
draw(scene, 0);

// Open the page with ?latency=200 to feel a slow network.
const latency = Number(new URLSearchParams(location.search).get("latency"));
const endpoint = new URL(".", location.href).href.replace(/^http/, "ws");
// A reload takes the seat back. If the server no longer has it, the code is 4003, and the page joins anew.
const client = await connect(endpoint, game, { latency, seat: sessionStorage.getItem("seat") })
  .catch((error) => (error.code === 4003 ? connect(endpoint, game, { latency }) : Promise.reject(error)))
  .catch((error: Error) => {
    show("banner", error.message);
    throw error;
  });
sessionStorage.setItem("seat", client.seat);
const { view } = client;

// A tap may be shorter than a frame, so keys are read as they change too.
const steer = (): void => client.setInput(readControls(camera.ahead));
for (const change of ["keydown", "keyup", "blur"]) addEventListener(change, steer);

const added = <T extends THREE.Object3D>(object: T): T => (scene.add(object), object);

view.bind([Position, Rotation, Car], {
  create: (entity, _at, _rotation, car) => added(carModel(car.team, entity.own)),
  update(model, _entity, at, rotation, car) {
    model.place(at, rotation);
    model.shadow.quaternion.copy(model.body.quaternion);
    if (car.boosting)
      sparks.burst(model.body.localToWorld(new THREE.Vector3(-1.5, 0.1, 0)), "#ffc83d", 2, 2, 0.4);
  },
  destroy: (model) => model.removeFromParent(),
});
view.bind([Position, Rotation, Ball], {
  create: () => added(ballModel()),
  update(model, _entity, at, rotation) {
    model.place(at, rotation);
    ball.copy(at);
  },
  destroy: (model) => model.removeFromParent(),
});

let scorer: Team | undefined;
view.onEffect(Kicked, ({ first, data }) => {
  if (!first) return;
  sparks.burst(ball, "#ffffff", Math.min(20, data.speed), 7, 0.35);
  camera.shake(data.speed / 120);
});
view.onEffect(Scored, ({ first, data }) => {
  if (!first) return;
  for (const color of [COLORS[data.team], "#ffffff", COLORS[data.team]])
    sparks.burst(ball, color, 90, 14, 2.2);
  scorer = data.team;
  camera.shake(0.6);
});

let last = performance.now();

requestAnimationFrame(function frame(now) {
  requestAnimationFrame(frame);
  const seconds = Math.min(0.25, Math.max(0, now - last) / 1000);
  last = now;
  steer();
  view.update();
  sparks.update(seconds);

  const [score, car] = [view.getResource(Score), view.me?.get(Car)];
  if (client.status !== "connected") show("banner", client.closed?.reason ?? "Reconnecting…", "");
  else if (score) showMatch(score, client.tick, car, scorer);
  show("network", `Ping ${Math.round(client.stats.roundTrip)} ms`);
  for (const [team, crowd] of Object.entries(fans))
    crowd.position.y = score?.phase === "goal" && team === scorer ? 0.6 * Math.abs(Math.sin(now / 110)) : 0;

  camera.follow(ball, view.me?.get(Position) ?? ball, car?.team ?? "blue", seconds);
  draw(scene, seconds);
});
