import { type Entity, field } from "../../ecs/index.ts";
import { causes } from "../../game/index.ts";
import { isHiddenFrom, secretOf } from "../../game/plugin-tools.ts";
import { circle, sector, sweep } from "../../math/geometry.ts";
import type { Vec2 } from "../../math/index.ts";
import { add, angle, scale } from "../../math/vec2.ts";
import { coverFrom, inSight, positionOf } from "../casting/bodies.ts";
import { spellEffects } from "../casting/effects.ts";
import type { Run } from "../casting/run.ts";
import { bodiesSeenBy } from "../casting/seen-bodies.ts";
import { withTraits } from "../library/rune-traits.ts";
import { affects, flag, quantity, rune, runeField, share, where } from "../library/rune-type.ts";

const { runes, lagCompensated } = runeField;
const FULL_TURN = 360;

export const area = withTraits(
  { once: true, directed: (data) => data.angle !== FULL_TURN },
  rune("area", {
    description: "Starts its runes on those in a circle or a cone. Walls give cover.",
    fields: {
      radius: quantity,
      angle: field.u16
        .range(1, FULL_TURN)
        .default(FULL_TURN)
        .describe("Under 360 degrees, a cone from the caster."),
      affects,
      where,
      max_targets: field.optional(field.u16.range(1).describe("It takes the nearest.")),
      through_walls: flag("Whether walls give no cover."),
      lag_compensated: lagCompensated,
      runes,
    },
    run(context, data) {
      const { world, caster, spell, place, bodies } = context;
      const run = context as Run;
      const { radius } = data;
      const isCone = data.angle < FULL_TURN;
      const origin = isCone ? (context.origin ?? positionOf(world, caster) ?? place) : place;
      const facing = isCone ? run.heading(origin, run.ahead ?? place) : { x: 1, y: 0 };
      const shape = isCone
        ? sector(origin, radius, facing, (data.angle / FULL_TURN) * 2 * Math.PI)
        : circle(origin, radius);
      const near = bodies.near(origin, radius);
      const inside = new Set(near.overlapping(shape));
      const targets = (isCone ? near.overlapping(circle(origin, radius)) : [...inside])
        .filter(
          (body) =>
            inside.has(body) &&
            run.reaches(data, body) &&
            (data.through_walls || inSight(world, run.caster, origin, body, bodies.positionOf(body))),
        )
        .slice(0, data.max_targets ?? Infinity);
      const anchors = [run.anchorOf(origin), isCone ? run.anchorOf(context.aim ?? place) : undefined];
      const secrets = anchors.flatMap((anchor) => (anchor === caster ? [] : secretOf(world, anchor)));
      const blast = spellEffects.Blast({
        spell,
        ...origin,
        radius,
        angle: data.angle,
        facing: angle(facing),
      });
      run.raise(blast, caster, secrets);
      if (targets.length > 0) run.start(data.runes, { targets, origin, struck: false });
    },
  }),
);

export const chain = withTraits(
  { once: true },
  rune("chain", {
    description: "Starts its runes on the first target, and then on one near the last after another.",
    fields: {
      jumps: field.u8.describe("How many it reaches after the first."),
      radius: quantity.describe("The longest jump."),
      affects,
      where,
      lag_compensated: lagCompensated,
      runes,
    },
    run(context, data) {
      const { world, caster, spell, bodies } = context;
      const run = context as Run;
      const struck: Entity[] = [];
      const nearest = (from: Vec2): Entity | undefined =>
        bodies.near(from, data.radius).nearest(from, {
          maxDistance: data.radius,
          filter: (body) =>
            !struck.includes(body) &&
            run.reaches(data, body) &&
            inSight(world, caster, from, body, bodies.positionOf(body)),
        })[0];
      let from = context.origin ?? positionOf(world, caster) ?? context.place;
      let target: Entity | undefined = context.targets[0] ?? nearest(context.place);
      let last = run.anchorOf(from);
      while (target !== undefined) {
        const to = bodies.positionOf(target) ?? from;
        const arc = spellEffects.Arc({ spell, ...from, toX: to.x, toY: to.y });
        run.raise(arc, target, secretOf(world, last, { x: arc.data.toX, y: arc.data.toY }));
        const source = isHiddenFrom(world, caster, last) ? undefined : from;
        run.start(data.runes, {
          targets: [target],
          origin: to,
          source,
          struck: true,
          numbers: run.numbersWith({ jump: struck.length }),
        });
        from = to;
        last = target;
        target = struck.push(target) > data.jumps ? undefined : nearest(from);
      }
    },
  }),
);

export const beam = withTraits(
  { once: true, directed: () => true },
  rune("beam", {
    description: "Hits at once along the aim, judged against where the caster saw others.",
    fields: {
      range: quantity,
      radius: quantity.default(0).describe("Half its width."),
      pierce: field.u8.default(0).describe("How many it passes through."),
      through_walls: flag("Whether it passes walls."),
      affects,
      where,
      lag_compensated: lagCompensated,
      runes,
    },
    run(context, data) {
      const { world, caster, spell, seen } = context;
      // In the cast's own tick, a beam is compensated unless it says not.
      const bodies = bodiesSeenBy(world, caster, data.lag_compensated === false ? undefined : seen);
      const from = context.origin ?? positionOf(world, caster);
      if (!from) return;
      const run = context as Run;
      const goal = run.ahead ?? bodies.positionOf(context.targets[0] ?? 0);
      const whole = scale(run.heading(from, goal), data.range);
      const motion = data.through_walls
        ? whole
        : scale(whole, sweep(coverFrom(world, caster), from, whole, 0)?.fraction ?? 1);
      const hits = bodies
        .near(from, data.radius, motion)
        .sweep(from, motion, data.radius)
        .filter(({ id }) => id !== caster && run.reaches(data, id))
        .map(({ id, fraction }) => ({ body: id, fraction }));
      hits.sort(
        (a, b) => a.fraction - b.fraction || (causes.of(world, a.body) < causes.of(world, b.body) ? -1 : 1),
      );
      const to = add(from, scale(motion, hits[data.pierce]?.fraction ?? 1));
      const end = add(from, motion);
      run.raise(spellEffects.Beam({ spell, ...from, toX: to.x, toY: to.y }), caster, [
        ...secretOf(world, run.anchorOf(context.origin)),
        ...secretOf(world, run.ahead ? undefined : context.targets[0]),
        // To those who do not see what stopped it, it goes its whole length.
        ...secretOf(world, hits[data.pierce]?.body, { toX: Math.fround(end.x), toY: Math.fround(end.y) }),
      ]);
      const source = isHiddenFrom(world, caster, run.anchorOf(from)) ? undefined : from;
      hits.slice(0, data.pierce + 1).forEach(({ body }, jump) => {
        const origin = context.bodies.positionOf(body);
        run.start(data.runes, {
          targets: [body],
          origin,
          source,
          struck: true,
          numbers: run.numbersWith({ jump }),
        });
      });
    },
  }),
);

export const chance = rune("chance", {
  description: "Rolls for each target, or once if there is none, and starts one of two lists of runes.",
  fields: {
    probability: share,
    secret: field.bool.default(false).describe("Whether to roll with the seed that no client has."),
    runes,
    otherwise: runes,
  },
  run(context, data) {
    const roll = data.secret ? context.secretRoll : context.roll;
    const pick = (): typeof data.runes => (roll.chance(data.probability) ? data.runes : data.otherwise);
    if (context.targets.length === 0) context.run(pick());
    for (const target of context.targets) context.run(pick(), { targets: [target] });
  },
});
