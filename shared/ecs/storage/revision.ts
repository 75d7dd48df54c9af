import type { World } from "../world.ts";
import type { StoredType } from "./component.ts";

/**
 * Returns a number that tells a cache outside the world when to refresh. While the number stays the same, so
 * do all values of the type. With "members", it tracks only which entities have the component. Adding the
 * component to one entity, or removing it, adds exactly 1.
 *
 * The number never goes down, even when a snapshot is restored. So simulation code must not store it in the
 * world.
 */
export function revisionOf(world: World, type: StoredType, of: "values" | "members" = "values"): number {
  const store = world.storage.store(type);
  return of === "members" ? store.shape : store.version;
}
