import * as THREE from "three";
import { attackOf, type Team } from "../game/components.ts";
import { HALF_WIDTH } from "../game/pitch.ts";

/** What is in view at the least, to each side of the focus. */
const IN_VIEW = [-1, 1].flatMap((x) => [-1, 1].map((z) => new THREE.Vector3(x * 21, 0, z * HALF_WIDTH)));
const calm = matchMedia("(prefers-reduced-motion: reduce)");

/** Looks from the side of the pitch. On an upright screen, it looks from behind the player's own goal. */
export class MatchCamera extends THREE.PerspectiveCamera {
  /** The way along the ground that is up on the screen. */
  readonly ahead = new THREE.Vector3(0, 0, -1);
  readonly #focus = new THREE.Vector3();
  #shake = 0;

  constructor() {
    super(38, 1, 5, 250);
  }

  shake(metres: number): void {
    if (!calm.matches) this.#shake = Math.max(this.#shake, metres);
  }

  /** Keeps both the ball and the player's car in view. */
  follow(ball: THREE.Vector3, car: THREE.Vector3Like, team: Team, seconds: number): void {
    const upright = this.aspect < 1;
    const ease = 1 - Math.exp(-4 * seconds);
    const between = ball.clone().lerp(car, 0.5);
    const focus = this.#focus.lerp(
      between.multiply(upright ? { x: 0.2, y: 0, z: 0 } : { x: 0.4, y: 0, z: 0.2 }),
      ease,
    );
    this.ahead.set(upright ? attackOf(team) : 0, 0, upright ? 0 : -1);
    this.position.copy(focus).addScaledVector(this.ahead, -39);
    this.position.y = upright ? 75 : 33;
    this.lookAt(focus);
    this.updateMatrixWorld();

    const points = [
      ball.clone(),
      new THREE.Vector3().copy(car),
      ...IN_VIEW.map((each) => each.clone().add(focus)),
    ];
    const spread = points.map((point, i) => {
      const { x, y } = point.project(this);
      return Math.max(Math.abs(x), Math.abs(y)) / (i < 2 ? 0.85 : upright ? 1.02 : 0.85);
    });
    this.zoom += (this.zoom / Math.max(...spread) - this.zoom) * ease;
    this.updateProjectionMatrix();

    this.#shake *= Math.exp(-7 * seconds);
    this.position.addScaledVector(new THREE.Vector3().randomDirection(), this.#shake);
  }
}
