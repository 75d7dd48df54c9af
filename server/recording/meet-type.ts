import { isRecord } from "../../shared/ecs/fields/plain-data.ts";
import { lastDefined } from "../../shared/ecs/storage/component.ts";
import type { World } from "../../shared/ecs/world.ts";
import type { Edit } from "../admin/edit.ts";

/**
 * Makes a type known to a replay's world by its name. A room's world also meets types through code that no
 * replay runs: hooks, bots and `visible`.
 */
export function meetType(world: World, name: unknown): void {
  const type = typeof name === "string" && !world.storage.named(name) ? lastDefined(name) : undefined;
  if (type) world.register(type);
}

export function meetTypesOf(world: World, { params }: Edit): void {
  if (!isRecord(params)) return;
  const { components, component, resource } = params;
  const listed = isRecord(components) ? Object.keys(components) : [components].flat();
  for (const name of [...listed, component, resource]) meetType(world, name);
}
