import type { Field } from "../../ecs/index.ts";
import type { Vec2, Vec3 } from "../../math/index.ts";
import type { Quaternion } from "./space.ts";

type Numbers<Key extends string> = { readonly [K in Key]: Field<number> };

/** The types of a 2D game. y is up. */
export interface Space2d {
  readonly vector: Vec2;
  readonly rotation: { readonly angle: number };
  readonly spin: { readonly angle: number };
  readonly vectorFields: Numbers<"x" | "y">;
  readonly rotationFields: Numbers<"angle">;
  readonly spinFields: Numbers<"angle">;
}

/** The types of a 3D game. y is up, so the ground is x and z. */
export interface Space3d {
  readonly vector: Vec3;
  readonly rotation: Quaternion;
  readonly spin: Vec3;
  readonly vectorFields: Numbers<"x" | "y" | "z">;
  readonly rotationFields: Numbers<"x" | "y" | "z" | "w">;
  readonly spinFields: Numbers<"x" | "y" | "z">;
}

export type Space = Space2d | Space3d;

/** Sizes are whole sizes, not halves. A capsule or a cylinder stands along y, and its height includes its ends. */
export type SimpleShape =
  | { readonly shape: "ball"; readonly radius: number }
  | { readonly shape: "box"; readonly width: number; readonly height: number; readonly depth?: number }
  | { readonly shape: "capsule" | "cylinder"; readonly radius: number; readonly height: number };

/** The smallest convex shape around some points, given as x, y, z, x, y, z, and in 2D without z. */
export interface HullShape {
  readonly shape: "hull";
  readonly points: ArrayLike<number>;
}

/** A hollow surface for a level: triangles in 3D, and lines in 2D. A dynamic body cannot have one. */
export interface MeshShape {
  readonly shape: "mesh";
  readonly points: ArrayLike<number>;
  /** Three for each triangle, anticlockwise as seen from outside, or two for each line. By default, the points in order. */
  readonly indices?: ArrayLike<number>;
}

/** Evenly spaced heights, centered on the entity. In 3D they are rows along x, each of `columns` heights, from low z to high. */
export interface HeightFieldShape {
  readonly shape: "heightField";
  readonly heights: ArrayLike<number>;
  readonly width: number;
  readonly depth?: number;
  readonly columns?: number;
}

/** Several shapes that move as one. */
export interface CompoundShape<S extends Space = Space> {
  readonly shape: "compound";
  readonly parts: readonly ((SimpleShape | HullShape) & {
    readonly at?: S["vector"];
    readonly rotation?: S["rotation"];
  })[];
}

export type ShapeData<S extends Space = Space> =
  SimpleShape | HullShape | MeshShape | HeightFieldShape | CompoundShape<S>;

export interface PhysicsOptions<S extends Space = Space, Name extends string = never> {
  /** The first value of the `Gravity` resource. By default, 9.81 down y. */
  readonly gravity?: S["vector"];
  /** Shapes that a `Collider` can name. They are part of the game's code, so they are never sent. */
  readonly shapes?: Readonly<Record<Name, ShapeData<S>>>;
  /** The solver's iterations in a tick, 8 by default. Taller stacks need more. */
  readonly iterations?: number;
  /** Rounds positions to this step, such as 1 / 1024, and the rest of a body's state to match. That saves two thirds of its bytes. */
  readonly precision?: number;
  /** No coordinate may be further from 0. A body that goes further is an error. 10,000 by default. */
  readonly limit?: number;
  /** Keeps the past of positions and rotations, for the `seen` option of casts and overlaps. */
  readonly rewind?: boolean;
  /** A longer move between two ticks or patches is drawn as a jump. 5 by default. */
  readonly teleport?: number;
}

/** The default export of `@dimforge/rapier2d-deterministic-compat` or `@dimforge/rapier3d-deterministic-compat`. */
export interface RapierModule {
  init(): Promise<void>;
  version(): string;
}
