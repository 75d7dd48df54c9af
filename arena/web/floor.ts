import { vec2 } from "rollcast";
import { HALF_SIZE, OBSTACLES } from "../map.ts";
import { around, type Stage } from "./stage.ts";

const TILE = 2;
const TILE_COLOURS = ["#191e33", "#1b2037", "#171c30", "#1a1f33", "#1c2239"];
const MIDDLE = { x: 0, y: 0 };
const SIGIL = "#6f8cff";
/** How far up a wall's top is drawn, for a hint of height. */
const HEIGHT = 0.35;

export function drawFloor(stage: Stage): void {
  const { x: right, y: bottom } = HALF_SIZE;
  stage.box({ x: -right - 0.5, y: -bottom - 0.5 }, 2 * right + 1, 2 * bottom + 1, "#39426b");
  stage.box({ x: -right, y: -bottom }, 2 * right, 2 * bottom, "#121627");
  for (let x = -right; x < right; x += TILE) {
    for (let y = -bottom; y < bottom; y += TILE) {
      const colour = TILE_COLOURS[Math.abs(x * x * 3 + y * 7 + x * y) % TILE_COLOURS.length];
      stage.box({ x: x + 0.04, y: y + 0.04 }, TILE - 0.08, TILE - 0.08, colour);
    }
  }
  for (const radius of [4, 6.4, 7]) stage.ring(MIDDLE, radius, 0.07, SIGIL, 0.16);
  const star = Array.from({ length: 9 }, (_, i) => around(MIDDLE, (i * 3 * Math.PI) / 4, 6.4));
  stage.line(star, 0.06, SIGIL, 0.1);
}

export function drawWalls(stage: Stage): void {
  for (const [lift, colour] of [
    [0, "#262d4d"],
    [-HEIGHT, "#48548a"],
  ] as const) {
    for (const shape of OBSTACLES) {
      if (shape.kind === "circle") {
        stage.disc(vec2.add(shape.center, { x: 0, y: lift }), shape.radius, colour);
      } else if (shape.kind === "rectangle") {
        const corner = vec2.add(shape.center, { x: -shape.width / 2, y: lift - shape.height / 2 });
        stage.box(corner, shape.width, shape.height, colour);
      }
    }
  }
}
