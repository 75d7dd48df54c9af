import { tiles, type Vec2 } from "rollcast";
import file from "./graveyard.json" with { type: "json" };

/** Open `graveyard.json` in Tiled to change it. Its tiles are `page/tiles.png`. */
export const graveyard = tiles.fromTiled(file, { solid: ["Walls"] });

export const placesOf = (type: "start" | "fire"): Vec2[] =>
  graveyard.objects.filter((object) => object.type === type).map(({ center }) => center);

/** Whatever its size, a walker keeps this far from walls, so that it fits through a gap of one tile. */
export const CLEARANCE = 0.35;
