import { dataOf } from "../casting/memory.ts";
import type { Run } from "../casting/run.ts";
import { libraryOf } from "../library/loaded-spells.ts";
import { withTraits } from "../library/rune-traits.ts";
import { names, rune } from "../library/rune-type.ts";
import { Flight, flown, flyingOf, type ProjectileData } from "./flying.ts";

export const recall = withTraits(
  { yields: true },
  rune("recall", {
    description:
      "Makes each target's projectiles reach the end of their range now. Each bursts, ends or turns back, as it would there.",
    fields: { tags: names.describe("The spells with any of these tags or ids. With none, this spell.") },
    defaults: { on: "caster" },
    run(context, data) {
      const { world, targets, node: own } = context as Run;
      const library = libraryOf(world);
      const tags = data.tags.length > 0 ? data.tags : [own.owner.spell.id];
      for (const row of targets.flatMap((target) => [...flyingOf(world).of(target)])) {
        const node = library.has(row.ref) ? library.rune(row.ref) : undefined;
        const flight = world.get(row.entity, Flight);
        if (!node?.owner.tags.some((tag) => tags.includes(tag)) || flight?.returning) continue;
        const { speed, range } = dataOf(world, node, row.entity) as ProjectileData;
        // Only the reach changes here. The projectile's own tick ends it, so no flight ends inside another's hit.
        const reach = flown(world, row, speed, flight?.reach ?? range, world.tick);
        world.insert(row.entity, Flight({ ...flight, reach }));
      }
    },
  }),
);
