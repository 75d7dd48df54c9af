import type { Bundle } from "../../ecs/index.ts";
import type { Vec2 } from "../../math/index.ts";
import { atan2, clamp } from "../../math/math.ts";
import { distance, lerp } from "../../math/vec2.ts";
import { turnOf } from "../model/space.ts";
import type { Setup } from "../scene/setup.ts";

/** In 3D, a raised wall reaches this far above and below the height of spells. */
const HALF_HEIGHT = 10;
const THINNEST = 0.01;
const LARGEST = 100_000;

/** The fixed collider of a wall that a spell raises. In 3D, a wall's ends are square and a pillar is round. */
export function raisedWall(
  setup: Setup,
  height: number | undefined,
  layers: number,
  [from, to]: readonly [Vec2, Vec2],
  halfWidth: number,
): Bundle {
  const { Collider, Position, Rotation } = setup.types;
  const middle = lerp(from, to, 0.5);
  const at = height === undefined ? { ...middle, z: 0 } : { x: middle.x, y: height, z: middle.y };
  if (!setup.isWithinLimit(at)) return [];
  const radius = clamp(halfWidth, THINNEST, LARGEST);
  const length = Math.min(distance(from, to), LARGEST);
  const whole = length + 2 * radius;
  // Each shape lies along the plane's second axis until it is turned.
  const turn = turnOf({ angle: atan2(from.x - to.x, to.y - from.y) });
  const isPillar = length < THINNEST;
  const shape = setup.flat
    ? { shape: isPillar ? "ball" : "capsule", height: whole }
    : { shape: isPillar ? "cylinder" : "box", width: 2 * radius, height: 2 * HALF_HEIGHT, depth: whole };
  return [
    Collider({ ...shape, radius, layers }),
    Position(setup.vector(at)),
    Rotation(setup.rotation({ ...turn, y: -turn.z, z: 0 })),
  ];
}
