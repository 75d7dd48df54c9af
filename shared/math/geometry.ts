export { rayCast, shapeCast } from "./casts.ts";
export { closestPoint, contains, overlaps } from "./proximity.ts";
export { boundingCircle, bounds, capsule, circle, polygon, rectangle, sector, translate } from "./shapes.ts";
export { lineOfSight, slide, sweep } from "./walls.ts";
