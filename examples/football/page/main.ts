import { connect } from "rollcast/client";
import * as THREE from "three";
import { Ball, Car, Kicked, Position, Rotation, Score, Scored, type Team } from "../game/components.ts";
import game from "../game/index.ts";
import { readControls } from "./controls.ts";
import { show, showMatch } from "./hud.ts";
import { ballModel, carModel } from "./models.ts";
import { Sparks } from "./sparks.ts";
import { buildStadium, COLORS } from "./stadium.ts";

const renderer = new THREE.WebGLRenderer({ canvas: document.querySelector("canvas")!, antialias: true });
const camera = new THREE.PerspectiveCamera(38, 1, 5, 250);
const { scene, fans } = buildStadium();
const sparks = new Sparks();
scene.add(sparks);

function resize(): void {
  renderer.setPixelRatio(Math.min(2, devicePixelRatio));
  renderer.setSize(innerWidth, innerHeight, false);
  camera.aspect = innerWidth / innerHeight;
  camera.zoom = Math.min(1, camera.aspect / 1.5);
  camera.updateProjectionMatrix();
}
addEventListener("resize", resize);
resize();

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
const steer = (): void => client.setInput(readControls());
for (const change of ["keydown", "keyup", "blur"]) addEventListener(change, steer);

const added = <T extends THREE.Object3D>(object: T): T => (scene.add(object), object);
const ball = new THREE.Vector3();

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
let shake = 0;
view.onEffect(Kicked, ({ first, data }) => {
  if (!first) return;
  sparks.burst(ball, "#ffffff", Math.min(20, data.speed), 7, 0.35);
  shake = Math.max(shake, data.speed / 120);
});
view.onEffect(Scored, ({ first, data }) => {
  if (!first) return;
  for (const color of [COLORS[data.team], "#ffffff", COLORS[data.team]])
    sparks.burst(ball, color, 90, 14, 2.2);
  [scorer, shake] = [data.team, 0.6];
});

const focus = new THREE.Vector3();
const calm = matchMedia("(prefers-reduced-motion: reduce)");
let last = performance.now();

renderer.setAnimationLoop((now) => {
  const seconds = Math.min(0.1, Math.max(0, now - last) / 1000);
  last = now;
  steer();
  view.update();
  sparks.update(seconds);

  const score = view.getResource(Score);
  if (client.status !== "connected") show("banner", client.closed?.reason ?? "Reconnecting…", "");
  else if (score) showMatch(score, client.tick, view.me?.get(Car), scorer);
  show("network", `${Math.round(client.stats.roundTrip)} ms`);
  for (const [team, crowd] of Object.entries(fans))
    crowd.position.y = score?.phase === "goal" && team === scorer ? 0.6 * Math.abs(Math.sin(now / 110)) : 0;

  // The camera keeps both the player's car and the ball in view.
  const between = ball.clone().lerp(view.me?.get(Position) ?? ball, 0.5);
  focus.lerp(between.multiply({ x: 0.55, y: 0, z: 0.3 }), 1 - Math.exp(-4 * seconds));
  shake *= Math.exp(-7 * seconds);
  camera.position.set(focus.x, 31, focus.z + 39);
  camera.lookAt(focus.x, 0, focus.z + 0.5);
  if (!calm.matches) camera.position.addScaledVector(new THREE.Vector3().randomDirection(), shake);
  renderer.render(scene, camera);
});
