// One large room of pellets, critters and players, each of whom sees a radius of it.

import { component, defineGame, field, type Game, interest, query, Random } from "../../../shared/index.ts";
import { sync, system, Time, vec2, write } from "../../../shared/index.ts";
import { CRAWL, CROWD, type CrowdSize, inside, SIGHT, spot, STEP, TURN_EVERY, WALK } from "./crowd-layout.ts";
import { axis, Stick, wanderer } from "./stick.ts";

const coordinate = field.fixed({ min: -256, max: 256 - STEP, step: STEP });

export const Position = component("Position", { x: coordinate, y: coordinate });
export const Pellet = component("Pellet", { colour: field.u8 });
export const Critter = component("Critter", { x: axis, y: axis });

export function crowdGame({ pellets, critters, reach }: CrowdSize): Game<typeof Stick.fields> {
  const walk = system("walk", { rows: query({ at: write(Position), stick: Stick }) }, ({ rows }) => {
    for (const { at, stick } of rows) {
      at.x = inside(at.x + stick.x * WALK, reach);
      at.y = inside(at.y + stick.y * WALK, reach);
    }
  });

  const rows = query({ at: write(Position), way: write(Critter) });
  const crawl = system("crawl", { rows, time: Time, random: Random }, ({ rows, time, random }) => {
    for (const { entity, at, way } of rows) {
      if ((entity + time.tick) % TURN_EVERY === 0)
        Object.assign(way, vec2.fromAngle(random.roll("turn", entity, time.tick).range(0, 2 * Math.PI)));
      at.x = inside(at.x + way.x * CRAWL, reach);
      at.y = inside(at.y + way.y * CRAWL, reach);
    }
  });

  return defineGame({
    name: "crowd",
    maxPlayers: 1000,
    input: Stick,
    sync: [sync(Position, { interpolate: true }), Pellet, Critter],
    visible: interest.radius(Position, SIGHT),
    build(world) {
      world.addSystems("update", [walk, crawl], { chain: true });
      for (let i = 0; i < pellets; i++) world.spawn(Pellet({ colour: i % 8 }), Position(spot(i, reach)));
      for (let i = 0; i < critters; i++) world.spawn(Critter({ x: 1 }), Position(spot(pellets + i, reach)));
    },
    onJoin: (world, { entity }) => world.insert(entity, Position(spot(entity, reach))),
    bot: wanderer,
  });
}

export default crowdGame(CROWD);
