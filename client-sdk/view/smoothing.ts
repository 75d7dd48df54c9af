import { inverse, multiply, NO_ROTATION, type Quaternion, slerp } from "../../shared/game/quaternion.ts";
import { rotationOf, setRotation, type SyncRule, turn } from "../../shared/game/sync.ts";
import type { Value } from "../replication/synced-state.ts";

/** Below this, what is left of a correction is dropped. */
const NEGLIGIBLE = 1e-4;

/** How far a drawn value is from the true one. It fades, so that a correction takes many frames. */
export class Offset {
  readonly #rule: SyncRule;
  readonly #byField: Record<string, number> = {};
  #rotation: Quaternion = NO_ROTATION;

  constructor(rule: SyncRule) {
    this.#rule = rule;
    for (const key of [...rule.interpolate, ...rule.angles]) this.#byField[key] = 0;
  }

  /** Adds a share of the move from `from` to `to`, in the interpolated fields. */
  addMove(from: Value, to: Value, share: number): void {
    for (const key of this.#rule.interpolate)
      this.#byField[key] += ((to[key] as number) - (from[key] as number)) * share;
  }

  /** Likewise for the angles and the quaternion. */
  addTurn(from: Value, to: Value, share: number): void {
    const { angles, quaternion } = this.#rule;
    for (const key of angles) this.#byField[key] += turn(from[key] as number, to[key] as number) * share;
    if (quaternion === undefined) return;
    const change = multiply(rotationOf(quaternion, to), inverse(rotationOf(quaternion, from)));
    this.#rotation = multiply(this.#rotation, slerp(NO_ROTATION, change, share));
  }

  /** Shrinks to the share `keep`. Tells whether anything is left. */
  fade(keep: number): boolean {
    let left = 0;
    for (const key in this.#byField) left += Math.abs((this.#byField[key] *= keep));
    if (this.#rule.quaternion !== undefined) {
      this.#rotation = slerp(NO_ROTATION, this.#rotation, keep);
      for (let part = 0; part < 3; part++) left += Math.abs(this.#rotation[part]);
    }
    return left > NEGLIGIBLE;
  }

  applyTo(value: Record<string, number>): void {
    const { quaternion } = this.#rule;
    for (const key in this.#byField) value[key] += this.#byField[key];
    if (quaternion !== undefined)
      setRotation(quaternion, value, multiply(this.#rotation, rotationOf(quaternion, value)));
  }
}
