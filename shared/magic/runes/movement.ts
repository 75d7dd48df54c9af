import { type Entity, field, type World } from "../../ecs/index.ts";
import { secretOf } from "../../game/plugin-tools.ts";
import { slide, sweep } from "../../math/geometry.ts";
import type { Vec2 } from "../../math/index.ts";
import { clamp } from "../../math/math.ts";
import { add, clampLength, distance, scale, sub } from "../../math/vec2.ts";
import type { Run } from "../casting/activation.ts";
import { heading, positionOf, radiusOf, wallsOf } from "../casting/bodies.ts";
import { placeBody } from "../casting/body-index.ts";
import { spellEffects } from "../casting/effects.ts";
import { LARGEST, quantity, rune } from "../library/rune-type.ts";
import { setupOf } from "../library/setup.ts";

const signed = field.f64.range(-LARGEST, LARGEST);

/** How far a circle gets along `motion` before a wall stops it. */
export function stopAtWall(world: World, from: Vec2, motion: Vec2, radius: number): Vec2 {
  const walls = wallsOf(world);
  const hit = sweep(walls, from, motion, radius);
  return hit ? slide(walls, from, scale(motion, hit.fraction), radius) : add(from, motion);
}

/** Moves an entity that has a position of its own, as far as that component can hold. */
export function moveTo(world: World, entity: Entity, to: Vec2): void {
  const { position } = setupOf(world);
  if (!position || !world.has(entity, position)) return;
  const within = (key: "x" | "y"): number => {
    const { type } = position.fields[key];
    return "min" in type ? clamp(to[key], type.min, type.max) : to[key];
  };
  placeBody(world, entity, { x: within("x"), y: within("y") });
}

export const teleport = rune("teleport", {
  description: "Moves the caster at once. A wall stops it.",
  fields: {
    offset: field.optional(
      field.list(signed).maxLength(3).describe("[x, y], or [x, height, z] with z as y."),
    ),
    distance: field.optional(quantity.describe("Instead of an offset: how far to go towards the aim.")),
  },
  defaults: { on: "caster" },
  check({ offset, distance }) {
    if ((offset === null) === (distance === null)) return ["offset", 'give either this or "distance"'];
    return offset && offset.length < 2 ? ["offset", "expected two or three numbers"] : undefined;
  },
  run(context, { offset, distance }) {
    const { world, spell } = context;
    const goal = context.origin ?? context.aim;
    for (const target of context.targets) {
      const from = positionOf(world, target);
      if (!from) continue;
      const towards = goal ? sub(goal, from) : scale(heading(world, target, from, undefined), LARGEST);
      const motion = offset
        ? { x: offset[0], y: offset[offset.length - 1] }
        : clampLength(towards, distance ?? 0);
      const to = stopAtWall(world, from, motion, radiusOf(world, target));
      const effect = spellEffects.Teleported({ spell, ...from, toX: to.x, toY: to.y });
      // Asked before the move: whoever did not see the target leave must not learn from where.
      const secrets = secretOf(world, target, { x: effect.data.toX, y: effect.data.toY });
      moveTo(world, target, to);
      (context as Run).raise(effect, target, secrets);
    }
  },
});

export const push = rune("push", {
  description: "Moves each target away from the origin, or else from the caster. It slides along walls.",
  fields: { distance: signed.describe("A negative distance pulls.") },
  run({ world, caster, targets, origin }, data) {
    const center = origin ?? positionOf(world, caster);
    for (const target of targets) {
      const from = positionOf(world, target);
      if (!from || !center) continue;
      // A pull ends at the center, and does not carry on past it.
      const length = Math.max(data.distance, -distance(from, center));
      const motion = scale(heading(world, caster, center, from), length);
      moveTo(world, target, slide(wallsOf(world), from, motion, radiusOf(world, target)));
    }
  },
});
