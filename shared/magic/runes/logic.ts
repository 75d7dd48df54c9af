// Runes that do nothing to the world themselves. They decide which runes run, on whom, where, and with what numbers.

import { type Entity, field } from "../../ecs/index.ts";
import { circle } from "../../math/geometry.ts";
import type { Vec2 } from "../../math/index.ts";
import { add, distance, perp, rotate, scale } from "../../math/vec2.ts";
import { handOn } from "../casting/activation.ts";
import { isAffected, isLiving, positionOf } from "../casting/bodies.ts";
import { type Run, subjectOf } from "../casting/run.ts";
import { firingOf } from "../enchanting/firing.ts";
import { isStealthedFrom } from "../enchanting/states.ts";
import { PARTIES, VALUES } from "../library/formula/names.ts";
import { KEYWORDS } from "../library/formula/parse.ts";
import { withTraits } from "../library/rune-traits.ts";
import { affects, flag, formula, LARGEST, quantity, rune, runeField, signed } from "../library/rune-type.ts";
import { summonsOf } from "./summon.ts";

const { runes } = runeField;
const ONCE = { yields: true, once: true };
/** How far ahead `place` puts an aim that only gives a direction. */
const FAR = 1000;

export const group = withTraits(
  { yields: true },
  rune("group", {
    description: "Starts its runes, so that they share one `when`, `on` and timing.",
    fields: {
      runes,
      spell: runeField.spell.describe("A spell whose runes it starts, after its own."),
      times: field.u8
        .default(1)
        .describe("How often it starts them at once. `repeat` counts these, if there are several."),
    },
    run(context, data) {
      const run = context as Run;
      for (let repeat = 0; repeat < data.times; repeat++) {
        const changes = data.times > 1 ? { numbers: run.numbersWith({ repeat }) } : {};
        run.start(data.runes, changes);
        if (data.spell !== null) run.start(data.spell, changes);
      }
    },
  }),
);

export const branch = withTraits(
  ONCE,
  rune("if", {
    description: "Tests each target, or once if there is none, and starts one of two lists of runes.",
    fields: { condition: formula.describe("It is required."), runes, otherwise: runes },
    check: ({ condition }) => (condition === null ? ["condition", "it is missing; add one"] : undefined),
    run(context, data) {
      const run = context as Run;
      const pick = (target?: Entity, i = 0): typeof data.runes =>
        run.evaluate(data.condition ?? "", subjectOf(run.node, run.scope, target), i)
          ? data.runes
          : data.otherwise;
      if (run.targets.length === 0) run.run(pick());
      run.targets.forEach((target, i) => run.run(pick(target, i), { targets: [target] }));
    },
  }),
);

const TAKEN = [...Object.keys(VALUES), ...PARTIES, ...KEYWORDS, "event"];

export const name = withTraits(
  ONCE,
  rune("let", {
    description:
      "Names a number for the runes after it in its list, and for all that they start. It keeps its present value.",
    fields: { name: field.string.maxLength(64), value: signed },
    check({ name }) {
      if (!/^[a-z]\w*$/i.test(name) || name in Object.prototype)
        return ["name", 'use letters, digits and "_", from a letter on'];
      return TAKEN.includes(name)
        ? ["name", `formulas have "${name}" already; take another name`]
        : undefined;
    },
    run: ({ world }, { name, value }) => handOn(world, name, value),
  }),
);

export const adjust = withTraits(
  {
    ...ONCE,
    checkPlace: (_, path) =>
      path.some((step) => String(step).startsWith("before_"))
        ? undefined
        : ["type", 'adjust works only in a trigger that starts with "before_"'],
  },
  rune("adjust", {
    description: "In a `before_` trigger, sets the damage or the healing that is about to land.",
    fields: { amount: quantity },
    run({ world }, { amount }) {
      const happening = firingOf(world).at(-1)?.happening;
      if (happening) happening.amount = amount;
      handOn(world, "amount", amount);
    },
  }),
);

