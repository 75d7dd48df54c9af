export type { MagicSpaceOptions } from "./magic/space.ts";
export type {
  CompoundShape,
  HeightFieldShape,
  HullShape,
  MeshShape,
  PhysicsOptions,
  RapierModule,
  ShapeData,
  SimpleShape,
  Space2d,
  Space3d,
} from "./model/options.ts";
export { physics2d, physics3d, PhysicsSystems } from "./plugin.ts";
export type { Physics } from "./plugin.ts";
export type { PhysicsHit, ProbeShape, SearchOptions } from "./scene/queries.ts";
export type { JointOptions } from "./stepping/joints.ts";
export type { PhysicsTypes } from "./model/components.ts";
export type { Quaternion } from "./model/space.ts";
