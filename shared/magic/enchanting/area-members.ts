import { type Entity, field, type World } from "../../ecs/index.ts";
import { hiddenComponent, hidesEntities, isHiddenFrom } from "../../game/plugin-tools.ts";
import { InsideArea } from "../casting/components.ts";
import type { Applied } from "./applied.ts";

/** Those in an area whom the host's or the applier's player cannot see. Unlike `InsideArea`, it is not synced. */
const UnseenInside = hiddenComponent("unseenInside", { entities: field.list(field.entity) });

/** Writes the list if its members have changed, and gives the members that it had. */
function replace(world: World, entity: Entity, type: typeof InsideArea, entities: Entity[]): Set<Entity> {
  const before = new Set(world.get(entity, type)?.entities);
  if (before.size !== entities.length || entities.some((body) => !before.has(body)))
    world.insert(entity, type({ entities }));
  return before;
}

/** Notes who is in an enchantment's area, and gives those who have come and gone since the last tick. */
export function noteInside(
  world: World,
  { entity, host, applier }: Applied,
  inside: Entity[],
): { entered: Entity[]; left: Entity[] } {
  const [seen, unseen]: Entity[][] = [[], []];
  for (const body of inside)
    (isHiddenFrom(world, host, body) || isHiddenFrom(world, applier, body) ? unseen : seen).push(body);
  const seenBefore = replace(world, entity, InsideArea, seen);
  const unseenBefore = hidesEntities(world) ? replace(world, entity, UnseenInside, unseen) : undefined;
  return {
    entered: inside.filter((body) => !seenBefore.has(body) && !unseenBefore?.has(body)),
    left: [...seenBefore, ...(unseenBefore ?? [])].filter((body) => !inside.includes(body)),
  };
}
