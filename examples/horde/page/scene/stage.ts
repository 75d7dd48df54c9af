import { type Application, Container, RenderTexture, Sprite, Texture } from "pixi.js";
import type { Vec2 } from "rollcast";
import { canvasOf, paint, type Picture } from "../art.ts";

/** Pixels of the art in one tile. */
export const TILE = 16;
/** The canvas has about this many of those pixels, and the browser enlarges it by a whole number. */
const CANVAS_AREA = 640 * 360;

/** The layers, the camera and the textures. */
export class Stage {
  readonly ground = new Container();
  /** Sorted by `zIndex`, so that what is lower on the screen is in front. */
  readonly bodies = new Container({ sortableChildren: true });
  /** The night darkens the ground and the bodies, but for these. */
  readonly lights = new Container();
  /** Above the darkness. */
  readonly magic = new Container();
  /** Seconds, as of this frame. */
  now = 0;
  /** In pixels. It fades by itself. */
  shake = 0;

  readonly #app: Application;
  readonly #camera = new Container();
  readonly #darkness = RenderTexture.create({ width: 1, height: 1, dynamic: true });
  readonly #shade = new Sprite({ texture: this.#darkness, blendMode: "multiply" });
  readonly #textures = new Map<string, Texture[]>();

  constructor(app: Application) {
    this.#app = app;
    app.stage.addChild(this.#camera).addChild(this.ground, this.bodies, this.#shade, this.magic);
  }

  frames(picture: Picture, options?: Parameters<typeof paint>[1]): Texture[] {
    return this.#cached(picture + JSON.stringify(options), () => paint(picture, options));
  }

  /** A soft disc, with a radius in tiles. */
  glow(radius: number, tint: number): Sprite {
    const [texture] = this.#cached("glow", () => {
      const context = canvasOf(128, 128);
      const fade = (context.fillStyle = context.createRadialGradient(64, 64, 0, 64, 64, 64));
      for (let i = 0; i <= 8; i++) fade.addColorStop(i / 8, `rgb(255 255 255 / ${(1 - i / 8) ** 1.5})`);
      context.fillRect(0, 0, 128, 128);
      return [context.canvas];
    });
    return new Sprite({ texture, tint, anchor: 0.5, blendMode: "add", scale: (radius * TILE) / 64 });
  }

  /** Draws a frame around `center`. `ambient` is the colour of what no light reaches, as red, green and blue. */
  render(center: Vec2, ambient: number[]): void {
    const { renderer, canvas, stage } = this.#app;
    const zoom = Math.max(1, Math.round(Math.sqrt((innerWidth * innerHeight) / CANVAS_AREA)));
    const [width, height] = [Math.ceil(innerWidth / zoom), Math.ceil(innerHeight / zoom)];
    if (this.#darkness.width !== width || this.#darkness.height !== height) {
      renderer.resize(width, height);
      this.#darkness.resize(width, height);
    }
    canvas.style.width = `${width * zoom}px`;

    this.shake *= 0.85;
    const corner = (middle: number, size: number): number =>
      Math.round(middle * TILE + (Math.random() - 0.5) * this.shake) - (size >> 1);
    this.#shade.position.set(corner(center.x, width), corner(center.y, height));
    this.#camera.pivot = this.lights.pivot = this.#shade.position;
    renderer.render({ container: this.lights, target: this.#darkness, clearColor: ambient });
    renderer.render(stage);
  }

  #cached(key: string, make: () => HTMLCanvasElement[]): Texture[] {
    const textures = this.#textures.get(key) ?? make().map((canvas) => Texture.from(canvas));
    this.#textures.set(key, textures);
    return textures;
  }
}

/** Puts an object at a place in tiles, on a whole pixel. `lift` is in pixels. */
export function place<Drawn extends Container>(object: Drawn, { x, y }: Vec2, lift = 0): Drawn {
  object.position.set(Math.round(x * TILE), Math.round(y * TILE - lift));
  return object;
}
