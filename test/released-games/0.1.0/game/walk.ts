import { math, query, system, Time, vec2, write } from "rollcast";
import { HALF_SIZE, Input, Position } from "./components.ts";

/** Units a second. */
const SPEED = 6;

/** Like every system, it runs on the server and, ahead of it, on each client. */
export const walk = system(
  "walk",
  { walkers: query({ position: write(Position), input: Input }), time: Time },
  ({ walkers, time }) => {
    for (const { position, input } of walkers) {
      const step = vec2.scale(vec2.clampLength(input, 1), SPEED * time.delta);
      position.x = math.clamp(position.x + step.x, -HALF_SIZE, HALF_SIZE);
      position.y = math.clamp(position.y + step.y, -HALF_SIZE, HALF_SIZE);
    }
  },
);
