import {
  component,
  Enchantable,
  enchantments,
  field,
  geometry,
  Killed,
  magic,
  MagicSystems,
  observer,
  query,
  type SpellData,
  spells,
  standardRunes,
  system,
  vec2,
  World,
  write,
} from "../../../shared/index.ts";
import type { Figures } from "./list.ts";

const CASTERS = 20;
const TICKS_BETWEEN_CASTS = 10;
const WARM_UP_TICKS = 600;
const MEASURE_TICKS = 1200;
/** The field grows with the horde, so a spell hits about as many in a large battle as in a small one. */
const AREA_PER_MONSTER = 10;
const WALLS = 36;
const RADIUS = 0.5;
const SPEED = 3;

const Position = component("Position", { x: field.f32, y: field.f32 });
const Health = component("Health", { current: field.f32.default(60), max: field.f32.default(60) });
const Monster = component("Monster", { x: field.f32, y: field.f32 });

const hurt = { type: "damage", amount: 6 };
const burn = { type: "status", effect: { kind: "burn" }, duration_secs: 8 };
const slow = { type: "status", effect: { kind: "slow" }, duration_secs: 8 };
const SPELLS: SpellData[] = Object.entries({
  fireball: { type: "projectile", speed: 20, runes: [{ type: "area", radius: 3, runes: [hurt, burn] }] },
  volley: { type: "projectile", speed: 15, pellets: 5, spread: 40, runes: [hurt, slow] },
  blast: { type: "area", radius: 4, runes: [hurt, slow, { type: "push", distance: 1 }] },
  ray: { type: "beam", range: 20, pierce: 3, runes: [hurt, burn] },
  arc: { type: "chain", jumps: 4, radius: 5, runes: [hurt] },
}).map(([id, rune]) => ({ id, name: id, runes: [rune] }));

/** Monsters that walk among walls, while casters hit them with projectiles, areas, beams and chains. */
export function battle(monsters: number): World {
  const size = Math.sqrt(monsters * AREA_PER_MONSTER);
  const world = new World({ seed: 1 });
  const somewhere = (...keys: (string | number)[]): { x: number; y: number } => {
    const roll = world.random.roll(...keys);
    return { x: roll.range(0, size), y: roll.range(0, size) };
  };
  const walls = Array.from({ length: WALLS }, (_, i) =>
    i % 3 === 0
      ? geometry.circle(somewhere("wall", i), size / 50)
      : geometry.rectangle(somewhere("wall", i), size / 10, 1, i),
  );
  const spawnMonster = (key: number): void =>
    void world.spawn(Monster(somewhere("goal", key)), Position(somewhere("at", key)), Health, Enchantable);
  const casters = Array.from({ length: CASTERS }, (_, i) => world.spawn(Position(somewhere("caster", i))));

  const horde = query({ at: write(Position), goal: write(Monster) });
  const walk = system("walk", { horde }, ({ horde }) => {
    for (const { entity, at, goal } of horde) {
      const from = { x: at.x, y: at.y };
      const way = { x: goal.x - from.x, y: goal.y - from.y };
      if (vec2.length(way) < 1) Object.assign(goal, somewhere("goal", entity, world.tick));
      const step = enchantments.attribute(world, entity, "speed", SPEED) * world.time.delta;
      const to = geometry.slide(walls, from, vec2.clampLength(way, step), RADIUS);
      at.x = to.x;
      at.y = to.y;
    }
  });
  const cast = system("cast", {}, () =>
    casters.forEach((caster, i) => {
      const turn = (world.tick + i) / TICKS_BETWEEN_CASTS;
      if (!Number.isInteger(turn)) return;
      const aim = somewhere("aim", i, world.tick);
      const refusal = spells.cast(world, caster, SPELLS[(turn + i) % SPELLS.length].id, { aim });
      if (refusal) throw new Error(refusal.message);
    }),
  );
  const replace = observer("replace", Killed, ({ entity }) => {
    world.despawn(entity);
    spawnMonster(entity + monsters);
  });

  const plugins = [standardRunes({ health: Health })];
  world.addPlugins(
    magic({ plugins, spells: SPELLS, position: Position, body: Health, radius: RADIUS, walls }),
  );
  world.addObservers(replace).addSystems("update", [walk, cast], { chain: true, before: MagicSystems });
  for (let i = 0; i < monsters; i++) spawnMonster(i);
  return world;
}

export const methods = {
  /** The CPU time of a tick, and how many statuses the monsters carry at the end. */
  measure(monsters: number): Figures {
    const world = battle(monsters);
    for (let i = 0; i < WARM_UP_TICKS; i++) world.runTick();
    const start = process.cpuUsage();
    for (let i = 0; i < MEASURE_TICKS; i++) world.runTick();
    const { user, system } = process.cpuUsage(start);
    const statuses = world.query(Monster).flatMap((monster) => enchantments.list(world, monster)).length;
    return { tickMicroseconds: (user + system) / MEASURE_TICKS, statuses };
  },
};
