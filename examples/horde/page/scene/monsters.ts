import { Sprite, type Texture } from "pixi.js";
import { spellEffects, type Vec2 } from "rollcast";
import { Monster, Position } from "../../game/components.ts";
import type { HordeClient } from "../session.ts";
import type { Flashes } from "./flashes.ts";
import { place, type Stage } from "./stage.ts";

const DUST = { bat: 0xa67be0, skeleton: 0xf4f0e0, ghoul: 0x8fc45a, wraith: 0xa8f0ff, ogre: 0xd98a6a };
const [RISE_SECONDS, HIT_SECONDS] = [0.4, 0.1];

interface Drawn {
  readonly sprite: Sprite;
  readonly frames: Texture[];
  readonly white: Texture[];
  readonly dust: number;
  readonly bornAt: number;
  at: Vec2;
  hitAt: number;
}

export function drawMonsters(stage: Stage, flashes: Flashes, { view }: HordeClient): () => void {
  function crumble({ sprite, at, dust }: Drawn): void {
    if (sprite.visible) flashes.sparks(at, dust, 4);
    sprite.visible = false;
  }

  const monsters = view.bind([Position, Monster], {
    create(_entity, at, { kind }): Drawn {
      const [frames, white] = [stage.frames(kind), stage.frames(kind, { flat: "#fff" })];
      const pivot = { x: frames[0].width >> 1, y: frames[0].height };
      const sprite = stage.bodies.addChild(new Sprite({ texture: frames[0], pivot }));
      return { sprite, frames, white, dust: DUST[kind], at, bornAt: stage.now - Math.random() / 5, hitAt: 0 };
    },
    update(drawn, _entity, at, { chilledUntil }) {
      const { sprite } = drawn;
      const age = stage.now - drawn.bornAt;
      const frames = stage.now - drawn.hitAt < HIT_SECONDS ? drawn.white : drawn.frames;
      sprite.texture = frames[Math.floor(age * 5) % 2];
      sprite.zIndex = place(sprite, at, -4).y;
      if (Math.abs(at.x - drawn.at.x) > 0.008) sprite.scale.x = Math.sign(at.x - drawn.at.x);
      sprite.scale.y = Math.min(1, age / RISE_SECONDS);
      const tint = chilledUntil > view.tick ? 0x70b8ff : 0xffffff;
      if (sprite.tint !== tint) sprite.tint = tint;
      drawn.at = at;
    },
    destroy(drawn) {
      crumble(drawn);
      drawn.sprite.destroy();
    },
  });
  const drawnOf = (id: number): Drawn | undefined => monsters.objects.get(view.get(id)!);

  const stops = [
    monsters.stop,
    view.onEffect(spellEffects.Damaged, ({ first, entity, data }) => {
      const drawn = drawnOf(entity);
      if (!first || !drawn?.sprite.visible) return;
      drawn.hitAt = stage.now;
      flashes.number(drawn.at, data.amount, data.critical ? 0xffc030 : 0xffffff);
    }),
    // The player's own kill shows at once, a round trip before the server takes the body away.
    view.onEffect(spellEffects.Died, ({ status, entity }) => {
      const drawn = drawnOf(entity);
      if (drawn && status === "cancelled") drawn.sprite.visible = true;
      else if (drawn) crumble(drawn);
    }),
  ];
  return () => stops.forEach((stop) => stop());
}
