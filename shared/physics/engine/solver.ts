// Rapier's JavaScript classes allocate eleven objects in its memory for each body, which costs as much as the step.
// So this file calls the layer beneath them, and lends it the same few vectors again and again.

import type * as Rapier from "@dimforge/rapier3d-deterministic-compat";
import type { Vec3 } from "../../math/index.ts";
import type { BodyValue, ColliderValue, JointValue } from "../model/components.ts";
import { type AnyRotation, lift, type Turn, turnOf, UNTURNED, ZERO } from "../model/space.ts";
import type { Engine } from "./rapier.ts";
import type { Placed } from "./solids.ts";

/** Four times Rapier's default. A new world has no memory of its contacts' forces, and a softer stack would sag and sway. */
const CONTACT_HERTZ = 120;
/** How hard a motor pulls towards its speed. So high that its torque is the limit. */
const MOTOR_GAIN = 1000;
const X_AXIS: Vec3 = { x: 1, y: 0, z: 0 };

type RawVector = ReturnType<typeof Rapier.VectorOps.intoRaw>;
type RawRotation = ReturnType<typeof Rapier.RotationOps.intoRaw>;

export interface Moving {
  readonly velocity: Vec3;
  /** In 2D it is along z. */
  readonly spin: Vec3;
}

export interface Member extends Placed, Moving {
  readonly collider: ColliderValue;
  readonly body: BodyValue | undefined;
}

export interface Moved extends Moving {
  readonly at: Vec3;
  readonly rotation: AnyRotation;
}

/** One Rapier world, which lives for one step. It knows only what is added to it, in that order. */
export class Solver {
  readonly #engine: Engine;
  readonly #world: Rapier.World;
  readonly #vectors: RawVector[];
  readonly #unturned: RawRotation;
  readonly #read = new Float32Array(16);

