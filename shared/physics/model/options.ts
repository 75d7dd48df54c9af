import type { Field } from "../../ecs/index.ts";
import type { Vec2, Vec3 } from "../../math/index.ts";
import type { Quaternion } from "./space.ts";

type Numbers<Key extends string> = { readonly [K in Key]: Field<number> };

/** The vector and rotation types of 2D physics. y is up. */
export interface Space2d {
  readonly vector: Vec2;
  readonly rotation: { readonly angle: number };
  readonly spin: { readonly angle: number };
  readonly vectorFields: Numbers<"x" | "y">;
  readonly rotationFields: Numbers<"angle">;
  readonly spinFields: Numbers<"angle">;
}

/** The vector and rotation types of 3D physics. y is up, so the ground is the x-z plane. */
export interface Space3d {
  readonly vector: Vec3;
  readonly rotation: Quaternion;
  readonly spin: Vec3;
  readonly vectorFields: Numbers<"x" | "y" | "z">;
  readonly rotationFields: Numbers<"x" | "y" | "z" | "w">;
  readonly spinFields: Numbers<"x" | "y" | "z">;
}

export type Space = Space2d | Space3d;

/**
 * A ball, a box, a capsule or a cylinder. Sizes are full sizes, not half extents. A capsule or a cylinder
 * stands along y, and its height includes its ends.
 */
export type SimpleShape =
  | { readonly shape: "ball"; readonly radius: number }
  | { readonly shape: "box"; readonly width: number; readonly height: number; readonly depth?: number }
  | { readonly shape: "capsule" | "cylinder"; readonly radius: number; readonly height: number };

/**
 * A convex hull: the smallest convex shape around some points. Give the points as x, y, z, x, y, z and so on,
 * without z in 2D.
 */
export interface HullShape {
  readonly shape: "hull";
  readonly points: ArrayLike<number>;
}

/** A hollow surface for a level: triangles in 3D, or lines in 2D. A dynamic body cannot use one. */
export interface MeshShape {
  readonly shape: "mesh";
  readonly points: ArrayLike<number>;
  /**
   * Three indices for each triangle, anticlockwise as seen from outside, or two for each line. By default the
   * points are used in order.
   */
  readonly indices?: ArrayLike<number>;
}

/**
 * Terrain made of evenly spaced heights, centered on the entity. In 3D, list them row by row, from low z to
 * high z. Each row runs along x and has `columns` heights.
 */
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

/** Any shape that the `shapes` option can hold. */
export type ShapeData<S extends Space = Space> =
  SimpleShape | HullShape | MeshShape | HeightFieldShape | CompoundShape<S>;

/** Options for `physics2d` and `physics3d`. */
export interface PhysicsOptions<S extends Space = Space, Name extends string = never> {
  /** The initial value of the `Gravity` resource. The default is 9.81 towards -y. */
  readonly gravity?: S["vector"];
  /** Named shapes that a `Collider` can use. They are part of the game's code, so they are never sent. */
  readonly shapes?: Readonly<Record<Name, ShapeData<S>>>;
  /** The solver's iterations per tick. The default is 8. Taller stacks need more. */
  readonly iterations?: number;
  /**
   * Rounds positions to this step, such as 1 / 1024, and rounds the rest of a body's state to match. That
   * saves two thirds of the bytes sent for it.
   */
  readonly precision?: number;
  /**
   * The largest distance from 0 that a coordinate may have. A body that goes further causes an error. The
   * default is 10,000.
   */
  readonly limit?: number;
  /** Keep recent positions and rotations, for the `seen` option of casts and overlaps. */
  readonly rewind?: boolean;
  /** A move longer than this between two ticks or patches is drawn as a jump. The default is 5. */
  readonly teleport?: number;
}

/** The default export of `@dimforge/rapier2d-deterministic-compat` or `@dimforge/rapier3d-deterministic-compat`. */
export interface RapierModule {
  init(): Promise<void>;
  version(): string;
}
