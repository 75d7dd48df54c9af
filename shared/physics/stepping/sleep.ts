// Rapier's own sleep lives in its world, which lasts one tick. Ours is in components. A sleeping body keeps the list of
// what it touched, and a hash of how all that stood. So "has anything changed?" is a question about the present alone,
// and a late joiner answers it as the server does.

import { isPredicting } from "../../game/index.ts";
import { hashOf, mix } from "../../game/plugin-tools.ts";
import { length, lengthSquared } from "../../math/vec3.ts";
import { swept, ZERO } from "../model/space.ts";
import { PARTED_GAP, type Piece } from "../scene/piece.ts";
import type { Scene } from "../scene/scene.ts";
import type { Joints } from "./joints.ts";

/** A body is calm while no part of it is faster than this. */
const CALM_SPEED = 0.1;
const CALM_SECONDS = 0.5;
/** Finding a group costs exact tests, so it is tried only this often. */
const TRY_SECONDS = 0.25;

export class Sleep {
  readonly #scene: Scene;
  readonly #joints: Joints;
  /** What the last check of the sleepers was based on. */
  #checked = "";

  constructor(scene: Scene, joints: Joints) {
    this.#scene = scene;
    this.#joints = joints;
  }

  /** The sleepers that must wake: something has pushed or moved them, or changed what they rest on. */
  disturbed(): Piece[] {
    const { world, bodies, restChangedAt, setup } = this.#scene;
    const gravity = hashOf(world.getResource(setup.types.Gravity));
    const basis = `${restChangedAt} ${this.#joints.revision} ${gravity}`;
    const changed = basis !== this.#checked;
    const found: Piece[] = [];
    for (const piece of bodies) {
      const { asleep } = piece;
      if (asleep === undefined || piece.fault) continue;
      if (piece.hasSpeed || (changed && !this.#restsAsBefore(piece, asleep, gravity))) found.push(piece);
    }
    this.#checked = found.length === 0 ? basis : "";
    return found;
  }

  wake(piece: Piece): void {
    this.#scene.world.remove(piece.entity, this.#scene.setup.types.Asleep);
    piece.asleep = undefined;
  }

  /** After a step: counts how long each body has been calm, and puts each group that is all calm to sleep. */
  settle(awake: readonly Piece[]): void {
    const { world, setup } = this.#scene;
    const { Calm, Asleep, Velocity, Spin, Gravity } = setup.types;
    const needed = Math.min(255, world.time.ticks(CALM_SECONDS));
    const ready = new Set<Piece>();
    for (const piece of awake) {
      const before = world.get(piece.entity, Calm)?.ticks;
      if (before === undefined || !piece.isAwake || piece.fault) continue;
      const ticks = this.#isCalm(piece) ? Math.min(needed, before + 1) : 0;
      if (ticks !== before) world.set(piece.entity, Calm, { ticks });
      if (ticks === needed) ready.add(piece);
    }
    if (ready.size === 0 || world.tick % Math.max(1, world.time.ticks(TRY_SECONDS)) !== 0) return;
    const gravity = hashOf(world.getResource(Gravity));
    for (const first of awake) {
      for (const [piece, on] of ready.has(first) ? this.#groupOf(first, ready) : []) {
        world.set(piece.entity, Calm, { ticks: 0 });
        world.set(piece.entity, Velocity, setup.vector(ZERO));
        world.set(piece.entity, Spin, setup.spin(ZERO));
        world.insert(piece.entity, Asleep(this.#rest(piece, on, gravity)));
      }
    }
  }

  #isCalm(piece: Piece): boolean {
    if (!piece.body?.canSleep || lengthSquared(piece.velocity) > CALM_SPEED * CALM_SPEED) return false;
    if (length(piece.spin) * piece.solid.reach > CALM_SPEED) return false;
    return this.#joints.of(piece).every(({ value }) => value.motorTorque === 0 || value.motorSpeed === 0);
  }

  /** All that `first` touches, directly or not, each with its neighbours. Empty if any is restless. It takes them out of `ready`. */
  #groupOf(first: Piece, ready: Set<Piece>): Map<Piece, Piece[]> {
    const group = new Map<Piece, Piece[]>([[first, []]]);
    let calm = true;
    for (const piece of group.keys()) {
      const on = this.#neighbours(piece);
      group.set(piece, on);
      calm = on.every((other) => (other.isAwake ? ready.has(other) : !other.hasSpeed));
      if (!calm) break;
      for (const other of on) if (other.isAwake && !group.has(other)) group.set(other, []);
    }
    for (const piece of group.keys()) ready.delete(piece);
    return calm ? group : new Map();
  }

  #neighbours(piece: Piece): Piece[] {
    const scene = this.#scene;
    const touching = scene
      .near(swept(piece.bounds, ZERO, PARTED_GAP))
      .filter((other) => piece.blocks(other) && scene.setup.solids.touch(piece, other, PARTED_GAP));
    return scene.sort([...new Set([...touching, ...this.#joints.partners(piece)])]);
  }

  #rest(piece: Piece, on: readonly Piece[], gravity: number): { on: number[]; mark: number } {
    return { on: on.map(({ entity }) => entity), mark: this.#markOf(piece, on, gravity) };
  }

  #restsAsBefore(piece: Piece, asleep: NonNullable<Piece["asleep"]>, gravity: number): boolean {
    const scene = this.#scene;
    const { world } = scene;
    // The game has put it to sleep, so this is how it rests.
    if (asleep.mark === 0) {
      world.set(piece.entity, scene.setup.types.Asleep, this.#rest(piece, this.#neighbours(piece), gravity));
      return true;
    }
    const on: Piece[] = [];
    for (const entity of asleep.on) {
      const other = scene.get(entity);
      // A client cannot tell what is gone from what is hidden. If it is gone, the server will say so.
      if (!other) return isPredicting(world) && world.getResource(scene.setup.types.Hiding)?.some === true;
      on.push(other);
    }
    return asleep.mark === this.#markOf(piece, on, gravity);
  }

  /** Never 0. */
  #markOf(piece: Piece, on: readonly Piece[], gravity: number): number {
    let mark = mix(gravity, stateOf(piece));
    for (const other of on) mark = mix(mark, stateOf(other));
    for (const link of this.#joints.of(piece)) mark = mix(mark, link.mark);
    return mark >>> 0 || 1;
  }
}

function stateOf(piece: Piece): number {
  if (piece.markedAt !== piece.changedAt)
    piece.mark = hashOf([piece.at, piece.stored, piece.collider, piece.body ?? 0]);
  piece.markedAt = piece.changedAt;
  return piece.mark;
}
