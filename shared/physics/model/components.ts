import {
  type Component,
  component,
  type Entity,
  type Event,
  event,
  type Field,
  field,
  type Hook,
  type Resource,
  resource,
  type Values,
} from "../../ecs/index.ts";
import type { PhysicsOptions, SimpleShape, Space, Space3d } from "./options.ts";

/** Rapier itself slows a body to 400. The rest of the range is room for impulses. */
export const FASTEST = 100_000;
/** With `precision`, a speed is rounded to this many of its steps. */
export const SPEED_STEPS = 4;
export const DEFAULT_LIMIT = 10_000;
export const SIMPLE_SHAPES = ["box", "ball", "capsule", "cylinder"] as const;
export const ALL_LAYERS = 0xffff;

const BODY = {
  kind: field.enum("dynamic", "kinematic", "fixed"),
  mass: field.f32.default(1),
  gravityScale: field.f32.default(1),
  damping: field.f32.describe("How fast it loses speed by itself, for each second."),
  spinDamping: field.f32.describe("How fast it loses spin by itself, for each second."),
  lockRotation: field.bool.describe("Nothing turns it but its own Spin and Rotation."),
  ccd: field.bool.describe("For a bullet: it does not pass through other moving bodies."),
  canSleep: field.bool.default(true),
};

const COLLIDER = {
  radius: field.f32.default(0.5),
  width: field.f32.default(1),
  height: field.f32.default(1),
  depth: field.f32.default(1),
  friction: field.f32.default(0.5).describe("Of two colliders, the lower counts."),
  bounce: field.f32.describe("From 0 to 1. Of two colliders, the higher counts."),
  sensor: field.bool.describe("It stops nothing, and only has contacts."),
  layers: field.u16.default(1).describe("The layers that it is on, one bit for each."),
  mask: field.u16.default(ALL_LAYERS).describe("The layers that it meets."),
};

const CHARACTER = {
  maxSlope: field.f32
    .range(0, 1.5)
    .default(0.8)
    .describe("The steepest ground that it stands on, in radians."),
  stepHeight: field.f32.range(0).default(0.3).describe("It walks up and down steps this high."),
};

const JOINT = {
  kind: field.enum("hinge", "fixed", "ball"),
  a: field.entity,
  b: field.entity.describe("0 is the world itself."),
  limits: field.optional(field.struct({ min: field.f32, max: field.f32 })),
  motorSpeed: field.f32.describe("Of a hinge, in radians a second."),
  motorTorque: field.f32.range(0).describe("The most that the motor gives. At 0 it is off."),
  collide: field.bool.describe("Whether the two bodies still collide."),
};

type ColliderFields<Name extends string> = typeof COLLIDER & { shape: Field<SimpleShape["shape"] | Name> };
type JointFields<S extends Space> = typeof JOINT &
  Record<"anchorA" | "anchorB", Field<S["vector"]>> &
  Record<"frameA" | "frameB", Field<S["rotation"]>>;

export type BodyValue = Readonly<Values<typeof BODY>>;
export type ColliderValue = Readonly<Values<ColliderFields<string>>>;
export type JointValue<S extends Space = Space> = Readonly<Values<JointFields<S>>>;

/** The components, the resource and the events of a physics plugin. */
export interface PhysicsTypes<S extends Space, Name extends string = never> {
  readonly Position: Component<S["vectorFields"]>;
  /** An `angle` in radians in 2D, or a quaternion in 3D. */
  readonly Rotation: Component<S["rotationFields"]>;
  readonly Velocity: Component<S["vectorFields"]>;
  /** Angular velocity, in radians per second. */
  readonly Spin: Component<S["spinFields"]>;
  /** A collision shape at the entity's position. Without a `Body`, it does not move. */
  readonly Collider: Component<ColliderFields<Name>>;
  /**
   * A rigid body. Forces move a dynamic body. A kinematic body moves by its `Velocity` and `Spin`, and
   * nothing stops it.
   */
  readonly Body: Component<typeof BODY>;
  /**
   * Marks a dynamic body that is at rest. Remove it to wake the body, or spawn a body with it to start
   * asleep. Physics fills in its fields.
   */
  readonly Asleep: Component<{ on: Field<readonly Entity[]>; mark: Field<number> }>;
  /**
   * Add it to get contact events for an entity. Physics keeps `others` up to date with what the entity
   * touches.
   */
  readonly Contacts: Component<{ others: Field<readonly Entity[]> }>;
  /** Joins two bodies. It goes on an entity of its own. Make its value with `joint`. */
  readonly Joint: Component<JointFields<S>>;
  /**
   * A character controller. Set its `Velocity`, and it slides along walls, climbs steps and rides platforms.
   */
  readonly Character: Component<typeof CHARACTER>;
  /** The entity that a character stands on, or 0 while it is in the air. */
  readonly Standing: Component<{ on: Field<Entity> }>;
  readonly Gravity: Resource<S["vectorFields"]>;
  /**
   * Triggered on an entity with `Contacts` when it starts to touch another. `normal` points towards this
   * entity, and `speed` is how fast the two were approaching.
   */
  readonly ContactBegan: Event<{
    other: Field<Entity>;
    point: Field<S["vector"]>;
    normal: Field<S["vector"]>;
    speed: Field<number>;
  }>;
  /** Triggered once for each `ContactBegan`, if the entity still has `Contacts`. `other` may have despawned. */
  readonly ContactEnded: Event<{ other: Field<Entity> }>;
}

