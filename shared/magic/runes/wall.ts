import type { World } from "../../ecs/index.ts";
import { add, perp, scale, sub } from "../../math/vec2.ts";
import { positionOf } from "../casting/bodies.ts";
import { Wall } from "../casting/components.ts";
import type { Run } from "../casting/run.ts";
import { raisedOf } from "../casting/walls.ts";
import { libraryOf } from "../library/loaded-spells.ts";
import { withTraits } from "../library/rune-traits.ts";
import { flag, quantity, rune } from "../library/rune-type.ts";
import { setupOf } from "../library/setup.ts";

export const wall = withTraits(
  { yields: true, once: true, directed: () => true, features: () => ["wall"] },
  rune("wall", {
    description:
      "Raises a straight wall with round ends for a time. Its middle is at the place, and it lies across the way from the caster.",
    fields: {
      length: quantity.describe("With 0, it is a pillar."),
      radius: quantity.default(0.5).describe("Half its thickness."),
      duration_secs: quantity,
      along: flag("Whether it lies along that way instead."),
      stops: Wall.fields.stops
        .default("all")
        .describe("`shots` are projectiles, beams, areas and lines of sight."),
    },
    run(context, { length, radius, duration_secs, along, stops }) {
      const run = context as Run;
      const { world, caster, place } = run;
      const way = run.heading(positionOf(world, caster) ?? place, run.ahead ?? place);
      const half = scale(along ? way : perp(way), length / 2);
      const [from, to] = [sub(place, half), add(place, half)];
      const { cause } = run.nextChild();
      const lasting = {
        ref: run.node.ref,
        start: world.tick,
        ticks: world.time.ticks(duration_secs),
        caster,
      };
      const solid = stops === "shots" ? undefined : setupOf(world).space?.link?.raise(from, to, radius);
      raisedOf(world).spawn(cause, { ...lasting, ...from, toX: to.x, toY: to.y, radius, stops }, solid ?? []);
    },
  }),
);

export function expireWalls(world: World): void {
  if (!libraryOf(world).features.has("wall")) return;
  raisedOf(world).due(
    (_, { start, ticks }) => start + ticks,
    (_, { entity }) => raisedOf(world).despawn(entity),
  );
}
