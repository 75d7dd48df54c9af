import assert from "node:assert/strict";
import { TestMatch } from "../../loadtest/index.ts";
import { skirmish } from "../skirmish.ts";

export const TICK = 1000 / 60;

/** A match with `players` clients whose clocks have settled. */
export function settled(options: any = {}, players = 1, game = skirmish()) {
  const match = new TestMatch(game, { latency: 200, ...options });
  const clients = Array.from({ length: players }, () => match.join());
  match.advance(3000);
  return { match, clients, client: clients[0], other: clients[1] };
}

/** Every event of these effects, as it comes. */
export function hear(client, ...types) {
  const events: any[] = [];
  for (const type of types) client.onEffect(type, (event) => events.push(event));
  return events;
}

export function rollbacksOf(client) {
  const rollbacks: any[] = [];
  client.on("rollback", (rollback) => rollbacks.push(rollback));
  return rollbacks;
}

/** Each effect came as predicted and was then settled, or came as confirmed alone. */
export function assertSettledOnce(events) {
  const stories = new Map<number, string>();
  for (const { id, status, first, changed } of events) {
    // An amount that turns out different is played again, under the same id.
    if (!changed || !stories.has(id)) assert.equal(first, !stories.has(id));
    stories.set(id, `${stories.get(id) ?? ""} ${status}`.trim());
  }
  for (const story of stories.values()) assert.match(story, /^(predicted (confirmed|cancelled)|confirmed)$/);
}

/** What `world` has of the synced types, for the entities that pass `shown`. */
export function syncedState(game, world, shown = (_entity, _rule) => _entity > 0 && _rule !== undefined) {
  return game.synced.map((rule) =>
    rule.type.kind === "resource"
      ? [rule.type.name, world.getResource(rule.type)]
      : [
          rule.type.name,
          world
            .query(rule.type)
            .flatMap((entity) => (shown(entity, rule) ? [[entity, world.get(entity, rule.type)]] : [])),
        ],
  );
}

/** What the server says that `client` may see. */
export function stateFor(match, client) {
  const { game, simulation } = match.authority;
  return syncedState(game, match.world, (entity, { to }) =>
    to === "owner" ? entity === client.me : to === "everyone" || simulation.sees(client.me, entity),
  );
}
