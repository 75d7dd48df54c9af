import { component, defineGame, field, type Game, query, system, write } from "../../../shared/index.ts";
import { HALF_SIZE, PATCH_RATE, PLAYER_SPEED, PLAYERS, positionOf, PRECISION } from "./bodies-layout.ts";
import { ROOM_NAME, TICK_RATE, velocityOf, wrap } from "./bodies-layout.ts";

const coordinate = field.fixed({ min: -HALF_SIZE, max: HALF_SIZE, step: PRECISION });
const speed = field.fixed({ min: -1, max: 1, step: PRECISION });

export const Position = component("Position", { x: coordinate, y: coordinate });
export const Velocity = component("Velocity", { x: speed, y: speed });
const Steer = component("Steer", { x: field.i8.range(-1, 1), y: field.i8.range(-1, 1) });

const drift = system(
  "drift",
  { bodies: query({ at: write(Position), velocity: Velocity }) },
  ({ bodies }) => {
    for (const { at, velocity } of bodies) {
      at.x = wrap(at.x + velocity.x);
      at.y = wrap(at.y + velocity.y);
    }
  },
);

const walk = system("walk", { players: query({ at: write(Position), steer: Steer }) }, ({ players }) => {
  for (const { at, steer } of players) {
    at.x = wrap(at.x + steer.x * PLAYER_SPEED);
    at.y = wrap(at.y + steer.y * PLAYER_SPEED);
  }
});

/** The scene as a Rollcast game. It syncs all that a client needs to predict, which the peer does not. */
export function bodiesGame(bodies: number): Game<typeof Steer.fields> {
  return defineGame({
    name: ROOM_NAME,
    tickRate: TICK_RATE,
    patchRate: PATCH_RATE,
    maxPlayers: PLAYERS,
    input: Steer,
    sync: [Position, Velocity],
    build(world) {
      world.addSystems("update", [drift, walk], { chain: true });
      for (let i = 0; i < bodies; i++) world.spawn(Position(positionOf(i, 0)), Velocity(velocityOf(i)));
    },
    onJoin: (world, { entity }) => world.insert(entity, Position),
  });
}
