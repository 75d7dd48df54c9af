// Rapier's character controller works only inside a world that has been stepped, with all that is near in it. This one
// needs only casts between two shapes, so a character wakes nothing until it pushes it, and costs no step.

import type { Entity } from "../../ecs/index.ts";
import type { Vec3 } from "../../math/index.ts";
import { cos } from "../../math/math.ts";
import { add, cross, dot, length, normalizeOrZero, scale, sub } from "../../math/vec3.ts";
import type { Placed, Strike } from "../engine/solids.ts";
import { FASTEST } from "../model/components.ts";
import { isZero, lift, type Pose, swept, toLocal, toWorld, UP, ZERO } from "../model/space.ts";
import type { Piece } from "../scene/piece.ts";
import type { Scene } from "../scene/scene.ts";
import { expelLost } from "./bodies.ts";
import { strike } from "./forces.ts";

/** A character stays this far from all else, so that a cast never starts in contact. It is near enough to count as one. */
const SKIN = 0.01;
/** A shorter move is not made. Casts are not more exact than this, and a character at rest must not tremble. */
const LEAST_MOVE = 0.002;
const MOST_SLIDES = 5;
/** How far past an edge the top of a step is felt for. */
const TOE = 0.02;

type Bump = Strike & { readonly piece: Piece };

const level = ({ x, z }: Vec3): Vec3 => ({ x, y: 0, z });
const along = (motion: Vec3, normal: Vec3): Vec3 => sub(motion, scale(normal, dot(motion, normal)));

/** One character's move in one tick. */
class Walk {
  at: Vec3;
  /** What it has walked into, or hit its head on. */
  bumps: Bump[] = [];
  readonly #scene: Scene;
  readonly #piece: Piece;
  readonly #obstacles: readonly Piece[];
  /** The obstacles whose sides it passes through, though it can still stand on them. */
  readonly #phased: readonly Piece[];
  /** The least y of the normal of ground that it can stand on. */
  readonly #flatEnough: number;

  constructor(scene: Scene, piece: Piece, range: number, maxSlope: number, falls: boolean) {
    this.at = piece.at;
    this.#scene = scene;
    this.#piece = piece;
    this.#flatEnough = cos(maxSlope);
    const { passage } = scene;
    const near = scene
      .near(swept(piece.bounds, ZERO, range))
      .filter((other) => piece.blocks(other) && !passage?.crosses(piece, other));
    const phased = near.filter((other) => passage?.phases(piece, other));
    // A cast finds only the first part of a shape. So inside a shape of many parts, it would miss the floor.
    this.#phased = falls
      ? phased.filter(({ solid }) => !solid.hollow && solid.data.shape !== "compound")
      : [];
    this.#obstacles = scene.sort(falls ? near : near.filter((other) => !phased.includes(other)));
  }

  get #placed(): Placed {
    return { solid: this.#piece.solid, turn: this.#piece.turn, at: this.at };
  }

