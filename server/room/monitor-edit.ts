import { messageOf } from "../../shared/ecs/fields/errors.ts";
import type { Game } from "../../shared/game/game.ts";
import { codecOf } from "../../shared/protocol/field-codec.ts";
import { show } from "../../shared/text/suggest.ts";
import { applyEdit, type Edit } from "../admin/edit.ts";
import type { Authority } from "../authority/authority.ts";

/** A place in the room's state: a resource and a field, or a component, an entity and a field. */
export type StatePath = readonly (string | number)[];

const HINT = "the monitor can set a field of a component or a resource, or delete a whole one";

/** The edit of the world that stands for a write to the state, or with no `change` for a delete. */
function editOf(game: Game, path: StatePath, change?: { value: unknown }): Edit {
  const [name, ...rest] = path;
  const type = game.synced.find((rule) => rule.type.name === name)?.type;
  const isResource = type?.kind === "resource";
  const entity = isResource ? 0 : Number(rest.shift());
  const [key] = rest;
  const fits = change ? rest.length === 1 && Object.hasOwn(type?.fields ?? {}, key) : rest.length === 0;
  if (type === undefined || !fits || Number.isNaN(entity))
    throw new Error(`${show(path.join("."))}: ${HINT}`);
  if (change === undefined) {
    return isResource
      ? { method: "world.remove_resources", params: { resource: name } }
      : { method: "world.remove_components", params: { entity, components: [name] } };
  }
  // The state holds these kinds as JSON text, and the monitor shows them so.
  const field = type.fields[key].type;
  const isText = ["list", "struct", "optional", "data"].includes(field.kind);
  const value = isText ? codecOf(field).decode(change.value) : change.value;
  return isResource
    ? { method: "world.mutate_resources", params: { resource: name, path: key, value } }
    : { method: "world.mutate_components", params: { entity, component: name, path: key, value } };
}

/** Makes a change from `@colyseus/monitor` in the world, as the inspector would. The state is only a copy of that. */
export async function editFromMonitor(
  match: Authority,
  path: StatePath,
  change?: { value: unknown },
): Promise<void> {
  try {
    const edit = editOf(match.game, path, change);
    await match.edit(edit, () => applyEdit(match.world, edit));
  } catch (error) {
    // The monitor shows no cause.
    match.log.warn({ room: match.roomId }, `the monitor's edit was refused: ${messageOf(error)}`);
    throw error;
  }
}
