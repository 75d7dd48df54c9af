import { Graphics, Sprite } from "pixi.js";
import { projectiles, spellEffects, spells, vec2 } from "rollcast";
import { Hero, Position } from "../../game/components.ts";
import { pictureOf } from "../art.ts";
import type { HordeClient } from "../session.ts";
import type { Flashes } from "./flashes.ts";
import { place, type Stage, TILE } from "./stage.ts";

const [FIRE, ICE] = [0xff8a30, 0x70d0ff];

export function drawSpells(stage: Stage, flashes: Flashes, client: HordeClient): () => void {
  const { view } = client;
  const warnings = stage.magic.addChild(new Graphics());
  /** What is in the air, by a key that survives rollbacks. */
  const flying = new Map<string, { sprite: Sprite; light: Sprite; seenAt: number }>();

  function fly(key: string, spell: string, at: { x: number; y: number }, lift = 3): Sprite {
    const drawn = flying.get(key) ?? {
      sprite: stage.magic.addChild(new Sprite({ texture: stage.frames(pictureOf(spell))[0], anchor: 0.5 })),
      light: stage.lights.addChild(stage.glow(2.5, spell === "glaive" ? ICE : FIRE)),
      seenAt: 0,
    };
    flying.set(key, drawn);
    drawn.seenAt = stage.now;
    place(drawn.light, at);
    return place(drawn.sprite, at, lift);
  }

  /** A projectile is sent as its origin and heading, so ask where it is at the time that is drawn. */
  function drawFlights(): void {
    const { world } = client;
    const tick = view.predictedTick;
    for (const { cause, spell, position, direction } of projectiles(world, tick))
      fly(cause, spell.id, position).rotation =
        spell.id === "glaive" ? stage.now * 18 : vec2.angle(direction);

    warnings.clear();
    for (const caster of world.query(Hero))
      for (const { spell, rune, data, place: at, startedAt, nextRunAt } of spells.active(world, caster)) {
        if (rune !== "area" || !at) continue;
        const left = Math.max(0, (nextRunAt - tick) / (nextRunAt - startedAt));
        warnings
          .circle(at.x * TILE, at.y * TILE, Number(data.radius) * TILE)
          .stroke({ color: FIRE, alpha: 0.7 });
        fly(`${caster} ${spell.id}`, spell.id, { x: at.x + 7 * left, y: at.y }, 10 * TILE * left).scale = 2;
      }

    for (const [key, { sprite, light, seenAt }] of flying) {
      if (seenAt === stage.now) continue;
      flying.delete(key);
      sprite.destroy();
      light.destroy();
    }
  }

  const idOf = (spell: number): string | undefined => spells.numbered(client.world, spell)?.id;
  const stops = [
    view.onUpdate(drawFlights),
    view.onEffect(spellEffects.Blast, ({ first, data }) => {
      if (!first) return;
      const color = idOf(data.spell) === "frost_nova" ? ICE : FIRE;
      flashes.ring(data, data.radius, color);
      flashes.sparks(data, color, Math.ceil(4 * data.radius), data.radius * 1.2);
      if (idOf(data.spell) === "meteor") stage.shake = 5;
    }),
    view.onEffect(spellEffects.Arc, ({ first, data }) => {
      if (first) flashes.bolt(data, { x: data.toX, y: data.toY });
    }),
    view.onEffect(spellEffects.Cast, ({ first, entity, data }) => {
      const at = view.get(entity)?.get(Position);
      if (first && at && idOf(data.spell) === "dash") flashes.sparks(at, 0xffffff, 10);
    }),
  ];
  return () => stops.forEach((stop) => stop());
}
