import { enchantments, geometry, query, system, vec2, World } from "rollcast";
import { Fallen, Input, Position } from "./components.ts";
import { CLEARANCE, graveyard } from "./map.ts";

/** Tiles a second. */
const SPEED = 4.5;

export const walk = system(
  "walk",
  { world: World, walkers: query({ input: Input, at: Position }, { without: [Fallen] }) },
  ({ world, walkers }) => {
    for (const { entity, input, at } of walkers) {
      if (input.x === 0 && input.y === 0) continue;
      const speed = enchantments.attribute(world, entity, "speed", SPEED);
      const motion = vec2.scale(vec2.clampLength(input, 1), speed * world.time.delta);
      world.set(entity, Position, geometry.slide(graveyard.walls, at, motion, CLEARANCE));
    }
  },
);
