export * from "./ecs/index.ts";
export * from "./game/index.ts";
export * from "./math/index.ts";
export * from "./magic/index.ts";
