export { TestMatch } from "./harness/test-match.ts";
export type { TestClient, TestJoinOptions, TestMatchOptions } from "./harness/test-match.ts";
