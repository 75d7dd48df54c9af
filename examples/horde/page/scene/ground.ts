import { Sprite, Texture } from "pixi.js";
import { graveyard, placesOf } from "../../game/map.ts";
import { canvasOf } from "../art.ts";
import { place, type Stage, TILE } from "./stage.ts";

/** Paints the map's layers once, into one texture. */
export async function paintMap(): Promise<Sprite> {
  const image = Object.assign(new Image(), { src: "tiles.png" });
  await image.decode();
  const { width, height, layers } = graveyard;
  const context = canvasOf(width * TILE, height * TILE);
  for (const { tiles, opacity } of layers.filter(({ visible }) => visible)) {
    context.globalAlpha = opacity;
    tiles.forEach((tile, i) => {
      if (!tile) return;
      const { frame, flipX, flipY, flipDiagonal } = tile;
      const [x, y] = [((i % width) + 0.5) * TILE, (Math.floor(i / width) + 0.5) * TILE];
      context.setTransform(flipX ? -1 : 1, 0, 0, flipY ? -1 : 1, x, y);
      if (flipDiagonal) context.transform(0, 1, 1, 0, 0, 0);
      context.drawImage(image, frame.x, frame.y, frame.width, frame.height, -TILE / 2, -TILE / 2, TILE, TILE);
    });
  }
  return new Sprite(Texture.from(context.canvas));
}

/** Lights the map's fires, and gives what makes them flicker in each frame. */
export function lightFires(stage: Stage): () => void {
  const frames = stage.frames("flame");
  const fires = placesOf("fire").map((at) => ({
    flame: stage.magic.addChild(place(new Sprite({ texture: frames[0], pivot: { x: 4, y: 8 } }), at)),
    light: stage.lights.addChild(place(stage.glow(6, 0xf08c00), at)),
  }));
  return () =>
    fires.forEach(({ flame, light }, i) => {
      flame.texture = frames[Math.floor(stage.now * 7 + i) % 2];
      light.alpha = 0.9 + 0.05 * (Math.sin(stage.now * 9 + i) + Math.sin(stage.now * 23 + i));
    });
}
