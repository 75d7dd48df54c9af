import { type Entity, revisionOf, type World } from "../../ecs/index.ts";
import { distance } from "../../math/vec2.ts";
import { isLiving, positionOf } from "../casting/bodies.ts";
import { Enchantment } from "../casting/components.ts";
import { areAllies } from "../casting/sides.ts";
import { libraryOf } from "../library/loaded-spells.ts";
import { perWorld } from "../library/setup.ts";
import { type Applied, definitionOf, enchantmentsOf } from "./applied.ts";
import { isSuspended } from "./suspension.ts";

/** A server asks about each pair of a viewer and an entity, so the few that give sight are kept apart. */
const cacheOf = perWorld(() => ({ revision: -1, found: [] as readonly Applied[] }));

function sourcesOfSight(world: World): readonly Applied[] {
  const cache = cacheOf(world);
  const revision = revisionOf(world, Enchantment);
  if (cache.revision === revision) return cache.found;
  const library = libraryOf(world);
  cache.revision = revision;
  cache.found = enchantmentsOf(world).where(
    ({ ref }) => library.has(ref) && library.rune(ref).data.sight !== null,
  );
  return cache.found;
}

export function givesSight(world: World, viewer: Entity, entity: Entity): boolean {
  if (viewer === 0 || !libraryOf(world).features.has("sight")) return false;
  return sourcesOfSight(world).some((applied) => {
    const { host, applier } = applied;
    if (!areAllies(world, viewer, applier) || !isLiving(world, host) || isSuspended(world, applied))
      return false;
    if (host === entity) return true;
    const [from, to] = [positionOf(world, host), positionOf(world, entity)];
    return !!from && !!to && distance(from, to) < (definitionOf(world, applied).sight ?? 0);
  });
}
