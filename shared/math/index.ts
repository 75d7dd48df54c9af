export type { Curve, EaseName, Keyframe, Keyframes, Spline } from "./curve-makers.ts";
/** Keyframes and splines: values that change with time. */
export * as curves from "./curves.ts";
/** Easing functions. Each maps time to progress. It is exactly 0 for a time up to 0, and exactly 1 from 1 on. */
export * as ease from "./ease.ts";
/** 2D shapes, with overlap tests, casts and sliding along walls. */
export * as geometry from "./geometry.ts";
/** 3D spheres and boxes, with overlap tests, casts and sliding along walls. */
export * as geometry3 from "./geometry3.ts";
/** Math functions with the same results on every JavaScript engine. Use them instead of `Math` in a simulation. */
export * as math from "./math.ts";
export type { Bounds, Capsule, Circle, Polygon, Rectangle, Sector, Shape } from "./shapes.ts";
export type { Box, Shape3, Sphere } from "./geometry3.ts";
export { SpatialIndex } from "./spatial-index.ts";
export type { NearestOptions } from "./spatial-index.ts";
/** Functions for 2D vectors. */
export * as vec2 from "./vec2.ts";
export type { Vec2 } from "./vec2.ts";
/** Functions for 3D vectors. */
export * as vec3 from "./vec3.ts";
export type { Vec3 } from "./vec3.ts";
export type { FlowField } from "./tiles/flow-field.ts";
/** Makes tile maps, for walls and pathfinding. */
export * as tiles from "./tiles/index.ts";
export type { TileMap, TilePlacement } from "./tiles/tile-map.ts";
export type { TiledTile } from "./tiles/tiled-tiles.ts";
export type { TiledLayer, TiledMap, TiledObject, TiledOptions } from "./tiles/tiled.ts";
export type { CurveValue } from "./curve-values.ts";
export type { Hit } from "./casts.ts";
