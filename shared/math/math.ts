export { exp, log, pow } from "./exponential.ts";
export { clamp, hypot, lerp } from "./scalar.ts";
export { atan2, cos, sin } from "./trigonometry.ts";
