import { length, lengthSquared, scale } from "../../math/vec3.ts";
import { type Moved, Solver } from "../engine/solver.ts";
import { FASTEST } from "../model/components.ts";
import { isZero, lift, swept, ZERO } from "../model/space.ts";
import { CONTACT_GAP, type Piece } from "../scene/piece.ts";
import type { Scene } from "../scene/scene.ts";
import { faultOf } from "../scene/setup.ts";
import { expel } from "./faults.ts";
import type { Joints, Link } from "./joints.ts";
import type { Sleep } from "./sleep.ts";

/** A hit within the step can send a body towards a wall that its own speed would not reach. */
const WALL_MARGIN = 0.25;

/** What takes part in one step. */
interface Cast {
  /** Awake dynamic bodies, and kinematic ones that move. */
  readonly movers: Set<Piece>;
  /** All that stands still near them. */
  readonly still: Set<Piece>;
}

/** Finds what moves, and wakes the sleepers that it touches, and those that they touch. */
function gather(scene: Scene, joints: Joints, sleep: Sleep): Cast {
  const { world, setup } = scene;
  const { delta } = world.time;
  const { Character } = setup.types;
  for (const piece of sleep.disturbed()) sleep.wake(piece);
  const movers = new Set<Piece>();
  const still = new Set<Piece>();
  for (const piece of scene.bodies) {
    if (piece.asleep || piece.fault) continue;
    if (piece.dynamic || (piece.hasSpeed && !world.has(piece.entity, Character))) movers.add(piece);
  }
  const join = (sleeper: Piece): void => {
    sleep.wake(sleeper);
    movers.add(sleeper);
  };
  // A set's loop also visits what is added during it.
  for (const piece of movers) {
    const motion = scale(piece.velocity, delta);
    const sweep = length(piece.spin) * delta * piece.solid.reach;
    const gap = CONTACT_GAP + length(motion) + sweep;
    for (const other of scene.nearResting(
      swept(piece.bounds, motion, WALL_MARGIN + Math.min(sweep, piece.solid.reach)),
    )) {
      if (other.isAwake || !piece.blocks(other)) continue;
      if (!other.dynamic) {
        if (piece.dynamic && !(other.body && scene.passage?.phases(other, piece))) still.add(other);
      } else if (setup.solids.touch(piece, other, gap)) join(other);
    }
    if (joints.of(piece).length === 0) continue;
    for (const other of joints.partners(piece)) {
      if (other.asleep) join(other);
      else if (!other.dynamic) still.add(other);
    }
  }
  for (const piece of movers) still.delete(piece);
  return { movers, still };
}

function isSane({ velocity, spin }: Pick<Moved, "velocity" | "spin">): boolean {
  return lengthSquared(velocity) <= FASTEST * FASTEST && lengthSquared(spin) <= FASTEST * FASTEST;
}

function solve(scene: Scene, joints: Joints, movers: readonly Piece[], still: readonly Piece[]): Moved[] {
  const { world, setup } = scene;
  return Solver.run(setup.engine, lift(world.getResource(setup.types.Gravity) ?? ZERO), (solver) => {
    const handles = new Map<number, number>();
    const links = new Set<Link>();
    for (const piece of movers) {
      handles.set(piece.entity, solver.add(piece, piece.dynamic ? "dynamic" : "kinematic"));
      if (piece.dynamic) for (const link of joints.of(piece)) links.add(link);
    }
    for (const piece of still) handles.set(piece.entity, solver.add(piece, "fixed"));
    for (const { value } of [...links].sort((a, b) => a.order - b.order)) {
      const [a, b] = [handles.get(value.a), handles.get(value.b)];
      if (a !== undefined && (b !== undefined || value.b === 0)) solver.join(value, a, b);
    }
    solver.step(world.time.delta, setup.iterations);
    return movers.map(({ entity }) => solver.read(handles.get(entity) as number));
  });
}

/** Moves the dynamic and the kinematic bodies by one tick, and gives those that took part. The scene must be up to date. */
export function moveBodies(scene: Scene, joints: Joints, sleep: Sleep): Piece[] {
  const { world, setup } = scene;
  const { Position, Rotation, Velocity, Spin } = setup.types;
  const cast = gather(scene, joints, sleep);
  if (cast.movers.size === 0) return [];
  const all = scene.sort([...cast.movers]);
  const movers = all.filter(isSane);
  const lost = movers.length < all.length ? all.filter((piece) => !isSane(piece)) : [];
  solve(scene, joints, movers, scene.sort([...cast.still])).forEach((moved, i) => {
    const piece = movers[i];
    const { entity } = piece;
    if (!setup.isWithinLimit(moved.at) || !isSane(moved)) return void lost.push(piece);
    world.set(entity, Position, setup.vector(moved.at));
    // A rotation does not pass through Rapier unchanged, so one that had no reason to change is left alone.
    if (!isZero(piece.spin) || !isZero(moved.spin)) world.set(entity, Rotation, moved.rotation);
    if (!piece.dynamic) return;
    world.set(entity, Velocity, setup.vector(setup.roundSpeed(moved.velocity, world.tick)));
    world.set(entity, Spin, setup.spin(setup.roundSpeed(moved.spin, world.tick)));
  });
  for (const { entity } of lost) expelLost(scene, entity);
  return lost.length === 0 ? movers : movers.filter((piece) => !lost.includes(piece));
}

export function expelLost(scene: Scene, entity: number): void {
  const reason = `it has gone beyond the limit of ${scene.setup.limit}, or faster than ${FASTEST}. Despawn what leaves the level`;
  expel(scene, entity, faultOf(entity, "a body any longer", reason));
}
