import type { Entity } from "../../ecs/index.ts";
import type { Vec3 } from "../../math/index.ts";
import type { Solid } from "../engine/solids.ts";
import type { Member } from "../engine/solver.ts";
import type { BodyValue, ColliderValue } from "../model/components.ts";
import { type Bounds, isZero, type Turn, UNTURNED, ZERO } from "../model/space.ts";
import type { Grid, Gridded } from "./grid.ts";

/** Two solids this near are in contact. It is the distance at which Rapier starts to hold them apart. */
export const CONTACT_GAP = 0.02;
/** They have parted at this distance. The difference keeps a contact from flickering. */
export const PARTED_GAP = 0.05;

/** A copy of one entity's collider and body, with what follows from them. */
export class Piece implements Member, Gridded {
  readonly entity: Entity;
  collider!: ColliderValue;
  body: BodyValue | undefined = undefined;
  solid!: Solid;
  /** Whether `solid` is the collider's. */
  shaped = false;
  at: Vec3 = ZERO;
  turn: Turn = UNTURNED;
  bounds: Bounds = { center: ZERO, half: ZERO };
  velocity: Vec3 = ZERO;
  spin: Vec3 = ZERO;
  /** The `Rotation` as it is stored, to tell a change. In 2D the first is the angle. */
  readonly stored = [NaN, 0, 0, 0];
  dynamic = false;
  asleep: { readonly on: readonly Entity[]; readonly mark: number } | undefined = undefined;
  /** Why it takes no part in physics, if it does not. */
  fault: Error | undefined = undefined;
  /** The scene's `clock` at its last change of pose or kind. */
  changedAt = 0;
  /** The scene's `clock` when a look at the world last found it. */
  foundAt = 0;
  /** Memos, which `Scene.sort` and the sleep keep. */
  name = "";
  namedAt = -1;
  mark = 0;
  markedAt = -1;
  grid: Grid<Piece> | undefined = undefined;
  level = -1;
  cell = 0;

  constructor(entity: Entity) {
    this.entity = entity;
  }

  get isAwake(): boolean {
    return this.dynamic && this.asleep === undefined;
  }

  get isFixed(): boolean {
    return this.body === undefined || this.body.kind === "fixed";
  }

  get hasSpeed(): boolean {
    return !isZero(this.velocity) || !isZero(this.spin);
  }

  /** Whether each is on a layer that the other meets. */
  meets(other: Piece): boolean {
    const [ours, theirs] = [this.collider, other.collider];
    return other !== this && (ours.layers & theirs.mask) !== 0 && (theirs.layers & ours.mask) !== 0;
  }

  /** Whether the two stop each other. */
  blocks(other: Piece): boolean {
    return !this.collider.sensor && !other.collider.sensor && this.meets(other);
  }
}
