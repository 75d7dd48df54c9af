import {
  enchantments,
  geometry,
  MagicSystems,
  type GamePlugin,
  query,
  spells,
  sync,
  system,
  vec2,
  World,
} from "rollcast";
import { Dead, Input, Position } from "./components.ts";
import { BODY_RADIUS } from "./map.ts";

/** Units a second. */
const SPEED = 7;
/** However many spells hasten a player, its step stays shorter than a teleport. */
const TOP_SPEED = 3 * SPEED;

const walk = system(
  "walk",
  { world: World, walkers: query({ input: Input, position: Position }, { without: [Dead] }) },
  ({ world, walkers }) => {
    for (const { entity, input, position } of walkers) {
      if (input.x === 0 && input.y === 0) continue;
      const speed = enchantments.attribute(world, entity, "speed", SPEED);
      const step = Math.min(Math.max(0, speed), TOP_SPEED) * world.time.delta;
      const motion = vec2.scale(vec2.clampLength(input, 1), step);
      world.set(entity, Position, geometry.slide(spells.walls(world, entity), position, motion, BODY_RADIUS));
    }
  },
);

export const movement: GamePlugin = {
  name: "movement",
  sync: [sync(Position, { interpolate: true, teleport: 2.5, rewind: true })],
  build(world) {
    world.addSystems("update", walk, { before: MagicSystems });
  },
};
