import { type Entity, ownerOf, vec2, type Vec2, type World } from "rollcast";
import type { ConnectedClient, ViewEntity } from "rollcast/client";
import { Dead, Health, type Input, Position, Profile } from "../index.ts";

export type ArenaClient = ConnectedClient<typeof Input.fields>;

/** The world that the player is shown. */
export const shownWorld = (client: ArenaClient): World =>
  client.view.predict ? client.world : client.confirmed;

export function nameOf(client: ArenaClient, entity: Entity): string {
  return client.view.get(ownerOf(client.world, entity))?.get(Profile)?.name ?? "Someone";
}

/** The living foe that is drawn nearest to `point`, if one is within `reach`. */
export function foeNear(client: ArenaClient, point: Vec2, reach = Infinity): ViewEntity | undefined {
  let nearest: ViewEntity | undefined;
  let least = reach;
  for (const body of client.view.query(Position, Health)) {
    const distance = vec2.distance(point, body.get(Position) ?? point);
    if (body.own || body.has(Dead) || distance > least) continue;
    nearest = body;
    least = distance;
  }
  return nearest;
}