  get #feet(): number {
    const { bounds, at } = this.#piece;
    return this.at.y + bounds.center.y - at.y - bounds.half.y;
  }

  /** Gets out of whatever has moved into it. A dynamic body is for the solver to move out. */
  escape(): void {
    for (const other of this.#obstacles) {
      const touch = other.dynamic ? undefined : this.#scene.setup.solids.touch(this.#placed, other, SKIN / 2);
      if (touch && !this.#passes(other, touch))
        this.at = add(this.at, scale(touch.normal, SKIN - touch.distance));
    }
  }

  /** Goes as far along `motion` as it can, and gives what stopped it. */
  go(motion: Vec3, ignored?: Piece): Bump | undefined {
    const bump = this.#cast(motion, ignored);
    this.at = add(this.at, scale(motion, bump?.fraction ?? 1));
    return bump;
  }

  /** Moves, and goes on along whatever it meets. With `upright`, ground that is too steep is a wall, and is not climbed. */
  slide(motion: Vec3, upright: boolean, ignored?: Piece): void {
    let [rest, last] = [motion, ZERO];
    for (let i = 0; i < MOST_SLIDES && length(rest) > 1e-6; i++) {
      const bump = this.go(rest, ignored);
      if (!bump) return;
      this.bumps.push(bump);
      const steep = bump.normal.y < this.#flatEnough;
      if (!upright && motion.y < 0 && this.supports(bump)) return;
      const normal =
        upright && steep && !isZero(level(bump.normal)) ? normalizeOrZero(level(bump.normal)) : bump.normal;
      // Within its skin, casts against a mesh's edges disagree, and it could stick between them.
      if (i > 0 && bump.fraction === 0 && !steep) this.at = add(this.at, scale(normal, SKIN / 2));
      const left = scale(rest, 1 - bump.fraction);
      // On a slope it keeps its course over the ground.
      rest = upright && !steep ? { ...left, y: -dot(level(left), normal) / normal.y } : along(left, normal);
      if (dot(rest, last) < -1e-9) {
        const crease = normalizeOrZero(cross(last, normal));
        rest = scale(crease, dot(left, crease));
      }
      last = normal;
    }
  }

  /** Walks, and tries the same from `stepHeight` up if something is in the way. */
  stride(motion: Vec3, stepHeight: number): void {
    const [start, feet] = [this.at, this.#feet - SKIN];
    this.slide(motion, true);
    if (stepHeight === 0 || this.bumps.every(({ normal }) => normal.y >= this.#flatEnough)) return;
    const [low, lowBumps] = [this.at, this.bumps];
    [this.at, this.bumps] = [start, []];
    this.go(scale(UP, stepHeight));
    const raised = this.at.y - start.y;
    this.slide(motion, true);
    const ground = this.go(scale(UP, -raised - SKIN));
    const further = dot(sub(this.at, low), motion) > 1e-3 * dot(motion, motion);
    if (!ground || !further || ground.point.y - feet > stepHeight + SKIN || !this.supports(ground))
      [this.at, this.bumps] = [low, lowBumps];
  }

  /** Goes down to ground that is within `depth`, if there is any. */
  land(depth: number): Piece | undefined {
    const bump = this.#cast(scale(UP, -depth));
    if (!bump || !this.supports(bump)) return undefined;
    const drop = depth * bump.fraction;
    if (drop > LEAST_MOVE + this.#scene.setup.precision) this.at = add(this.at, scale(UP, -drop));
    return bump.piece;
  }

  /** A round foot on the edge of a step meets it at a slant, so the surface just past the edge is asked too. */
  supports({ normal, point, piece }: Bump): boolean {
    if (normal.y >= this.#flatEnough) return true;
    // A flat foot on flat ground can get any normal.
    if (normal.y < 0.05 && point.y > this.#feet + 2 * SKIN) return false;
    const above = add(sub(point, scale(normalizeOrZero(level(normal)), TOE)), scale(UP, 2 * TOE));
    const top = this.#scene.setup.solids.ray(above, scale(UP, -4 * TOE), piece);
    return top !== undefined && top.fraction > 0 && top.normal.y >= this.#flatEnough;
  }

  /** A phasing character is held only by ground that is under its feet. */
  #passes(other: Piece, { normal, point }: Pick<Strike, "normal" | "point">): boolean {
    return this.#phased.includes(other) && (normal.y < this.#flatEnough || point.y > this.at.y);
  }

  #cast(motion: Vec3, ignored?: Piece): Bump | undefined {
    const { solids } = this.#scene.setup;
    const placed = this.#placed;
    let first: Bump | undefined;
    for (const piece of this.#obstacles) {
      const strike = piece === ignored ? undefined : solids.sweep(placed, motion, piece, SKIN, false);
      if (!strike || (first && strike.fraction >= first.fraction)) continue;
      if (this.#passes(piece, strike)) continue;
      // Rounding makes a move along a surface seem to go into it.
      if (dot(strike.normal, motion) < -1e-3 * length(motion)) first = { ...strike, piece };
    }
    return first;
  }
}

/** Gives a body that is walked into its share of the character's speed. */
function shove({ world, setup }: Scene, walker: Piece, { piece, normal }: Bump): void {
  if (!piece.dynamic || !piece.body || !walker.body || normal.y > 0.7) return;
  const way = normalizeOrZero(level(scale(normal, -1)));
  const closing = dot(sub(walker.velocity, lift(world.get(piece.entity, setup.types.Velocity) ?? ZERO)), way);
  const mass = (walker.body.mass * piece.body.mass) / (walker.body.mass + piece.body.mass);
  if (closing > 0) strike(setup, world, piece.entity, scale(way, closing * mass), undefined, ZERO);
}

/** Where each character's platform is, before the step moves it. */
export function platformPoses(scene: Scene): Map<Entity, Pose> {
  const { world, setup } = scene;
  const poses = new Map<Entity, Pose>();
  for (const entity of world.query(setup.types.Standing)) {
    const platform = scene.get(world.get(entity, setup.types.Standing)?.on ?? 0);
    if (platform?.body) poses.set(platform.entity, { at: platform.at, turn: platform.turn });
  }
  return poses;
}

function move(scene: Scene, piece: Piece, before: ReadonlyMap<Entity, Pose>): void {
  const { world, setup } = scene;
  const { Character, Standing, Position, Velocity, Gravity } = setup.types;
  const { entity } = piece;
  const { delta } = world.time;
  const { maxSlope, stepHeight } = world.get(entity, Character) as { maxSlope: number; stepHeight: number };
  const stoodOn = world.get(entity, Standing)?.on ?? 0;
  const [platform, was] = [scene.get(stoodOn), before.get(stoodOn)];
  const moved = platform && was && (platform.at !== was.at || platform.turn !== was.turn);
  const carry = moved ? sub(toWorld(platform, toLocal(was, piece.at)), piece.at) : ZERO;
  const gravity = (world.getResource(Gravity)?.y ?? 0) * (piece.body?.gravityScale ?? 1);
  const grounded = stoodOn !== 0 && piece.velocity.y <= 0;
  // Without gravity, as in a game seen from above, y is a direction like any other.
  let fall = gravity === 0 ? piece.velocity.y : grounded ? 0 : piece.velocity.y + gravity * delta;
  const stride = scale(level(piece.velocity), delta);
  const range = length(carry) + 2 * length(stride) + Math.abs(fall) * delta + stepHeight + 4 * SKIN;
  if (length(piece.velocity) > FASTEST) return expelLost(scene, entity);

  const walk = new Walk(scene, piece, range, maxSlope, gravity !== 0);
  walk.slide(carry, false, platform);
  walk.escape();
  walk.bumps = [];
  let ground: Piece | undefined;
  if (gravity === 0) walk.slide({ ...stride, y: fall * delta }, false);
  else {
    walk.stride(stride, grounded ? stepHeight : 0);
    const sideways = walk.bumps.length;
    walk.slide(scale(UP, fall * delta), false);
    if (fall > 0 && walk.bumps.slice(sideways).some(({ normal }) => normal.y < -0.5)) fall = 0;
    if (fall <= 0) ground = walk.land(grounded ? stepHeight + length(stride) + SKIN : 2 * SKIN);
  }
  if (!setup.isWithinLimit(walk.at)) return expelLost(scene, entity);
  for (const bump of walk.bumps) shove(scene, piece, bump);
  world.set(entity, Position, setup.vector(walk.at));
  world.set(entity, Velocity, { y: ground ? 0 : fall });
  world.set(entity, Standing, { on: ground?.entity ?? 0 });
}

/** Moves each character by one tick, after the bodies have moved. */
export function moveCharacters(scene: Scene, before: ReadonlyMap<Entity, Pose>): void {
  const { world, setup } = scene;
  const pieces = world.query(setup.types.Character).flatMap((entity) => scene.get(entity) ?? []);
  for (const piece of scene.sort(pieces)) {
    if (
      piece.body?.kind !== "kinematic" ||
      piece.solid.hollow ||
      !world.has(piece.entity, setup.types.Standing)
    )
      continue;
    move(scene, piece, before);
    scene.follow(piece);
  }
}
