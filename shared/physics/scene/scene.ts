import { Disabled, type Entity, type Query, query, revisionOf, type World } from "../../ecs/index.ts";
import { Cause, causes } from "../../game/index.ts";
import { sameData } from "../../game/plugin-tools.ts";
import type { Vec3 } from "../../math/index.ts";
import type { Solid } from "../engine/solids.ts";
import type { OwnTypes } from "../model/components.ts";
import { type Bounds, turnOf, ZERO } from "../model/space.ts";
import { Grid } from "./grid.ts";
import { Piece } from "./piece.ts";
import { faultOf, type Setup } from "./setup.ts";

type StoredType = Parameters<typeof revisionOf>[1];
type Column = { readonly [slot: number]: number };
type Columns = Partial<Record<"x" | "y" | "z" | "w" | "angle", Column>>;

/** What spells let a character pass through. */
export interface Passage {
  /** Whether `character` is phasing, and `other` is a wall. */
  phases(character: Piece, other: Piece): boolean;
  /** Whether both are characters, and a spell is carrying one of them. */
  crosses(character: Piece, other: Piece): boolean;
}

/** Tells whether some types have changed since it was last asked. */
export function watcher(world: World, ...types: (StoredType | [StoredType, "members"])[]): () => boolean {
  let last = -1;
  return () => {
    const before = last;
    last = 0;
    for (const type of types)
      last += Array.isArray(type) ? revisionOf(world, ...type) : revisionOf(world, type);
    return last !== before;
  };
}

function vectorAt(x: Column | undefined, y: Column | undefined, z: Column | undefined, slot: number): Vec3 {
  const [a, b, c] = [x ? x[slot] : 0, y ? y[slot] : 0, z ? z[slot] : 0];
  return a === 0 && b === 0 && c === 0 ? ZERO : { x: a, y: b, z: c };
}

/**
 * A world's colliders, indexed by place. It is a cache: `look` compares it with the components and mends what differs,
 * so it is the same after a rollback, a late join or a load as if it had been built just now.
 */
export class Scene {
  readonly world: World;
  readonly setup: Setup;
  /** Rises with each look that finds a change. */
  clock = 0;
  /** The `clock` at the last change to anything but an awake body. */
  restChangedAt = 0;
  /** The `clock` at the last change to a fixed collider. */
  levelChangedAt = 0;
  /** The `clock` at the last change to which pieces there are, of what kind, and whether they are faulty. */
  kindsChangedAt = 0;
  /** Set in a world that has magic. */
  passage: Passage | undefined = undefined;
  /** Those with a `Body`, in slot order, which differs between a client and the server. */
  bodies: Piece[] = [];
  readonly faulty = new Set<Piece>();
  /** An awake body looks only for what is not awake, so the two are kept apart. */
  readonly #grids: Record<"awake" | "others", Grid<Piece>>;
  readonly #bySlot: (Piece | undefined)[] = [];
  readonly #byEntity = new Map<Entity, Piece>();
  readonly #colliders: Query<{ at: OwnTypes["Position"]; turn: OwnTypes["Rotation"] }>;
  readonly #movers: Query<{ velocity: OwnTypes["Velocity"]; spin: OwnTypes["Spin"] }>;
  readonly #changed: Record<"kinds" | "shapes" | "poses" | "sleep" | "speeds", () => boolean>;

