import { component, type Entity, field, resource, type World } from "rollcast";

/** The direction in which a player wants to walk. */
export const Input = component("Input", { x: field.f32.range(-1, 1), y: field.f32.range(-1, 1) });

/** In tiles. Fixed numbers are what makes a thousand moving monsters cheap to send. */
const coordinate = field.fixed({ min: 0, max: 128, step: 1 / 64 });
export const Position = component("Position", { x: coordinate, y: coordinate });

/** What spells can hit. */
export const Body = component("Body", { radius: field.fixed({ min: 0, max: 2, step: 0.05 }).default(0.35) });

export const Health = component("Health", { current: field.u16.default(100), max: field.u16.default(100) });

export const Hero = component("Hero", {
  name: field.string,
  seat: field.u8,
  bot: field.bool,
  /** The party's level, less the upgrades that this hero has yet to choose. */
  level: field.u8.default(1),
  kills: field.u32,
});

/** A hero with no health. `help` counts the ticks for which a friend has stood by. */
export const Fallen = component("Fallen", { help: field.u16 });

export const Monster = component("Monster", {
  kind: field.enum("bat", "skeleton", "ghoul", "wraith", "ogre"),
  chilledUntil: field.int,
});

export const Loot = component("Loot", {
  kind: field.enum("gem", "coin", "heart"),
  worth: field.u16.default(1),
});

/** The match is in its lobby unless `phase` is "fighting". The rest tells of this night, or of the last one. */
export const Night = resource("Night", {
  phase: field.enum("waiting", "fighting", "won", "lost"),
  /** The tick of dusk, which is before the match began if the party skipped ahead. */
  duskAt: field.int,
  endedAt: field.int,
  level: field.u8.default(1),
  experience: field.u32,
});

export const isFighting = (world: World): boolean => world.getResource(Night)?.phase === "fighting";

/** Who starts the night: the first player, or the first bot if there are only bots. */
export function leaderOf(world: World): Entity | undefined {
  const rank = (entity: Entity): number => {
    const { bot, seat } = world.get(entity, Hero)!;
    return (bot ? 256 : 0) + seat;
  };
  return world.query(Hero).sort((a, b) => rank(a) - rank(b))[0];
}
