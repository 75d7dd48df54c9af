import * as THREE from "three";
import { MatchCamera } from "./camera.ts";

/** Below this many frames a second, it draws fewer pixels. */
const LEAST_RATE = 24;

const renderer = new THREE.WebGLRenderer({ canvas: document.querySelector("canvas")!, antialias: true });
export const camera = new MatchCamera();
let sharpness = Math.min(2, devicePixelRatio);
let slowSeconds = 0;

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
  slowSeconds = seconds > 1 / LEAST_RATE ? slowSeconds + Math.min(0.25, seconds) : 0;
  if (slowSeconds > 1 && sharpness > 0.5) {
    [sharpness, slowSeconds] = [Math.max(0.5, sharpness * 0.7), 0];
    resize();
  }
  renderer.render(scene, camera);
}
