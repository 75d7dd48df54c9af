export { TestMatch } from "./harness/test-match.ts";
export type { TestClient, TestJoinOptions, TestMatchOptions } from "./harness/test-match.ts";
export { measureFeel } from "./feel/feel.ts";
export type { EffectCounts, FeelReport, FeelOptions } from "./feel/feel.ts";
export type { DrawnJump } from "./feel/jumps.ts";
