// Movement over time. The four runes differ in where they send a body, and share the rest.

import { type Entity, field, type Values, type World } from "../../ecs/index.ts";
import { seenTickOf } from "../../game/index.ts";
import type { Vec2 } from "../../math/index.ts";
import { add, clampLength, distance, length, scale, sub } from "../../math/vec2.ts";
import { activateOrEnd, startRunes } from "../casting/activation.ts";
import { isAffected, isLiving, isUnseenBy, positionOf, radiusOf } from "../casting/bodies.ts";
import { type Motion, packPoint, unpackPoint } from "../casting/components.ts";
import { meets } from "../casting/facts.ts";
import type { Row } from "../casting/ledger.ts";
import { dataOf, recall } from "../casting/memory.ts";
import { landing, motionsOf, moveTo, stopAtWall } from "../casting/moving.ts";
import type { Run } from "../casting/run.ts";
import { descend } from "../casting/scope.ts";
import { bodiesSeenBy } from "../casting/seen-bodies.ts";
import { hasState, isMovableBy } from "../enchanting/states.ts";
import { libraryOf } from "../library/loaded-spells.ts";
import { withTraits } from "../library/rune-traits.ts";
import {
  affects,
  flag,
  quantity,
  rune,
  runeField,
  type RuneType,
  signed,
  where,
} from "../library/rune-type.ts";
import { goalOf, pushOn } from "./movement.ts";

const FIELDS = {
  speed: quantity.range(0.01).default(20).describe("Units a second."),
  duration_secs: field.optional(quantity.describe("Instead of a speed: how long it takes.")),
  affects,
  where,
  radius: field.optional(quantity.describe("How near a body must be for a contact. By default, touching.")),
  stops_at_contact: flag("Whether the first contact ends it."),
  lag_compensated: runeField.lagCompensated,
  on_contact: runeField.runes.describe("Started on each body that it meets, once."),
  on_wall: runeField.runes.describe("Started if a wall stops it, before `on_land`."),
  on_land: runeField.runes.describe(
    "Started where it ends: on the body that was thrown or pulled, or on the target of a dash or a leap.",
  ),
};
const LEAP_FIELDS = {
  distance: field.optional(
    signed.describe("The most that it goes. By default, all the way. Below 0, it goes backwards."),
  ),
  full_distance: flag("Whether it goes the whole `distance`, even past the aim or the target."),
  ...FIELDS,
};

type Data = Values<typeof FIELDS>;
type Moving = Row<typeof Motion.fields>;

const TRAITS = {
  yields: true,
  needsTargets: true,
  moves: true,
  directed: () => true,
  features: () => ["motion"],
};
/** A body keeps up with its goal by going at most this many times as fast as it began. */
const MOST_HASTE = 3;

const movesItself = ({ type }: RuneType): boolean => type === "dash" || type === "leap";

/** The way to where `body` touches `goal`. */
function wayTo(world: World, body: Entity, from: Vec2, goal: Entity): Vec2 {
  const way = sub(positionOf(world, goal) ?? from, from);
  return clampLength(way, Math.max(0, length(way) - radiusOf(world, body) - radiusOf(world, goal)));
}

/** A new motion takes the place of the one that the body is in. */
function begin(run: Run, data: Data, body: Entity, from: Vec2, way: Vec2, goal: Entity = 0): void {
  const { world, caster, node } = run;
  const motions = motionsOf(world);
  for (const { entity } of [...motions.of(body)]) motions.despawn(entity);
  const to = node.type.type === "leap" ? landing(world, body, from, way) : add(from, way);
  const ticks = Math.max(1, world.time.ticks(data.duration_secs ?? distance(from, to) / data.speed));
  const { cause, seed } = run.nextChild();
  const path = { from: packPoint(from), to: packPoint(to), goal, ticks, touched: [] };
  motions.spawn(
    cause,
    { ref: node.ref, start: world.tick, seed, caster, body, ...path },
    run.lag,
    run.memory(body),
  );
}

function rush(type: "dash" | "leap", description: string): RuneType {
  return withTraits(
    TRAITS,
    rune(type, {
      description,
      fields: LEAP_FIELDS,
      defaults: { on: "caster" },
      check: (data) =>
        data.full_distance && data.distance === null
          ? ["full_distance", 'this needs a "distance"; add one']
          : undefined,
      run(context, data) {
        const run = context as Run;
        const { world, caster } = run;
        const { focus, struck } = run.scope;
        for (const body of run.targets) {
          const from = positionOf(world, body);
          if (!from || hasState(world, body, "rooted") || !isMovableBy(world, caster, body)) continue;
          const follows =
            focus !== undefined &&
            focus !== body &&
            (struck || !(run.origin ?? run.aim)) &&
            !isUnseenBy(world, caster, focus);
          const goal = goalOf(run, body);
          const whole = follows ? wayTo(world, body, from, focus) : goal && sub(goal, from);
          const most = data.distance ?? Infinity;
          if (whole && !data.full_distance && most >= 0)
            begin(
              run,
              data,
              body,
              from,
              clampLength(whole, most),
              follows && length(whole) <= most ? focus : 0,
            );
          else begin(run, data, body, from, scale(run.heading(from, goal), data.distance ?? 0));
        }
      },
    }),
  );
}

