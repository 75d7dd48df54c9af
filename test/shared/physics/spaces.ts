import RAPIER2 from "@dimforge/rapier2d-deterministic-compat";
import RAPIER3 from "@dimforge/rapier3d-deterministic-compat";
import { observer, World } from "../../../shared/index.ts";
import { type Physics, physics2d, physics3d, type Space3d } from "../../../shared/physics/index.ts";

export const DIMENSIONS = [2, 3] as const;

/** Physics in 2D or 3D under the 3D types, with ways to write a test once for both. */
export async function spaceOf(dimensions: 2 | 3, options: object = {}) {
  const flat = dimensions === 2;
  const physics = (await (flat ? physics2d(RAPIER2, options) : physics3d(RAPIER3, options))) as Physics<
    Space3d,
    string
  >;
  const { Position, Rotation, Collider, Body } = physics;
  const v = (x: number, y: number, z = 0): any => (flat ? { x, y } : { x, y, z });
  const box = (width: number, height: number, rest = {}) =>
    Collider({ width, height, depth: width, ...rest });
  const ball = (radius: number, rest = {}) => Collider({ shape: "ball", radius, ...rest });
  return {
    ...physics,
    physics,
    flat,
    v,
    box,
    ball,
    at: (x: number, y: number, z = 0) => Position(v(x, y, z)),
    /** A rotation about z, from the sine and cosine of half its angle in 3D. */
    tilt: (angle: number) =>
      Rotation(flat ? ({ angle } as any) : { z: Math.sin(angle / 2), w: Math.cos(angle / 2) }),
    aboutZ: (speed: number): any => (flat ? { angle: speed } : { x: 0, y: 0, z: speed }),
    crate: (x: number, y: number, z = 0) => [Body, box(1, 1), Position(v(x, y, z))],
    /** A world whose floor has its top at y = 0. */
    open() {
      const world = new World().addPlugins(physics);
      const floor = world.spawn(box(100, 1), Position(v(0, -0.5)));
      const heard: string[] = [];
      world.addObservers(
        observer("began", physics.ContactBegan, ({ entity, data }) => heard.push(`${entity}+${data.other}`)),
        observer("ended", physics.ContactEnded, ({ entity, data }) => heard.push(`${entity}-${data.other}`)),
      );
      return {
        world,
        floor,
        heard,
        run(ticks: number, each?: () => void) {
          for (let i = 0; i < ticks; i++) {
            each?.();
            world.runTick();
          }
        },
        place: (entity: number) => world.get(entity, Position)!,
        speed: (entity: number) => world.get(entity, physics.Velocity)!,
        angle(entity: number): number {
          const turn: any = world.get(entity, Rotation);
          return flat ? turn.angle : 2 * Math.atan(turn.z / turn.w);
        },
        sleeps: (entity: number) => world.has(entity, physics.Asleep),
      };
    },
  };
}

export function near(actual: number, expected: number, slack: number, what = "the value"): void {
  if (!(Math.abs(actual - expected) <= slack))
    throw new Error(`${what} is ${actual}, not ${expected} ± ${slack}`);
}