/** The types as the plugin's own code sees them. In 2D they lack fields, which `Setup` makes up for. */
export interface OwnTypes extends PhysicsTypes<Space3d, string> {
  /** For how many ticks a body has hardly moved. */
  readonly Calm: Component<{ ticks: Field<number> }>;
  /** Tells clients whether the game hides entities from them. */
  readonly Hiding: Resource<{ some: Field<boolean> }>;
}

export function defineTypes(flat: boolean, options: PhysicsOptions<Space, string>, onAdd: Hook): OwnTypes {
  const { precision, limit = DEFAULT_LIMIT, shapes = {} } = options;
  const rounded = (max: number, steps: number): Field<number> =>
    precision === undefined ? field.f32 : field.fixed({ min: -max, max, step: precision * steps });
  const vector = (part: Field<number>): Space3d["vectorFields"] =>
    (flat ? { x: part, y: part } : { x: part, y: part, z: part }) as Space3d["vectorFields"];
  const rotation = (angle: Field<number>, part: Field<number>): Space3d["rotationFields"] =>
    (flat ? { angle } : { x: part, y: part, z: part, w: part.default(1) }) as Space3d["rotationFields"];
  const fastest = precision === undefined ? FASTEST : Math.min(FASTEST, precision * 0x7fffffff);
  const speed = rounded(fastest, SPEED_STEPS);
  const point = field.struct(vector(field.f32));
  const frame = field.struct(rotation(field.f32, field.f32));

  const Position = component("Rollcast_Position", vector(rounded(limit, 1)));
  const Rotation = component("Rollcast_Rotation", rotation(rounded(1024, 1 / 4), rounded(2, 1 / 8)));
  const Velocity = component("Rollcast_Velocity", vector(speed));
  const Spin = component("Rollcast_Spin", (flat ? { angle: speed } : vector(speed)) as Space3d["spinFields"]);
  const Calm = component("Rollcast_Calm", { ticks: field.u8 });
  const [first, ...others] = new Set<string>([...SIMPLE_SHAPES, ...Object.keys(shapes)]);
  const shape = field.enum(first, ...others);
  const Collider = component(
    "Rollcast_Collider",
    { shape, ...COLLIDER },
    { requires: [Position, Rotation], onAdd },
  );
  const Body = component("Rollcast_Body", BODY, { requires: [Collider, Velocity, Spin, Calm] });
  const Standing = component("Rollcast_Standing", { on: field.entity });
  const walker = [
    Body({ kind: "kinematic", mass: 70 }),
    Collider({ shape: "capsule", radius: 0.4, height: 1.8 }),
  ];
  return {
    ...{ Position, Rotation, Velocity, Spin, Calm, Collider, Body, Standing },
    Asleep: component("Rollcast_Asleep", { on: field.list(field.entity), mark: field.u32 }),
    Contacts: component("Rollcast_Contacts", { others: field.list(field.entity) }),
    Joint: component("Rollcast_Joint", {
      ...JOINT,
      anchorA: point,
      anchorB: point,
      frameA: frame,
      frameB: frame,
    }),
    Character: component("Rollcast_Character", CHARACTER, { requires: [...walker, Standing] }),
    Hiding: resource("Rollcast_Hiding", { some: field.bool }),
    Gravity: resource("Rollcast_Gravity", vector(field.f32.range(-FASTEST, FASTEST))),
    ContactBegan: event("Rollcast_ContactBegan", {
      other: field.entity,
      point,
      normal: point,
      speed: field.f32,
    }),
    ContactEnded: event("Rollcast_ContactEnded", { other: field.entity }),
  };
}