  private constructor(engine: Engine, gravity: Vec3) {
    const { rapier, rotation } = (this.#engine = engine);
    this.#world = new rapier.World(gravity);
    this.#vectors = [0, 1, 2, 3].map(() => rapier.VectorOps.intoRaw(ZERO));
    this.#unturned = rapier.RotationOps.intoRaw(rotation(UNTURNED));
  }

  /** Gives `work` an empty world, and frees it afterwards. */
  static run<T>(engine: Engine, gravity: Vec3, work: (solver: Solver) => T): T {
    const solver = new Solver(engine, gravity);
    let result: T;
    try {
      result = work(solver);
    } catch (error) {
      try {
        solver.#free();
      } catch {
        // After a panic, Rapier refuses to free what it was using. That one world is lost, and the first error says why.
      }
      throw error;
    }
    solver.#free();
    return result;
  }

  /** Gives the body's handle. */
  add(member: Member, kind: BodyValue["kind"]): number {
    const { rapier, flat } = this.#engine;
    const { bodies, colliders } = this.#world;
    const { friction, bounce, sensor, layers, mask } = member.collider;
    const [zero, unturned] = [this.#vectors[0], this.#unturned];
    const handle = this.#addBody(member, member.body, kind);
    const groups = ((layers << 16) | mask) >>> 0;
    const { Min, Max } = rapier.CoefficientCombineRule;
    const mass = kind === "dynamic" ? (member.body?.mass ?? 0) : 0;
    const mode = kind === "dynamic" ? rapier.MassPropsMode.Mass : rapier.MassPropsMode.MassProps;
    const pairs = rapier.ActiveCollisionTypes.DEFAULT;
    const raw = colliders.raw as unknown as { createCollider(...values: unknown[]): number };
    const shape = member.solid.raw;
    // prettier-ignore
    if (flat)
      raw.createCollider(true, shape, zero, unturned, mode, mass, zero, 0,
        0, friction, bounce, Min, Max, sensor, groups, groups, pairs, 0, 0, 0, 0, true, handle, bodies.raw);
    else
      raw.createCollider(true, shape, zero, unturned, mode, mass, zero, zero, unturned,
        0, friction, bounce, Min, Max, sensor, groups, groups, pairs, 0, 0, 0, 0, true, handle, bodies.raw);
    return handle;
  }

  /** Without `b`, it is joined to the world. */
  join(value: JointValue, a: number, b: number | undefined): void {
    const { rapier, flat, rotation } = this.#engine;
    const { bodies, impulseJoints } = this.#world;
    const { JointData } = rapier;
    const [anchorA, anchorB] = [lift(value.anchorA), lift(value.anchorB)];
    const [frameA, frameB] = [rotation(turnOf(value.frameA)), rotation(turnOf(value.frameB))];
    const hinged = value.kind === "hinge" || (flat && value.kind === "ball");
    const data = hinged
      ? JointData.revolute(anchorB, anchorA, X_AXIS)
      : value.kind === "ball"
        ? JointData.spherical(anchorB, anchorA)
        : JointData.fixed(anchorB, frameB, anchorA, frameA);
    const base =
      b ?? this.#addBody({ at: ZERO, turn: UNTURNED, velocity: ZERO, spin: ZERO }, undefined, "fixed");
    // `b` goes first, so that limits and motors say how `a` turns.
    const joint = impulseJoints.createJoint(bodies, data, base, a, false) as Rapier.RevoluteImpulseJoint;
    joint.setContactsEnabled(value.collide);
    if (value.kind !== "hinge") return;
    const frames = [frameB, frameA].map(rapier.RotationOps.intoRaw);
    impulseJoints.raw.jointSetFrameX1(joint.handle, frames[0]);
    impulseJoints.raw.jointSetFrameX2(joint.handle, frames[1]);
    for (const frame of frames) frame.free();
    if (value.limits) joint.setLimits(value.limits.min, value.limits.max);
    if (value.motorTorque === 0) return;
    joint.configureMotorVelocity(value.motorSpeed, MOTOR_GAIN);
    joint.setMotorMaxForce(value.motorTorque);
  }

  step(seconds: number, iterations: number): void {
    const world = this.#world;
    const parameters = world.integrationParameters;
    parameters.dt = seconds;
    parameters.numSolverIterations = iterations;
    parameters.contact_natural_frequency = CONTACT_HERTZ;
    world.physicsPipeline.step(
      ...([world.gravity, parameters, world.islands, world.broadPhase, world.narrowPhase] as const),
      ...([
        world.bodies,
        world.colliders,
        world.impulseJoints,
        world.multibodyJoints,
        world.ccdSolver,
      ] as const),
    );
  }

  /** Applies an impulse at a point, and an angular impulse. */
  strike(handle: number, impulse: Vec3, point: Vec3, twist: Vec3): void {
    const { raw } = this.#world.bodies;
    raw.rbApplyImpulseAtPoint(handle, this.#lend(1, impulse), this.#lend(2, point), false);
    raw.rbApplyTorqueImpulse(handle, this.#engine.flat ? (twist.z as never) : this.#lend(1, twist), false);
  }

  read(handle: number): Moved {
    const { raw } = this.#world.bodies;
    const { flat } = this.#engine;
    const read = this.#read;
    raw.rbTranslation(handle, read);
    const at = this.#vectorRead();
    raw.rbLinvel(handle, read);
    const velocity = this.#vectorRead();
    // The 2D build returns these two, and the 3D build writes them.
    const spun = raw.rbAngvel(handle, read) as unknown as number;
    const spin = flat ? { x: 0, y: 0, z: spun } : this.#vectorRead();
    const angle = raw.rbRotation(handle, read) as unknown as number;
    return {
      at,
      velocity,
      spin,
      rotation: flat ? { angle } : { x: read[0], y: read[1], z: read[2], w: read[3] },
    };
  }

  #free(): void {
    for (const raw of [...this.#vectors, this.#unturned, this.#world]) raw.free();
  }

  #vectorRead(): Vec3 {
    const read = this.#read;
    return { x: read[0], y: read[1], z: this.#engine.flat ? 0 : read[2] };
  }

  #lend(index: number, { x, y, z }: Vec3): RawVector {
    const vector = this.#vectors[index];
    vector.x = x;
    vector.y = y;
    if (!this.#engine.flat) vector.z = z;
    return vector;
  }

  #addBody(
    state: Moving & { at: Vec3; turn: Turn },
    body: BodyValue | undefined,
    kind: BodyValue["kind"],
  ): number {
    const { rapier, flat } = this.#engine;
    const { Dynamic, Fixed, KinematicVelocityBased } = rapier.RigidBodyType;
    const type = kind === "dynamic" ? Dynamic : kind === "fixed" ? Fixed : KinematicVelocityBased;
    const {
      gravityScale = 1,
      damping = 0,
      spinDamping = 0,
      lockRotation = false,
      ccd = false,
    } = kind === "dynamic" && body ? body : {};
    const [zero, unturned, turns] = [this.#vectors[0], this.#unturned, !lockRotation];
    const at = this.#lend(1, state.at);
    const velocity = kind === "fixed" ? zero : this.#lend(2, state.velocity);
    const spin = kind === "fixed" ? ZERO : state.spin;
    const raw = this.#world.bodies.raw as unknown as { createRigidBody(...values: unknown[]): number };
    // prettier-ignore
    const handle = flat
      ? raw.createRigidBody(true, at, unturned, gravityScale, 0, true, zero, velocity, spin.z, 0,
          true, true, turns, damping, spinDamping, type, false, false, 0, ccd, 0, 0)
      : raw.createRigidBody(true, at, unturned, gravityScale, 0, true, zero, velocity, this.#lend(3, spin), zero, unturned,
          true, true, true, turns, turns, turns, damping, spinDamping, type, false, false, 0, ccd, 0, 0);
    const { x, y, z, w, angle } = state.turn;
    // The 2D build takes an angle, and then whether to wake the body.
    if (w !== 1 || x !== 0 || y !== 0 || z !== 0)
      this.#world.bodies.raw.rbSetRotation(handle, flat ? angle : x, flat ? 0 : y, z, w, false);
    return handle;
  }
}
