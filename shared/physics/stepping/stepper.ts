import type { Scene } from "../scene/scene.ts";
import { moveBodies } from "./bodies.ts";
import { moveCharacters, platformPoses } from "./characters.ts";
import { ContactLists } from "./contacts.ts";
import { expel } from "./faults.ts";
import { Joints } from "./joints.ts";
import { Sleep } from "./sleep.ts";

/** Runs one world's physics. All that it keeps between ticks is caches, which change no result. */
export class Stepper {
  readonly #scene: Scene;
  readonly #joints: Joints;
  readonly #sleep: Sleep;
  readonly #contacts: ContactLists;

  constructor(scene: Scene) {
    this.#scene = scene;
    this.#joints = new Joints(scene);
    this.#sleep = new Sleep(scene, this.#joints);
    this.#contacts = new ContactLists(scene);
  }

  step(): void {
    const scene = this.#scene;
    for (const { entity, fault } of scene.sort([...scene.look().faulty]))
      expel(scene, entity, fault as Error);
    this.#joints.look();
    const platforms = platformPoses(scene.lookAtSpeeds());
    const moved = moveBodies(scene, this.#joints, this.#sleep);
    moveCharacters(scene.lookAtSpeeds(), platforms);
    scene.lookAtSpeeds();
    this.#sleep.settle(moved);
    this.#contacts.update();
  }
}
