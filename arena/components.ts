import { component, Enchantable, field } from "rollcast";

const axis = field.fixed({ min: -1, max: 1, step: 1 / 64 });
/** Both fit 16 bits on the wire. */
const coordinate = field.fixed({ min: -32, max: 32 - 1 / 1024, step: 1 / 1024 });
const mana = field.fixed({ min: 0, max: 1024 - 1 / 64, step: 1 / 64 }).default(100);

/** The direction in which a player wants to walk. */
export const Input = component("Input", { x: axis, y: axis });

/** Where an entity is in the arena. */
export const Position = component("Position", { x: coordinate, y: coordinate });
/** Hit points. An entity dies when `current` reaches 0. */
export const Health = component("Health", { current: field.f32.default(500), max: field.f32.default(500) });
/** The resource that pays for spells. */
export const Mana = component("Mana", { current: mana, max: mana });
/** A player's kills and deaths. */
export const Score = component("Score", { kills: field.int, deaths: field.int });

/** Marks a player. `weapon` is the entity of its sword. */
export const Player = component(
  "Player",
  { sessionId: field.string, weapon: field.entity },
  { requires: [Position, Health, Mana, Score, Enchantable] },
);

/** A player's name, and whether it is a bot. `seat` picks its spawn point. */
export const Profile = component("Profile", { name: field.string, bot: field.bool, seat: field.u16 });

/** Marks a dead player, until the tick `respawnAt`. */
export const Dead = component("Dead", { respawnAt: field.int });

/** Marks a player's weapon, which can be enchanted. */
export const Sword = component("Sword", {}, { requires: [Enchantable] });

/** Marks a totem, which the spell `storm_totem` summons. */
export const Totem = component("Totem", {}, { requires: [Health({ current: 80, max: 80 })] });
