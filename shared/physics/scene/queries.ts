import type { Entity } from "../../ecs/index.ts";
import { rewind, seenNear } from "../../game/index.ts";
import { messageOf } from "../../game/plugin-tools.ts";
import type { Vec3 } from "../../math/index.ts";
import type { Placed, ShapeChoice, Solid, Strike } from "../engine/solids.ts";
import { checkVector, coordinate } from "../model/checks.ts";
import { ALL_LAYERS } from "../model/components.ts";
import type { Space } from "../model/options.ts";
import {
  type AnyVector,
  type Bounds,
  boundsMeet,
  isZero,
  lift,
  swept,
  turnOf,
  ZERO,
} from "../model/space.ts";
import type { Piece } from "./piece.ts";
import type { Scene } from "./scene.ts";

/** Options that choose which colliders a cast or an overlap finds. */
export interface SearchOptions {
  /** Find only colliders on one of these layers. The default is all layers. */
  readonly mask?: number;
  /** Whether to find sensors too. */
  readonly sensors?: boolean;
  /** An entity to skip, such as the shooter, or a function that returns true for those to skip. */
  readonly ignore?: Entity | ((entity: Entity) => boolean);
  /**
   * Pass a command's `seen` to search the bodies where its sender saw them. It needs the physics option
   * `rewind`.
   */
  readonly seen?: number;
}

/** The result of `castRay` or `castShape`. */
export interface PhysicsHit<S extends Space = Space> {
  readonly entity: Entity;
  /** How much of the motion is done at the hit, from 0 to 1. It is 0 if the cast starts inside the collider. */
  readonly fraction: number;
  readonly point: S["vector"];
  /** The direction out of the collider that was hit. */
  readonly normal: S["vector"];
}

/** The shape for `castShape` or `overlaps`. It has the same size fields as a `Collider`. */
export interface ProbeShape<S extends Space = Space, Name extends string = string> extends ShapeChoice {
  readonly shape: "ball" | "box" | "capsule" | "cylinder" | Name;
  readonly rotation?: S["rotation"];
}

/** More than the error of a 32-bit float, in which Rapier finds the hit. */
const SLACK = 0.01;

/** Whether a box that moves along `motion` meets another. It spares a long diagonal ray most exact tests. */
function passes(mover: Bounds, motion: Vec3, { center, half }: Bounds): boolean {
  let [enter, leave] = [0, 1];
  for (const axis of ["x", "y", "z"] as const) {
    if (motion[axis] === 0) continue;
    const middle = (center[axis] - mover.center[axis]) / motion[axis];
    const reach = (half[axis] + mover.half[axis] + SLACK) / Math.abs(motion[axis]);
    [enter, leave] = [Math.max(enter, middle - reach), Math.min(leave, middle + reach)];
  }
  return enter <= leave;
}

/** The colliders that `start` may meet along `motion`, in the order of their causes, each where the search sees it. */
function candidates(scene: Scene, start: Bounds, motion: Vec3, search: SearchOptions): [Entity, Placed][] {
  const { world, setup } = scene.look();
  const { Position, Rotation } = setup.types;
  const { mask = ALL_LAYERS, sensors = false, ignore, seen = world.tick } = search;
  if (search.seen !== undefined && !setup.rewind)
    throw new Error('a cast or an overlap with "seen" needs the physics option rewind: true');
  const path = swept(start, motion, SLACK);
  const found = new Set(scene.near(path));
  if (seen < world.tick) {
    const largest = scene.bodies.reduce(
      (most, { solid, fault }) => (fault ? most : Math.max(most, solid.reach)),
      0,
    );
    const reach = largest + start.half.x + start.half.y + SLACK;
    for (const entity of seenNear(world, seen, Position, start.center, motion, reach)) {
      const piece = scene.get(entity);
      if (piece?.body) found.add(piece);
    }
  }
  const wanted = ({ collider, entity }: Piece): boolean =>
    (collider.layers & mask) !== 0 && (sensors || !collider.sensor) && entity !== ignore;
  return scene.sort([...found].filter(wanted)).flatMap((piece): [Entity, Placed][] => {
    const { entity, solid } = piece;
    const then = piece.body && seen < world.tick ? rewind(world, seen, entity, Position) : undefined;
    const placed = then
      ? { solid, at: lift(then), turn: turnOf(rewind(world, seen, entity, Rotation)) }
      : piece;
    const bounds = then ? solid.boundsAt(placed) : piece.bounds;
    if (!boundsMeet(bounds, path) || !passes(start, motion, bounds)) return [];
    return typeof ignore === "function" && ignore(entity) ? [] : [[entity, placed]];
  });
}

function firstHit(
  scene: Scene,
  among: readonly [Entity, Placed][],
  test: (target: Placed) => Strike | undefined,
): PhysicsHit | undefined {
  let first: (Strike & { entity: Entity }) | undefined;
  for (const [entity, target] of among) {
    const strike = test(target);
    if (strike && (!first || strike.fraction < first.fraction)) first = { entity, ...strike };
  }
  return (
    first && { ...first, point: scene.setup.vector(first.point), normal: scene.setup.vector(first.normal) }
  );
}

function vectorOf({ setup }: Scene, what: string, vector: AnyVector): Vec3 {
  checkVector(what, vector, setup.flat);
  return lift(setup.vector(lift(vector)));
}

function place(scene: Scene, probe: ProbeShape, at: AnyVector): Placed {
  let solid: Solid;
  try {
    solid = scene.setup.solids.of(probe);
    if (solid.hollow) throw new Error(`"${probe.shape}" has no inside`);
    for (const value of Object.values(probe.rotation ?? {})) coordinate("its rotation", value);
  } catch (error) {
    throw new RangeError(`cannot search with this shape: ${messageOf(error)}`, { cause: error });
  }
  return { solid, at: vectorOf(scene, "the place of a shape", at), turn: turnOf(probe.rotation) };
}

export function castRay(
  scene: Scene,
  from: AnyVector,
  along: AnyVector,
  search: SearchOptions = {},
): PhysicsHit | undefined {
  const [center, motion] = [vectorOf(scene, "a ray's start", from), vectorOf(scene, "a ray's motion", along)];
  if (isZero(motion)) return undefined;
  const among = candidates(scene, { center, half: ZERO }, motion, search);
  return firstHit(scene, among, (target) => scene.setup.solids.ray(center, motion, target));
}

export function castShape(
  scene: Scene,
  probe: ProbeShape,
  from: AnyVector,
  along: AnyVector,
  search: SearchOptions = {},
): PhysicsHit | undefined {
  const { solids } = scene.setup;
  const [mover, motion] = [place(scene, probe, from), vectorOf(scene, "a cast's motion", along)];
  return firstHit(scene, candidates(scene, mover.solid.boundsAt(mover), motion, search), (target) => {
    const inside = solids.touch(mover, target, 0);
    if (inside && (inside.distance < 0 || isZero(motion)))
      return { fraction: 0, point: inside.point, normal: inside.normal };
    return isZero(motion) ? undefined : solids.sweep(mover, motion, target, 0, true);
  });
}

export function overlaps(
  scene: Scene,
  probe: ProbeShape,
  at: AnyVector,
  search: SearchOptions = {},
): Entity[] {
  const placed = place(scene, probe, at);
  return candidates(scene, placed.solid.boundsAt(placed), ZERO, search)
    .filter(([, target]) => scene.setup.solids.touch(placed, target, 0))
    .map(([entity]) => entity);
}
