import { Log } from "../../shared/ecs/storage/log.ts";
import type { Part } from "../../shared/ecs/storage/part.ts";
import { sameData } from "../../shared/ecs/fields/plain-data.ts";
import type { Snapshot } from "../../shared/ecs/storage/world-storage.ts";
import { Store } from "../../shared/ecs/storage/component-store.ts";
import { World } from "../../shared/ecs/world.ts";
import { type Mismatch, partName } from "./fault.ts";

/** A world with a snapshot's data, and none of its code. */
export function opened(snapshot: Snapshot): World {
  const world = new World();
  world.restore(snapshot);
  return world;
}

function inStores(worlds: World[], a: Store, b: Store): Mismatch | undefined {
  for (let slot = 0; slot < Math.max(a.capacity, b.capacity); slot++) {
    const [first, second] = [a, b].map((store) => (store.has(slot) ? store.read(slot) : undefined));
    if (sameData(first, second)) continue;
    const entity = worlds[first ? 0 : 1].storage.entities.ids[slot];
    if (!first || !second) return { entity, field: partName(a.key), values: [first, second] };
    const key = a.layout.keys.find((each) => !sameData(first[each], second[each])) as string;
    const field = a.type.hidden ? `"${key}" in ${partName(a.key)}` : `${a.key}.${key}`;
    return { entity, field, values: [first[key], second[key]] };
  }
  return undefined;
}

/** The first value in which two snapshots differ. A game's own components come before any bookkeeping. */
export function mismatchOf(first: Snapshot, second: Snapshot): Mismatch | undefined {
  const worlds = [opened(first), opened(second)];
  const [ours, theirs] = worlds.map(({ storage }) => storage);
  for (const part of [...theirs.parts]) part.counterpart(ours);
  const differing = ours.parts.filter((part) => part.hash() !== part.counterpart(theirs).hash());
  const isOwn = ({ key }: Part): boolean => !key.startsWith("#");
  const part = differing.find(isOwn) ?? differing.at(0);
  if (part === undefined) return undefined;
  const other = part.counterpart(theirs);
  if (part instanceof Store) return inStores(worlds, part, other as Store);
  if (part instanceof Log)
    return { entity: 0, field: partName(part.key), values: [part.items, (other as Log).items] };
  return {
    entity: 0,
    field: "the list of entities",
    values: [ours.entities.living(), theirs.entities.living()],
  };
}
