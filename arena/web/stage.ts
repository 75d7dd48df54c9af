import { vec2, type Vec2 } from "rollcast";
import { HALF_SIZE } from "../map.ts";
import { contextOf } from "./dom.ts";

/** Pixels that the camera may show past the floor's edge, so that nobody can hide under the spell bar. */
const MARGIN = { side: 30, bottom: 190 };
const FOLLOW_HALF_LIFE_MS = 90;

/** The canvas and its camera. Between `begin` and the frame's end, the pen draws in the world's units. */
export class Stage {
  readonly canvas: HTMLCanvasElement;
  readonly pen: CanvasRenderingContext2D;
  /** CSS pixels to a unit. */
  scale = 1;
  /** The time of this frame, in milliseconds. */
  now = 0;
  #camera: Vec2 = { x: 0, y: 0 };

  constructor(canvas: HTMLCanvasElement) {
    this.canvas = canvas;
    this.pen = contextOf(canvas);
  }

  begin(now: number, focus: Vec2 = this.#camera): void {
    const { canvas, pen } = this;
    const ratio = Math.min(2, devicePixelRatio);
    const [width, height] = [Math.round(innerWidth * ratio), Math.round(innerHeight * ratio)];
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    const scale = (this.scale = Math.max(19, Math.sqrt(innerWidth * innerHeight) / 35));
    const within = (value: number, half: number, pixels: number, after: number): number => {
      const low = -half + (pixels / 2 - MARGIN.side) / scale;
      const high = half - (pixels / 2 - after) / scale;
      return low > high ? (low + high) / 2 : Math.min(high, Math.max(low, value));
    };
    const goal = {
      x: within(focus.x, HALF_SIZE.x, innerWidth, MARGIN.side),
      y: within(focus.y + 1, HALF_SIZE.y, innerHeight, MARGIN.bottom),
    };
    this.#camera = vec2.lerp(goal, this.#camera, 0.5 ** ((now - this.now) / FOLLOW_HALF_LIFE_MS));
    this.now = now;
    pen.resetTransform();
    pen.globalAlpha = 1;
    pen.fillStyle = "#090b14";
    pen.fillRect(0, 0, width, height);
    const size = scale * ratio;
    pen.setTransform(size, 0, 0, size, width / 2 - this.#camera.x * size, height / 2 - this.#camera.y * size);
    pen.lineCap = pen.lineJoin = "round";
  }

  toWorld({ x, y }: Vec2): Vec2 {
    return vec2.add(
      this.#camera,
      vec2.scale({ x: x - innerWidth / 2, y: y - innerHeight / 2 }, 1 / this.scale),
    );
  }

  disc({ x, y }: Vec2, radius: number, colour: string, alpha = 1): void {
    this.#start(alpha).arc(x, y, radius, 0, 2 * Math.PI);
    this.pen.fillStyle = colour;
    this.pen.fill();
  }

  /** `share` of a circle, from the top. */
  ring({ x, y }: Vec2, radius: number, width: number, colour: string, alpha = 1, share = 1): void {
    this.#start(alpha).arc(x, y, radius, -Math.PI / 2, (2 * share - 0.5) * Math.PI);
    this.#stroke(width, colour);
  }

  line(points: readonly Vec2[], width: number, colour: string, alpha = 1): void {
    const pen = this.#start(alpha);
    for (const { x, y } of points) pen.lineTo(x, y);
    this.#stroke(width, colour);
  }

  polygon(points: readonly Vec2[], colour: string, alpha = 1): void {
    const pen = this.#start(alpha);
    for (const { x, y } of points) pen.lineTo(x, y);
    pen.fillStyle = colour;
    pen.fill();
  }

  box({ x, y }: Vec2, width: number, height: number, colour: string, alpha = 1): void {
    this.#start(alpha).fillStyle = colour;
    this.pen.fillRect(x, y, width, height);
  }

  /** `size` is in pixels, since browsers shape tiny fonts badly. */
  text({ x, y }: Vec2, text: string, size: number, colour: string, alpha = 1): void {
    const { pen } = this;
    pen.save();
    pen.translate(x, y);
    pen.scale(1 / this.scale, 1 / this.scale);
    Object.assign(pen, {
      globalAlpha: alpha,
      font: `600 ${size}px system-ui, sans-serif`,
      textAlign: "center",
    });
    Object.assign(pen, { lineWidth: 3, strokeStyle: "#090b14", fillStyle: colour });
    pen.strokeText(text, 0, 0);
    pen.fillText(text, 0, 0);
    pen.restore();
  }

  #start(alpha: number): CanvasRenderingContext2D {
    this.pen.globalAlpha = alpha;
    this.pen.beginPath();
    return this.pen;
  }

  #stroke(lineWidth: number, strokeStyle: string): void {
    Object.assign(this.pen, { lineWidth, strokeStyle }).stroke();
  }
}

/** The point at this angle and distance from `center`. */
export function around(center: Vec2, angle: number, distance: number): Vec2 {
  return vec2.add(center, vec2.scale(vec2.fromAngle(angle), distance));
}
