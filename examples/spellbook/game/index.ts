import {
  defineGame,
  enchantments,
  field,
  geometry,
  magic,
  MagicSystems,
  query,
  Spellbook,
  spells,
} from "rollcast";
import { standardRunes, sync, system, vec2, when, World } from "rollcast";
import { wanderer } from "./bot.ts";
import { Combo, Energy, Fighter, Health, Input, Mana, Position, Stats, Team } from "./components.ts";

export * from "./components.ts";

export const WALLS = [geometry.rectangle({ x: 0, y: 10 }, 12, 1)];
const RADIUS = 0.5;

const walk = system(
  "walk",
  { world: World, walkers: query({ input: Input, position: Position, health: Health }) },
  ({ world, walkers }) => {
    for (const { entity, input, position, health } of walkers) {
      if (health.current <= 0 || (input.x === 0 && input.y === 0)) continue;
      // It is 0 while the walker is rooted, taunted, feared or thrown.
      const speed = Math.max(0, enchantments.attribute(world, entity, "speed"));
      const motion = vec2.scale(vec2.clampLength(input, 1), speed * world.time.delta);
      world.set(entity, Position, geometry.slide(spells.walls(world, entity), position, motion, RADIUS));
    }
  },
);

const rest = system("rest", { world: World }, ({ world }) => {
  for (const fighter of world.query(Fighter)) {
    if (world.get(fighter, Health)?.current === 0) world.insert(fighter, Health);
    world.insert(fighter, Mana, Energy);
  }
});

export default defineGame({
  name: "spellbook",
  input: Input,
  plugins: [
    magic({
      plugins: [standardRunes({ health: Health })],
      mana: Mana,
      resources: { energy: Energy, combo: Combo },
      stats: Stats,
      stealth: true,
      position: Position,
      body: Health,
      radius: RADIUS,
      walls: WALLS,
      team: (world, player) => world.get(player, Team)?.side,
    }),
  ],
  sync: [
    sync(Position, { interpolate: true, teleport: 3, rewind: true }),
    Fighter,
    Team,
    Health,
    Mana,
    Energy,
    Combo,
    Stats,
  ],
  joinOptions: { passives: field.list(field.string.maxLength(64)).maxLength(8).default([]) },

  build(world) {
    world.addSystems("update", walk, { before: MagicSystems });
    world.addSystems("update", rest, { after: MagicSystems, runIf: when.every(20) });
  },

  /** A fighter knows every spell that can be cast, and the passives that it asks for. A bot has half of them. */
  onJoin(world, { entity, options, bot }) {
    const seat = world.query(Fighter).length;
    const known = spells
      .list(world)
      .filter(
        ({ id, passive }, i) =>
          passive.length === 0 || options.passives.includes(id) || (bot && (i + seat) % 2 === 0),
      );
    world.insert(
      entity,
      Fighter,
      Team({ side: seat % 2 }),
      Position({ x: 4 * (seat % 2), y: -2 * Math.floor(seat / 2) }),
    );
    world.insert(entity, Spellbook({ spells: known.map(({ id }) => id) }));
  },

  bot: wanderer,
  files: { base: import.meta.url, spells: "../spells" },
});
