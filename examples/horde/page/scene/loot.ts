import { Sprite } from "pixi.js";
import { ease, vec2 } from "rollcast";
import { Loot, Position } from "../../game/components.ts";
import { Collected } from "../../game/loot.ts";
import type { HordeClient } from "../session.ts";
import type { Flashes } from "./flashes.ts";
import { place, type Stage } from "./stage.ts";

/** A gem of this worth is drawn as a jewel. */
const JEWEL = 10;

export function drawLoot(stage: Stage, flashes: Flashes, { view }: HordeClient): () => void {
  const pictures = {
    gem: stage.frames("gem"),
    jewel: stage.frames("jewel"),
    coin: stage.frames("coin"),
    heart: stage.frames("heart"),
  };
  const loot = view.bind([Position, Loot], {
    create: () => stage.ground.addChild(new Sprite({ pivot: 3 })),
    update(sprite, _entity, at, { kind, worth }) {
      const frames = pictures[kind === "gem" && worth >= JEWEL ? "jewel" : kind];
      const beat = Math.floor(stage.now * 3 + at.x);
      sprite.texture = frames[beat % frames.length];
      place(sprite, at, beat % 2);
    },
    destroy: (sprite) => sprite.destroy(),
  });
  const stopFlying = view.onEffect(Collected, ({ first, entity, data }) => {
    const hero = view.get(entity);
    if (!first || !hero) return;
    const sprite = new Sprite({ texture: pictures[data.kind][0], pivot: 3 });
    flashes.play(sprite, 0.3, (share) =>
      place(sprite, vec2.lerp(data, hero.get(Position) ?? data, ease.backIn(share))),
    );
  });
  return () => {
    loot.stop();
    stopFlying();
  };
}
