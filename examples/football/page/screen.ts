import * as THREE from "three";
import { MatchCamera } from "./camera.ts";

/** Below this many frames a second, it draws fewer pixels, until it has been faster for a while. */
const LEAST_RATE = 24;

const renderer = new THREE.WebGLRenderer({ canvas: document.querySelector("canvas")!, antialias: true });
export const camera = new MatchCamera();
const SHARPEST = Math.min(2, devicePixelRatio);
let sharpness = SHARPEST;
let [slowSeconds, fastSeconds] = [0, 0];

function resize(): void {
  renderer.setPixelRatio(sharpness);
  renderer.setSize(innerWidth, innerHeight, false);
  camera.aspect = innerWidth / innerHeight;
  camera.updateProjectionMatrix();
}
addEventListener("resize", resize);
resize();

/** `seconds` is the time since the last frame. */
export function draw(scene: THREE.Scene, seconds: number): void {
  slowSeconds = seconds > 1 / LEAST_RATE ? slowSeconds + seconds : 0;
  fastSeconds = slowSeconds > 0 ? 0 : fastSeconds + seconds;
  const wanted = slowSeconds > 1 ? sharpness * 0.7 : fastSeconds > 10 ? sharpness / 0.7 : sharpness;
  const next = THREE.MathUtils.clamp(wanted, 0.5, SHARPEST);
  if (next !== sharpness) {
    [sharpness, slowSeconds, fastSeconds] = [next, 0, 0];
    resize();
  }
  renderer.render(scene, camera);
}