export const select = withTraits(
  ONCE,
  rune("select", {
    description:
      "Finds new targets near the place, through walls and with no effect, and starts its runes on each in turn.",
    fields: {
      radius: quantity.default(LARGEST),
      affects,
      summons: flag("Whether it looks among the caster's own summons instead, oldest first."),
      where: formula.describe("What a target must meet."),
      order_by: formula.describe("The lowest come first. By default, the nearest."),
      max_targets: field.optional(field.u16.range(1)),
      lag_compensated: runeField.lagCompensated,
      runes,
      otherwise: runes.describe("If it finds none."),
    },
    run(context, { radius, affects, summons, where, order_by, max_targets, runes, otherwise }) {
      const run = context as Run;
      const { world, caster, place } = run;
      const isNear = (entity: Entity): boolean =>
        distance(place, positionOf(world, entity) ?? place) <= radius;
      const near = summons
        ? summonsOf(world)
            .of(caster)
            .map(({ entity }) => entity)
            .filter((entity) => isLiving(world, entity) && isNear(entity))
        : run.bodies
            .near(place, radius)
            .overlapping(circle(place, radius))
            .filter(
              (body) => isAffected(world, caster, affects, body) && !isStealthedFrom(world, caster, body),
            );
      const found = near
        .filter((entity, i) => where === null || run.evaluate(where, entity, 2 * i))
        .map((entity, i) => ({
          entity,
          key: order_by === null ? 0 : run.evaluate(order_by, entity, 2 * i + 1),
        }))
        .sort((a, b) => a.key - b.key)
        .slice(0, max_targets ?? Infinity);
      if (found.length === 0) run.run(otherwise);
      found.forEach(({ entity }, jump) =>
        run.start(runes, {
          targets: [entity],
          aim: undefined,
          struck: false,
          numbers: run.numbersWith({ jump }),
        }),
      );
    },
  }),
);

function startOf(
  run: Run,
  from: "here" | "caster" | "target" | "aim" | "host",
): [Vec2 | undefined, Entity | undefined] {
  if (from === "here" || from === "aim") {
    const point = from === "aim" ? run.aim : run.place;
    return [point, run.anchorOf(point)];
  }
  const { caster, host = caster } = run.scope;
  const entity =
    from === "target" ? subjectOf(run.node, run.scope, run.targets[0]) : from === "host" ? host : caster;
  return [run.bodies.positionOf(entity ?? 0), entity];
}

export const place = withTraits(
  { ...ONCE, directed: () => true },
  rune("place", {
    description: "Starts its runes with another origin, for patterns and for places near an entity.",
    fields: {
      from: field.enum("here", "caster", "target", "aim", "host").default("here"),
      at: field.optional(field.struct({ x: signed, y: signed }).describe("A point, instead of `from`.")),
      forward: signed.default(0).describe("Along the way from the caster to the aim or the target."),
      sideways: signed.default(0).describe("To the left of that way."),
      turn: field.optional(
        signed.describe(
          "Degrees to the left by which that way is turned first. The runes then aim along it, with no targets.",
        ),
      ),
      runes,
    },
    run(context, data) {
      const run = context as Run;
      const [start, anchor] = data.at ? [data.at, undefined] : startOf(run, data.from);
      if (!start) return;
      const way = run.heading(
        positionOf(run.world, run.caster) ?? start,
        run.scope.source ? undefined : (run.aim ?? run.place),
      );
      const ahead = data.turn ? rotate(way, (data.turn * Math.PI) / 180) : way;
      const origin = add(start, add(scale(ahead, data.forward), scale(perp(ahead), data.sideways)));
      const turned = { targets: [], aim: add(origin, scale(ahead, FAR)), source: undefined };
      run.start(data.runes, { origin, anchor, struck: false, ...(data.turn !== null && turned) });
    },
  }),
);
