export { TestMatch } from "./harness/test-match.ts";
export type { TestClient, TestJoinOptions, TestMatchOptions } from "./harness/test-match.ts";
export { measureFeel } from "./feel/feel.ts";
export type { Feel, FeelOptions } from "./feel/feel.ts";
