export { bezier, bSpline, catmullRom, hermite, keyframes } from "./curve-makers.ts";
export { length, pingPong, repeat, sample, timeAt, velocity } from "./curve-sampling.ts";
