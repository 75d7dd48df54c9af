import { Container, Sprite, Texture } from "pixi.js";
import { vec2 } from "rollcast";
import { Bitten, RESCUE, Rescued } from "../../game/combat.ts";
import { Fallen, Health, Hero, Position } from "../../game/components.ts";
import { LevelGained } from "../../game/levels.ts";
import { robeOf } from "../art.ts";
import type { HordeClient } from "../session.ts";
import type { Flashes } from "./flashes.ts";
import { place, type Stage } from "./stage.ts";

const BAR = 14;

export function drawHeroes(stage: Stage, flashes: Flashes, { view, world }: HordeClient): () => void {
  const heroes = view.bind([Position, Hero, Health], {
    create(entity, at, { seat }) {
      // Above the horde and the darkness, so that a player never loses sight of a hero.
      const figure = stage.magic.addChild(new Container());
      const block = { texture: Texture.WHITE, x: -BAR / 2, y: 7, width: BAR, height: 2 };
      figure.addChild(
        new Sprite({ ...block, x: block.x - 1, y: 6, width: BAR + 2, height: 4, tint: 0x1a1c2c }),
      );
      return {
        figure,
        frames: stage.frames("hero", { seat }),
        sprite: figure.addChild(new Sprite({ pivot: { x: 7, y: 11 } })),
        bar: figure.addChild(new Sprite({ ...block, tint: robeOf(seat)[0] })),
        light: stage.lights.addChild(stage.glow(entity.own ? 12 : 6, entity.own ? 0x98784a : 0x504020)),
        at,
        bittenAt: 0,
      };
    },
    update(drawn, entity, at, _hero, health) {
      const { figure, sprite, bar, light, frames } = drawn;
      const fallen = entity.get(Fallen);
      const step = vec2.sub(at, drawn.at);
      drawn.at = at;
      place(figure, at);
      place(light, at);
      sprite.texture = frames[vec2.length(step) > 0.01 ? Math.floor(stage.now * 8) % 2 : 0];
      if (Math.abs(step.x) > 0.01) sprite.scale.x = Math.sign(step.x);
      sprite.angle = fallen ? 90 : 0;
      sprite.tint = fallen ? 0x8888a8 : stage.now - drawn.bittenAt < 0.12 ? 0xff5050 : 0xffffff;
      const share = fallen ? fallen.help / world.time.ticks(RESCUE.seconds) : health.current / health.max;
      bar.width = Math.ceil(BAR * share);
    },
    destroy({ figure, light }) {
      figure.destroy({ children: true });
      light.destroy();
    },
  });

  const cheer = ({ first, entity }: { first: boolean; entity: number }): void => {
    const at = view.get(entity)?.get(Position);
    if (!first || !at) return;
    flashes.ring(at, 1.5, 0xffe27a);
    flashes.sparks(at, 0xffe27a, 14, 2);
  };
  const stops = [
    heroes.stop,
    view.onEffect(LevelGained, cheer),
    view.onEffect(Rescued, cheer),
    view.onEffect(Bitten, ({ entity, data }) => {
      const hero = view.get(entity);
      const drawn = hero && heroes.objects.get(hero);
      if (!drawn) return;
      drawn.bittenAt = stage.now;
      flashes.number(drawn.at, data.amount, 0xff5050);
      if (hero.own) stage.shake = 6;
    }),
  ];
  return () => stops.forEach((stop) => stop());
}
