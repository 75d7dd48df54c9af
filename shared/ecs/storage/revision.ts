import type { World } from "../world.ts";
import type { StoredType } from "./component.ts";

/**
 * For a cache outside the world: while this number stays the same, so do all values of the type. With "members",
 * so does the set of entities that have it. It only rises, also in a restore, so a simulation must not store it.
 * Giving the component to one entity, or taking it away, adds exactly 1.
 */
export function revisionOf(world: World, type: StoredType, of: "values" | "members" = "values"): number {
  const store = world.storage.store(type);
  return of === "members" ? store.shape : store.version;
}
