import { type ComponentValue, Disabled, type Entity, type World } from "../../ecs/index.ts";
import { Cause, causes, isPredicting } from "../../game/index.ts";
import { hashOf } from "../../game/plugin-tools.ts";
import { tryDirection } from "../../math/vec3.ts";
import { checkVector, coordinate, within } from "../model/checks.ts";
import type { JointValue } from "../model/components.ts";
import type { Space, Space3d } from "../model/options.ts";
import { compose, inverse, lift, toLocal, turnOf, UNTURNED, UP, ZERO } from "../model/space.ts";
import type { Piece } from "../scene/piece.ts";
import { type Scene, watcher } from "../scene/scene.ts";
import { faultOf, type Setup } from "../scene/setup.ts";
import { report } from "./faults.ts";

/** Options for `physics.joint`, which joins two bodies in their current positions. */
export interface JointOptions<S extends Space = Space> {
  /** The default is "hinge". A "ball" joint can turn in every direction. */
  readonly kind?: JointValue["kind"];
  readonly a: Entity;
  /** The second body. Without it, `a` is joined to the world. */
  readonly b?: Entity;
  /** The point at which they are joined, in world coordinates. The default is the position of `a`. */
  readonly at?: S["vector"];
  /** In 3D, the axis of a hinge, in world coordinates. The default is y. */
  readonly axis?: Space3d["vector"];
  /** How far a hinge lets `a` turn from its current angle, in radians. */
  readonly limits?: { readonly min: number; readonly max: number };
  /** The speed at which a hinge's motor turns `a`, in radians per second. */
  readonly motorSpeed?: number;
  /** The most torque that the motor applies. */
  readonly motorTorque?: number;
  /** Whether the two bodies still collide with each other. The default is false. */
  readonly collide?: boolean;
}

export interface Link {
  readonly value: JointValue;
  /** The same on both sides, so it leaves the ids out. */
  readonly mark: number;
  readonly order: number;
}

const NO_LINKS: readonly Link[] = [];

export function joint(setup: Setup, world: World, options: JointOptions): ComponentValue {
  const { a, b = 0, at, axis = UP, ...rest } = options;
  const [poseA, poseB] = [
    setup.poseOf(world, a),
    b === 0 ? { at: ZERO, turn: UNTURNED } : setup.poseOf(world, b),
  ];
  const point = at ? lift(at) : poseA.at;
  const along = tryDirection(axis)?.direction;
  if (!along) throw faultOf(a, "joined", "the axis has no direction");
  // Rapier's hinge turns about the x axis of its frame. This is the shortest turn from x to the axis.
  const frame = setup.flat
    ? UNTURNED
    : turnOf(along.x < -0.999999 ? { y: 1, w: 0 } : { y: -along.z, z: along.y, w: 1 + along.x });
  return setup.types.Joint({
    ...{ ...rest, a, b },
    anchorA: setup.vector(toLocal(poseA, point)),
    anchorB: setup.vector(toLocal(poseB, point)),
    frameA: setup.rotation(compose(inverse(poseA.turn), frame)),
    frameB: setup.rotation(compose(inverse(poseB.turn), frame)),
  });
}

/** Throws, and names the entities. A client may lack a body that is only hidden from it. */
export function checkJoint({ types, flat }: Setup, world: World, entity: Entity, value: JointValue): void {
  const { a, b, anchorA, anchorB, frameA, frameB, limits, motorSpeed } = value;
  try {
    for (const end of isPredicting(world) ? [] : b === 0 ? [a] : [a, b]) {
      if (!world.isAlive(end)) throw new Error(`entity ${end} is not alive`);
      if (!world.has(end, types.Collider)) throw new Error(`entity ${end} has no body`);
    }
    if (a === b) throw new Error(`both of its ends are entity ${a}`);
    checkVector("anchorA", anchorA, flat);
    checkVector("anchorB", anchorB, flat);
    for (const part of [frameA, frameB].flatMap(Object.values)) coordinate("its frame", part);
    coordinate("its motorSpeed", motorSpeed);
    if (limits) within("limits.max", limits.max, within("limits.min", limits.min, -3.15, 3.15), 3.15);
  } catch (error) {
    throw faultOf(entity, "a joint", error);
  }
}

/** A world's joints, by body. Like the scene, it is a cache. */
export class Joints {
  /** Rises when the joints may have changed. */
  revision = 0;
  readonly #scene: Scene;
  readonly #changed: () => boolean;
  readonly #byBody = new Map<Entity, Link[]>();

  constructor(scene: Scene) {
    const { Joint, Collider } = scene.setup.types;
    this.#scene = scene;
    this.#changed = watcher(scene.world, Joint, Disabled, Cause, [Collider, "members"]);
  }

  look(): void {
    const { world, setup } = this.#scene;
    const { Joint } = setup.types;
    if (!this.#changed()) return;
    const named = world.query(Joint).map((entity) => ({ entity, name: causes.of(world, entity) }));
    if (named.length === 0 && this.#byBody.size === 0) return;
    this.revision++;
    this.#byBody.clear();
    const faults: [Entity, Error][] = [];
    named.sort((a, b) => (a.name < b.name ? -1 : a.name > b.name ? 1 : 0));
    named.forEach(({ entity }, order) => {
      const value = world.get(entity, Joint) as JointValue;
      try {
        checkJoint(setup, world, entity, value);
      } catch (error) {
        return void faults.push([entity, error as Error]);
      }
      const link = { value, order, mark: hashOf({ ...value, a: 0, b: 0 }) };
      for (const end of [value.a, value.b])
        if (this.#byBody.get(end)?.push(link) === undefined) this.#byBody.set(end, [link]);
    });
    for (const [entity, error] of faults) {
      if (world.isAlive(entity)) world.remove(entity, Joint);
      report(this.#scene, error);
    }
  }

  of({ entity }: Piece): readonly Link[] {
    return this.#byBody.get(entity) ?? NO_LINKS;
  }

  /** The bodies that `piece` is joined to. */
  partners(piece: Piece): Piece[] {
    return this.of(piece).flatMap(({ value: { a, b } }) => this.#scene.get(a === piece.entity ? b : a) ?? []);
  }
}