export const dash = rush(
  "dash",
  "Moves the caster over time, towards the origin, the aim or the target, which it follows. A wall stops it.",
);
export const leap = rush("leap", "Like `dash`, but it passes over walls.");

export const knockback = withTraits(
  TRAITS,
  rune("knockback", {
    description:
      "Moves each target over time, away from the origin or else from the caster. A wall stops it.",
    fields: { distance: quantity, ...FIELDS },
    run(context, data) {
      const run = context as Run;
      for (const body of run.targets) {
        const from = positionOf(run.world, body);
        const way = from && isMovableBy(run.world, run.caster, body) && pushOn(run, body, from, false);
        if (way) begin(run, data, body, from, scale(way.away, data.distance));
      }
    },
  }),
);

export const pull = withTraits(
  TRAITS,
  rune("pull", {
    description: "Moves each target over time, to an area's center or else to the caster. A wall stops it.",
    fields: {
      distance: field.optional(quantity.describe("The most that it goes. By default, all the way.")),
      ...FIELDS,
    },
    run(context, data) {
      const run = context as Run;
      const { world, caster } = run;
      const center = run.scope.struck ? undefined : run.origin;
      for (const body of run.targets) {
        const from = positionOf(world, body);
        if (!from || !isMovableBy(world, caster, body)) continue;
        const whole = center ? sub(center, from) : wayTo(world, body, from, caster);
        const most = data.distance ?? Infinity;
        begin(run, data, body, from, clampLength(whole, most), !center && length(whole) <= most ? caster : 0);
      }
    },
  }),
);

function advance(world: World, row: Moving): void {
  const { entity, ref, caster, body, goal, touched } = row;
  const end = (): void => motionsOf(world).despawn(entity);
  const here = isLiving(world, body) ? positionOf(world, body) : undefined;
  if (!here || !libraryOf(world).has(ref)) return end();
  const node = libraryOf(world).rune(ref);
  const leaps = node.type.type === "leap";
  if (node.type.type === "dash" && hasState(world, body, "rooted")) return end();
  const data = dataOf(world, node, entity) as Data;
  const [from = here, to = here] = [unpackPoint(row.from), unpackPoint(row.to)];
  const follows = isLiving(world, goal) && !isUnseenBy(world, caster, goal);
  const left = Math.max(1, row.start + row.ticks - world.tick + 1);
  let step = scale(follows ? wayTo(world, body, here, goal) : sub(to, here), 1 / left);
  step = clampLength(step, (MOST_HASTE * distance(from, to)) / row.ticks + radiusOf(world, body));
  const stop = leaps
    ? left > 1
      ? add(here, step)
      : landing(world, body, here, step)
    : stopAtWall(world, body, here, step);
  const atWall = !leaps && distance(stop, add(here, step)) > 0;
  step = sub(stop, here);

  const seen = node.keepsLag ? seenTickOf(world, entity) : world.tick;
  const { numbers, host } = recall(world, entity);
  const reach = data.radius ?? radiusOf(world, body);
  const isNew = (other: Entity): boolean =>
    other !== body &&
    other !== caster &&
    !touched.includes(other) &&
    isAffected(world, caster, data.affects, other) &&
    meets(world, node, data.where, { caster, numbers, host }, other);
  const near =
    data.on_contact.length > 0 || data.stops_at_contact
      ? bodiesSeenBy(world, caster, node.compensated ? seen : undefined).near(here, reach, step)
      : undefined;
  const met = (near?.sweep(here, step, reach) ?? [])
    .filter(({ id }) => isNew(id))
    .slice(0, data.stops_at_contact ? 1 : Infinity);
  const isStopped = data.stops_at_contact && met.length > 0;
  moveTo(world, body, isStopped ? add(here, scale(step, met[0].fraction)) : stop);

  const ends = isStopped || atWall || left === 1;
  if (ends) end();
  else if (met.length > 0)
    motionsOf(world).set(entity, { touched: [...touched, ...met.map(({ id }) => id)] });
  const origin = positionOf(world, body);
  const start = (runes: Data["on_land"], number: number, targets: Entity[]): void => {
    if (runes.length === 0) return;
    const more = { ...numbers, travelled: distance(from, origin ?? from), jump: Math.max(0, number) };
    const scope = {
      ...descend(row, number),
      caster,
      targets,
      origin,
      anchor: body,
      source: from,
      seen,
      missed: true,
      host,
      numbers: more,
    };
    activateOrEnd(world, row, () => startRunes(world, libraryOf(world).held(node, runes), scope), end);
  };
  met.forEach(({ id }, i) => start(data.on_contact, touched.length + i, [id]));
  const landsOn = !movesItself(node.type)
    ? [body]
    : isStopped
      ? [met[0].id]
      : follows && !atWall
        ? [goal]
        : [];
  if (atWall && !isStopped) start(data.on_wall, -1, landsOn);
  if (ends) start(data.on_land, -2, landsOn);
}

const everyTick = (world: World, { start }: Moving): number => Math.max(world.tick, start + 1);

export function advanceMotions(world: World): void {
  if (libraryOf(world).features.has("motion")) motionsOf(world).due(everyTick, advance);
}
