import type { Shape } from "@dimforge/rapier3d-deterministic-compat";
import { messageOf, show } from "../../game/plugin-tools.ts";
import type { Vec3 } from "../../math/index.ts";
import { add, dot, length, normalizeOrZero, scale } from "../../math/vec3.ts";
import { SIMPLE_SHAPES } from "../model/components.ts";
import type { ShapeData } from "../model/options.ts";
import { type Bounds, boundsAt, lift, type Pose, rotate, toWorld, ZERO } from "../model/space.ts";
import type { Engine } from "./rapier.ts";
import { isHollow, outlineOf } from "./shapes.ts";

/** How many simple shapes are kept in the engine's memory. A game may make a new size at every tick. */
const MOST_KEPT = 2048;

type RawShape = ReturnType<Shape["intoRaw"]>;

/** A simple shape with its sizes, or the name of one of the game's. */
export interface ShapeChoice {
  readonly shape: string;
  readonly radius?: number;
  readonly width?: number;
  readonly height?: number;
  readonly depth?: number;
}

/** A solid at a place. */
export interface Placed extends Pose {
  readonly solid: Solid;
}

export interface Touch {
  /** Negative if they overlap. */
  readonly distance: number;
  readonly point: Vec3;
  /** Out of the second solid, towards the first. */
  readonly normal: Vec3;
}

export interface Strike {
  /** The share of the motion that is done at the hit. */
  readonly fraction: number;
  readonly point: Vec3;
  /** Out of what was hit. */
  readonly normal: Vec3;
}

/** A shape that is built once. Rapier's worlds share it, so a level's mesh costs a tick nothing. */
export class Solid {
  readonly data: ShapeData;
  readonly hollow: boolean;
  /** No part is further from the entity's position. */
  readonly reach: number;
  /** Half of its least width on the ground, or in 2D of its width or height. */
  readonly radius: number;
  /** For Rapier's queries. Each would otherwise build the shape anew, and free it. */
  readonly borrowed: Shape;
  readonly #bounds: Bounds;
  readonly #shape: Shape;
  readonly #built: Set<Solid> | undefined;
  #raw: RawShape | undefined;
  #lent: RawShape | undefined;

  constructor(engine: Engine, data: ShapeData, built?: Set<Solid>) {
    const { shape, bounds } = outlineOf(engine, data);
    this.data = data;
    this.hollow = isHollow(data);
    this.reach = data.shape === "ball" ? data.radius : length(bounds.center) + length(bounds.half);
    this.radius = Math.min(bounds.half.x, engine.flat ? bounds.half.y : bounds.half.z);
    this.borrowed = Object.create(engine.rapier.Shape.prototype, {
      intoRaw: { value: () => (this.#lent ??= Object.create(this.raw, { free: { value() {} } })) },
    });
    this.#bounds = bounds;
    this.#shape = shape;
    this.#built = built;
  }

  get raw(): RawShape {
    if (this.#raw) return this.#raw;
    this.#built?.add(this);
    return (this.#raw = this.#shape.intoRaw());
  }

  boundsAt(pose: Pose): Bounds {
    return this.data.shape === "ball"
      ? { center: pose.at, half: this.#bounds.half }
      : boundsAt(this.#bounds, pose);
  }

  /** Frees the engine's copy. The next use builds it again. */
  release(): void {
    this.#raw?.free();
    this.#raw = this.#lent = undefined;
  }
}

/** One game's shapes, and the exact tests between two of them. No test keeps any state. */
export class Solids {
  readonly #engine: Engine;
  readonly #named = new Map<string, Solid>();
  readonly #simple = new Map<string, Solid>();
  readonly #built = new Set<Solid>();

  constructor(engine: Engine, shapes: Readonly<Record<string, ShapeData>>) {
    this.#engine = engine;
    for (const [name, data] of Object.entries(shapes)) {
      try {
        const solid = new Solid(engine, data);
        if (!solid.raw) throw new RangeError("Rapier cannot build it");
        this.#named.set(name, solid);
      } catch (error) {
        throw new RangeError(`the shape "${name}" is wrong: ${messageOf(error)}`, { cause: error });
      }
    }
  }

  /** Throws a `RangeError` for a shape of no size. */
  of({ shape, radius, width, height, depth }: ShapeChoice): Solid {
    const key = `${shape} ${radius} ${width} ${height} ${depth}`;
    let solid = this.#named.get(shape) ?? this.#simple.get(key);
    if (solid) return solid;
    if (!(SIMPLE_SHAPES as readonly string[]).includes(shape))
      throw new RangeError(
        `there is no shape ${show(shape)}; use ${[...SIMPLE_SHAPES, ...this.#named.keys()].join(", ")}`,
      );
    if (this.#simple.size >= MOST_KEPT) this.#simple.clear();
    solid = new Solid(this.#engine, { shape, radius, width, height, depth } as ShapeData, this.#built);
    this.#simple.set(key, solid);
    return solid;
  }

  /** Keeps the engine's memory bounded. */
  trim(): void {
    if (this.#built.size <= MOST_KEPT) return;
    for (const solid of this.#built) solid.release();
    this.#built.clear();
  }

  /** Where two solids are nearest, if they are within `margin`. */
  touch(a: Placed, b: Placed, margin: number): Touch | undefined {
    const { rotation } = this.#engine;
    const found = a.solid.borrowed.contactShape(
      a.at,
      rotation(a.turn),
      b.solid.borrowed,
      b.at,
      rotation(b.turn),
      margin,
    );
    if (!found || !(found.distance <= margin)) return undefined;
    const [point, normal] = [lift(found.point2), lift(found.normal2)];
    return Number.isFinite(dot(point, normal))
      ? { distance: found.distance, point, normal }
      : { distance: found.distance, point: b.at, normal: ZERO };
  }

  /** Where `mover` first comes within `gap` of `target`. Without `fromInside`, it is free to leave what it starts in. */
  sweep(mover: Placed, motion: Vec3, target: Placed, gap: number, fromInside: boolean): Strike | undefined {
    const { rotation } = this.#engine;
    const found = mover.solid.borrowed.castShape(
      ...([mover.at, rotation(mover.turn), motion, target.solid.borrowed] as const),
      ...([target.at, rotation(target.turn), ZERO, gap, 1, fromInside] as const),
    );
    if (!found) return undefined;
    const [point, normal] = [toWorld(target, lift(found.witness2)), rotate(target.turn, lift(found.normal2))];
    return Number.isFinite(dot(point, normal))
      ? { fraction: found.time_of_impact, point, normal }
      : { fraction: found.time_of_impact, point: mover.at, normal: ZERO };
  }

  ray(from: Vec3, motion: Vec3, { solid, at, turn }: Placed): Strike | undefined {
    const { rapier, rotation } = this.#engine;
    const found = solid.borrowed.castRayAndGetNormal(
      new rapier.Ray(from, motion),
      at,
      rotation(turn),
      1,
      true,
    );
    if (!found || !(found.timeOfImpact <= 1)) return undefined;
    const fraction = found.timeOfImpact + 0;
    const normal = lift(found.normal);
    const known = Number.isFinite(dot(normal, normal));
    return {
      fraction,
      point: add(from, scale(motion, fraction)),
      normal: known ? normalizeOrZero(normal) : ZERO,
    };
  }
}
