import { type Entity, field } from "../../ecs/index.ts";
import { secretOf } from "../../game/plugin-tools.ts";
import type { Vec2 } from "../../math/index.ts";
import { clampLength, distance, scale, sub } from "../../math/vec2.ts";
import { positionOf } from "../casting/bodies.ts";
import { spellEffects } from "../casting/effects.ts";
import { landing, moveTo, slideBy, stopAtWall } from "../casting/moving.ts";
import type { Run } from "../casting/run.ts";
import { isMovableBy, standsFirm } from "../enchanting/states.ts";
import { withTraits } from "../library/rune-traits.ts";
import { flag, LARGEST, quantity, rune, signed } from "../library/rune-type.ts";
import { setupOf } from "../library/setup.ts";

/** A delayed rune's origin is rounded, so two places this near are one. */
const SAME_PLACE = 1 / 256;

/** Where `entity` goes when a rune sends it towards the origin, the aim or the cast's target. */
export function goalOf(run: Run, entity: Entity): Vec2 | undefined {
  const { struck, focus } = run.scope;
  // The origin is on the entity itself, so it goes on the way that the spell was going.
  if (struck && focus === undefined) return undefined;
  return run.origin ?? run.aim ?? (focus === entity ? undefined : run.focus);
}

/** What a push moves `target` away from, and the unit vector that way. */
export function pushOn(
  run: Run,
  target: Entity,
  from: Vec2,
  pulls: boolean,
): { center: Vec2; away: Vec2 } | undefined {
  const { source, struck } = run.scope;
  const seen = run.bodies.positionOf(target) ?? from;
  const given = run.origin ?? positionOf(run.world, run.caster);
  if (!given) return undefined;
  const fromSource = struck && (pulls || run.node.compensated || distance(given, seen) < SAME_PLACE);
  const center = (fromSource && source) || given;
  return {
    center,
    away: distance(center, from) < SAME_PLACE ? run.heading(from, undefined) : run.heading(center, from),
  };
}

export const teleport = withTraits(
  { moves: true, directed: ({ offset }) => offset === null },
  rune("teleport", {
    description: "Moves the caster at once. A wall stops it.",
    fields: {
      offset: field.optional(
        field.list(signed).maxLength(3).describe("[x, y], or [x, height, z] with z as y."),
      ),
      distance: field.optional(
        quantity.describe("Instead of an offset: how far to go towards the origin, the aim or the target."),
      ),
      through_walls: flag("Whether it passes walls. It still does not end inside one."),
    },
    defaults: { on: "caster" },
    check({ offset, distance }) {
      if ((offset === null) === (distance === null)) return ["offset", 'give either this or "distance"'];
      return offset && offset.length < 2 ? ["offset", "expected two or three numbers"] : undefined;
    },
    run(context, { offset, distance, through_walls }) {
      const run = context as Run;
      const { world, caster, spell } = run;
      for (const target of run.targets) {
        const from = positionOf(world, target);
        if (!from || !isMovableBy(world, caster, target)) continue;
        const goal = goalOf(run, target);
        const towards = goal ? sub(goal, from) : scale(run.heading(from, undefined), LARGEST);
        const motion = offset
          ? { x: offset[0], y: offset[offset.length - 1] }
          : clampLength(towards, distance ?? 0);
        const to = (through_walls ? landing : stopAtWall)(world, target, from, motion);
        const effect = spellEffects.Teleported({ spell, ...from, toX: to.x, toY: to.y });
        // Asked before the move: whoever did not see the target leave must not learn from where.
        const secrets = secretOf(world, target, { x: effect.data.toX, y: effect.data.toY });
        moveTo(world, target, to);
        run.raise(effect, target, secrets);
      }
    },
  }),
);

export const push = withTraits(
  { moves: true, directed: () => true, needsTargets: true },
  rune("push", {
    description:
      "Moves each target at once, away from the origin or else from the caster. It slides along walls.",
    fields: { distance: signed.describe("A negative distance pulls.") },
    run(context, data) {
      const { world, caster } = context;
      for (const target of context.targets) {
        const from = positionOf(world, target);
        const way =
          from &&
          !standsFirm(world, caster, target) &&
          pushOn(context as Run, target, from, data.distance < 0);
        // A pull ends at the center, and does not carry on past it.
        const motion = way && scale(way.away, Math.max(data.distance, -distance(from, way.center)));
        if (!motion || setupOf(world).space?.push(world, target, motion)) continue;
        if (isMovableBy(world, caster, target)) slideBy(world, target, motion);
      }
    },
  }),
);
