import { Container, Graphics, Sprite, Texture } from "pixi.js";
import { ease, type Vec2, vec2 } from "rollcast";
import { place, type Stage, TILE } from "./stage.ts";

/** Past this many, sparks and numbers are left out. */
const CROWDED = 350;

type Animate = (share: number) => void;

/** Short animations, which the rules know nothing of. */
export class Flashes {
  readonly #stage: Stage;
  readonly #playing = new Map<Container, { start: number; seconds: number; animate: Animate }>();

  constructor(stage: Stage) {
    this.#stage = stage;
  }

  /** Shows `object` for a time. `animate` gets the share of it that has passed. */
  play(object: Container, seconds: number, animate: Animate, layer = this.#stage.magic): void {
    this.#playing.set(layer.addChild(object), { start: this.#stage.now, seconds, animate });
  }

  update(): void {
    for (const [object, { start, seconds, animate }] of this.#playing) {
      const share = (this.#stage.now - start) / seconds;
      if (share < 1) animate(share);
      else if (this.#playing.delete(object)) object.destroy({ children: true, context: true });
    }
  }

  sparks(at: Vec2, tint: number, count: number, reach = 0.9): void {
    for (let i = 0; i < count && this.#playing.size < CROWDED; i++) {
      const spark = new Sprite({ texture: Texture.WHITE, tint });
      const to = vec2.add(
        at,
        vec2.scale(vec2.fromAngle(Math.random() * 7), reach * (0.4 + Math.random() * 0.6)),
      );
      this.play(spark, 0.3 + Math.random() * 0.25, (share) => {
        place(spark, vec2.lerp(at, to, ease.cubicOut(share)), 5 * Math.sin(3 * share));
        spark.setSize(share < 0.6 ? 2 : 1);
      });
    }
  }

  number(at: Vec2, amount: number, tint: number): void {
    if (this.#playing.size >= CROWDED) return;
    const digits = this.#stage.frames("digits");
    const text = String(Math.round(amount));
    const label = new Container({ tint });
    [...text].forEach((digit, i) =>
      label.addChild(new Sprite({ texture: digits[Number(digit)], x: 4 * i - 2 * text.length })),
    );
    this.play(label, 0.55, (share) => place(label, at, 12 + 8 * ease.cubicOut(share)));
  }

  /** Lights the ground for a moment. */
  light(at: Vec2, radius: number, tint: number, seconds = 0.35): void {
    const light = place(this.#stage.glow(radius, tint), at);
    this.play(light, seconds, (share) => (light.alpha = 1 - share), this.#stage.lights);
  }

  ring(at: Vec2, radius: number, color: number): void {
    const ring = place(new Graphics({ blendMode: "add" }), at);
    ring.circle(0, 0, radius * TILE).fill({ color, alpha: 0.28 });
    ring.circle(0, 0, radius * TILE).stroke({ color, width: radius > 2 ? 2 : 1 });
    this.play(ring, 0.25 + radius / 14, (share) => {
      ring.scale = 0.3 + 0.7 * ease.quarticOut(share);
      ring.alpha = 1 - share * share;
    });
    this.light(at, radius * 1.5 + 1.5, color);
  }

  bolt(from: Vec2, to: Vec2): void {
    const jitter = (share: number): number => (share % 1 === 0 ? 0 : (Math.random() - 0.5) * 9);
    const points = [0, 0.25, 0.5, 0.75, 1].map((share) => {
      const { x, y } = vec2.lerp(from, to, share);
      return { x: x * TILE + jitter(share), y: y * TILE - 3 + jitter(share) };
    });
    const bolt = new Graphics();
    bolt.poly(points, false).stroke({ color: 0xffd84a, width: 3, alpha: 0.7, join: "bevel" });
    bolt.poly(points, false).stroke({ color: 0xffffff, width: 1, join: "bevel" });
    this.play(bolt, 0.3, (share) => (bolt.alpha = 1 - share * share));
    this.light(to, 2, 0x908860);
  }
}