  constructor(world: World, setup: Setup) {
    const { Position, Rotation, Velocity, Spin, Collider, Body, Asleep } = setup.types;
    this.world = world;
    this.setup = setup;
    this.#grids = { awake: new Grid(setup.flat), others: new Grid(setup.flat) };
    this.#colliders = world.select(query({ at: Position, turn: Rotation }, { with: [Collider] }));
    this.#movers = world.select(query({ velocity: Velocity, spin: Spin }, { with: [Body] }));
    const members = [Position, Rotation, Velocity, Spin].map((type): [StoredType, "members"] => [
      type,
      "members",
    ]);
    this.#changed = {
      kinds: watcher(world, Collider, Body, Disabled, ...members),
      shapes: watcher(world, Collider, Body, Disabled, ...members),
      poses: watcher(world, Position, Rotation),
      sleep: watcher(world, Asleep),
      speeds: watcher(world, Collider, Body, Disabled, Velocity, Spin, members[0], members[1]),
    };
  }

  /** Brings shapes, poses and sleep up to date. */
  look(): this {
    const [kinds, poses, sleep] = [this.#changed.kinds(), this.#changed.poses(), this.#changed.sleep()];
    this.setup.solids.trim();
    if (kinds || poses || sleep) this.clock++;
    if (kinds || poses) this.#readPoses(kinds);
    if (kinds) this.#dropAbsent();
    if (kinds) this.kindsChangedAt = this.clock;
    if (kinds || sleep) this.#readSleep();
    return this;
  }

  /** Like `look`, but poses may stay out of date. */
  lookAtShapes(): this {
    return this.#changed.shapes() ? this.look() : this;
  }

  /** Like `look`, with velocities too. */
  lookAtSpeeds(): this {
    this.look();
    if (!this.#changed.speeds()) return this;
    this.#movers.runs(({ velocity, spin }, start, end) => {
      const { x, y, z, angle = z } = spin as Columns;
      for (let slot = start; slot < end; slot++) {
        const piece = this.#bySlot[slot];
        if (!piece || piece.isFixed) continue;
        piece.velocity = vectorAt(velocity.x, velocity.y, velocity.z, slot);
        piece.spin = vectorAt(x, y, angle, slot);
      }
    });
    return this;
  }

  /** Follows the move of one piece, without a look at all the others. */
  follow(piece: Piece): void {
    const { at } = this.setup.poseOf(this.world, piece.entity);
    if (at.x === piece.at.x && at.y === piece.at.y && at.z === piece.at.z) return;
    this.clock++;
    piece.at = at;
    this.#place(piece, false);
  }

  get(entity: Entity): Piece | undefined {
    const piece = this.#byEntity.get(entity);
    return piece?.fault ? undefined : piece;
  }

  /** Undefined if the entity has no collider, or one that is wrong. */
  solidOf(entity: Entity): Solid | undefined {
    const piece = this.#byEntity.get(entity);
    return piece?.shaped ? piece.solid : undefined;
  }

  *all(): Iterable<Piece> {
    for (const piece of this.#byEntity.values()) if (!piece.fault) yield piece;
  }

  /** In no fixed order. */
  near(bounds: Bounds): Piece[] {
    return this.#grids.awake.near(bounds, this.nearResting(bounds));
  }

  /** Like `near`, but it may leave out awake bodies. */
  nearResting(bounds: Bounds): Piece[] {
    return this.#grids.others.near(bounds, []);
  }

  /** Sorts by cause. A predicted spawn has another id and slot than the server's, so only this order is the same on both sides. */
  sort<T extends Piece>(pieces: T[]): T[] {
    if (pieces.length < 2) return pieces;
    const revision = revisionOf(this.world, Cause);
    for (const piece of pieces) {
      if (piece.namedAt !== revision) piece.name = causes.of(this.world, piece.entity);
      piece.namedAt = revision;
    }
    return pieces.sort((a, b) => (a.name < b.name ? -1 : a.name > b.name ? 1 : a.entity - b.entity));
  }

  #readPoses(kinds: boolean): void {
    const bySlot = this.#bySlot;
    this.#colliders.runs(({ at, turn }, start, end) => {
      const { x: xs, y: ys, z: zs } = at as Required<Columns>;
      const { x, y, z, w, angle: first = x } = turn as Required<Columns>;
      const { flat } = this.setup;
      for (let slot = start; slot < end; slot++) {
        const changed = kinds && this.#readKind(slot);
        const piece = bySlot[slot] as Piece;
        const { at: was, stored } = piece;
        const turned =
          stored[0] !== first[slot] ||
          (!flat && (stored[1] !== y[slot] || stored[2] !== z[slot] || stored[3] !== w[slot]));
        if (!changed && !turned && was.x === xs[slot] && was.y === ys[slot] && (flat || was.z === zs[slot]))
          continue;
        piece.at = { x: xs[slot], y: ys[slot], z: flat ? 0 : zs[slot] };
        if (turned) {
          stored[0] = first[slot];
          if (!flat) [stored[1], stored[2], stored[3]] = [y[slot], z[slot], w[slot]];
          piece.turn = turnOf(
            flat ? { angle: stored[0] } : { x: stored[0], y: stored[1], z: stored[2], w: stored[3] },
          );
        }
        this.#place(piece, changed);
      }
    });
  }

  /** Tells whether the slot's collider or body is new or different. */
  #readKind(slot: number): boolean {
    const { world } = this;
    const { Collider, Body } = this.setup.types;
    const entity = this.#colliders.entityAt(slot);
    let piece = this.#bySlot[slot];
    if (piece?.entity !== entity) {
      if (piece) this.#drop(piece);
      while (this.#bySlot.length < slot) this.#bySlot.push(undefined);
      this.#byEntity.set(entity, (this.#bySlot[slot] = piece = new Piece(entity)));
    }
    piece.foundAt = this.clock;
    const collider = world.get(entity, Collider) as Piece["collider"];
    const body = this.#movers.has(entity) ? world.get(entity, Body) : undefined;
    if (sameData(collider, piece.collider) && sameData(body, piece.body)) return false;
    if (piece.collider) this.#noteChange(piece);
    Object.assign(piece, { collider, body, dynamic: body?.kind === "dynamic" });
    if (piece.isFixed) piece.velocity = piece.spin = ZERO;
    if (!piece.dynamic) piece.asleep = undefined;
    return true;
  }

  #place(piece: Piece, changed: boolean): void {
    const { setup } = this;
    this.#noteChange(piece);
    try {
      if (changed || !piece.shaped) {
        piece.shaped = false;
        piece.solid = setup.solidOf(piece.entity, piece.collider, piece.body);
        piece.shaped = true;
      }
      if (!setup.isWithinLimit(piece.at))
        throw faultOf(piece.entity, "in physics", `its position is beyond the limit of ${setup.limit}`);
    } catch (error) {
      piece.fault = error as Error;
      this.faulty.add(piece);
      this.kindsChangedAt = this.clock;
      return piece.grid?.remove(piece);
    }
    if (piece.fault && this.faulty.delete(piece)) this.kindsChangedAt = this.clock;
    piece.fault = undefined;
    piece.bounds = piece.solid.boundsAt(piece);
    this.#file(piece);
  }

  #file(piece: Piece): void {
    const grid = piece.isAwake ? this.#grids.awake : this.#grids.others;
    if (piece.grid !== grid) piece.grid?.remove(piece);
    (piece.grid = grid).place(piece);
  }

  #noteChange(piece: Piece): void {
    piece.changedAt = this.clock;
    if (!piece.isAwake) this.restChangedAt = this.clock;
    if (piece.isFixed) this.levelChangedAt = this.clock;
  }

  #dropAbsent(): void {
    this.bodies = [];
    this.#bySlot.forEach((piece, slot) => {
      if (piece?.foundAt === this.clock) return void (piece.body && this.bodies.push(piece));
      if (piece) this.#drop(piece);
      this.#bySlot[slot] = undefined;
    });
  }

  #drop(piece: Piece): void {
    this.#noteChange(piece);
    this.restChangedAt = this.clock;
    piece.grid?.remove(piece);
    this.faulty.delete(piece);
    if (this.#byEntity.get(piece.entity) === piece) this.#byEntity.delete(piece.entity);
  }

  #readSleep(): void {
    const { Asleep } = this.setup.types;
    for (const piece of this.bodies) {
      piece.asleep = piece.dynamic ? this.world.get(piece.entity, Asleep) : undefined;
      if (!piece.fault && piece.isAwake !== (piece.grid === this.#grids.awake)) this.#file(piece);
    }
    this.restChangedAt = this.clock;
  }
}
