// A co-op game: four heroes, and monsters that run at the nearest one. It is written with rows, as the manual teaches.

import { component, defineGame, field, type Game, query, Random, sync } from "../../../shared/index.ts";
import { system, Time, vec2, type Vec2, write } from "../../../shared/index.ts";
import { Stick, wanderer } from "./stick.ts";

const REACH = 100;
const HERO_SPEED = 7;
const FULL_HEALTH = 60;
const AURA = { radius: 3, damage: 20, everyTicks: 15 };

const Hero = component("Hero");
const Monster = component("Monster", { speed: field.f32 });
const Health = component("Health", { current: field.i16.default(FULL_HEALTH) });

export interface HordeOptions {
  readonly monsters: number;
  /** Whether positions are `f32`, and not `fixed`. */
  readonly floats?: boolean;
}

export function hordeGame({ monsters, floats }: HordeOptions): Game<typeof Stick.fields> {
  const coordinate = floats ? field.f32 : field.fixed({ min: -128, max: 128 - 1 / 256, step: 1 / 256 });
  const Position = component("Position", { x: coordinate, y: coordinate });
  const heroes = query({ at: Position }, { with: [Hero] });
  const horde = query({ at: write(Position), monster: Monster, health: write(Health) });

  const walk = system(
    "walk",
    { rows: query({ at: write(Position), stick: Stick }), time: Time },
    ({ rows, time }) => {
      for (const { at, stick } of rows) {
        at.x = Math.max(-REACH, Math.min(REACH, at.x + stick.x * HERO_SPEED * time.delta));
        at.y = Math.max(-REACH, Math.min(REACH, at.y + stick.y * HERO_SPEED * time.delta));
      }
    },
  );

  const hunt = system("hunt", { heroes, horde, time: Time }, ({ heroes, horde, time }) => {
    const targets = Array.from(heroes, ({ at }) => at);
    for (const { at, monster } of horde) {
      let nearest: Vec2 | undefined;
      let distance = Infinity;
      for (const target of targets) {
        const away = vec2.distance(target, at);
        if (away >= distance) continue;
        nearest = target;
        distance = away;
      }
      if (nearest === undefined || distance < 0.5) continue;
      const share = (monster.speed * time.delta) / distance;
      at.x += (nearest.x - at.x) * share;
      at.y += (nearest.y - at.y) * share;
    }
  });

  const scorch = system(
    "scorch",
    { heroes, horde, time: Time, random: Random },
    ({ heroes, horde, time, random }) => {
      if (time.tick % AURA.everyTicks !== 0) return;
      const auras = Array.from(heroes, ({ at }) => at);
      for (const { entity, at, health } of horde) {
        if (auras.some((aura) => vec2.distance(aura, at) < AURA.radius)) health.current -= AURA.damage;
        if (health.current > 0) continue;
        const roll = random.roll("respawn", entity, time.tick);
        Object.assign(at, { x: roll.range(-REACH, REACH), y: roll.range(-REACH, REACH) });
        health.current = FULL_HEALTH;
      }
    },
  );

  return defineGame({
    name: "horde",
    maxPlayers: 4,
    input: Stick,
    sync: [sync(Position, { interpolate: true, teleport: 4 }), Hero, Monster, Health],
    build(world) {
      world.addSystems("update", [walk, hunt, scorch], { chain: true });
      for (let i = 0; i < monsters; i++) {
        const roll = world.random.roll("monster", i);
        const at = Position({ x: roll.range(-REACH, REACH), y: roll.range(-REACH, REACH) });
        world.spawn(at, Health, Monster({ speed: roll.range(2, 4) }));
      }
    },
    onJoin: (world, { entity }) => world.insert(entity, Hero, Position),
    bot: wanderer,
  });
}
