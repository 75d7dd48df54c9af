export { fromTiled } from "./tiled.ts";
export { fromText, map } from "./tile-map.ts";
