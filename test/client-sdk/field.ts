import { TestMatch } from "../../loadtest/index.ts";
import { component, defineGame, field, query, sync, system, Time, write } from "../../shared/index.ts";

// A walking game that each test adds its own things to, and a way to film it.

export const SPEED = 6;
export const Position = component("Position", { x: field.f32, y: field.f32 });
export const Stick = component("Stick", { x: field.f32.range(-1, 1), y: field.f32.range(-1, 1) });

const walk = system(
  "walk",
  { walkers: query({ at: write(Position), stick: Stick }), time: Time },
  ({ walkers, time }) => {
    for (const { at, stick } of walkers) {
      at.x += stick.x * SPEED * time.delta;
      at.y += stick.y * SPEED * time.delta;
    }
  },
);

export function fieldGame({
  sync: more = [],
  player = [],
  systems = [],
  position = {},
  build,
  ...rest
}: any = {}) {
  return defineGame<typeof Stick.fields>({
    name: "field",
    input: Stick,
    sync: [sync(Position, { interpolate: true, teleport: 3, ...position }), ...more],
    build(world) {
      world.addSystems("update", [walk, ...systems], { chain: true });
      build?.(world);
    },
    onJoin: (world, { entity }) => world.insert(entity, Position, ...player),
    ...rest,
  });
}

/** A match at 200 ms whose clients draw 60 frames a second. `film` gives what `read` says after each frame. */
export function filmed(game, players = 1, options = {}) {
  const match = new TestMatch<typeof Stick.fields>(game, { latency: 200, ...options });
  const clients = Array.from({ length: players }, () => match.join());
  const film = (ms: number, read: () => any = () => {}): any[] =>
    Array.from({ length: Math.round(ms * 0.06) }, () => {
      match.advance(1000 / 60);
      for (const { view } of clients) view.update();
      return read();
    });
  film(2000);
  return { match, world: match.world, clients, client: clients[0], other: clients[1], film };
}

export const steps = (values) => values.slice(1).map((value, i) => value - values[i]);
export const xOf = (client, entity) => client.view.get(entity)?.get(Position)?.x;
