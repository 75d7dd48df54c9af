export { TestMatch } from "./harness/test-match.ts";
export type { TestClient, TestJoinOptions, TestMatchOptions } from "./harness/test-match.ts";
export { measureFeel } from "./feel/feel.ts";
export type { EffectCounts, Feel, FeelOptions } from "./feel/feel.ts";
export type { Jump } from "./feel/jumps.ts";
