import { command, effect, type Entity, field, raise, refuse, spells, system, World, write } from "rollcast";
import { Hero, isFighting, Night } from "./components.ts";

/** What a new level can offer: the names of files in `spells/`. Each says what its levels do. */
export const UPGRADES = ["firebolt", "frost_nova", "lightning", "glaive", "meteor", "boots", "hourglass"];
export const TOP_SPELL_LEVEL = 5;
const TOP_LEVEL = UPGRADES.length * TOP_SPELL_LEVEL;

export const LevelGained = effect("LevelGained");

/** The experience that takes the party from this level to the next. */
export const experienceFor = (level: number): number => 4 + 4 * level + 2 * level * level;

export const gainLevels = system("gainLevels", { world: World, night: write(Night) }, ({ world, night }) => {
  if (night.experience < experienceFor(night.level) || night.level === TOP_LEVEL) return;
  night.experience -= experienceFor(night.level);
  night.level++;
  for (const entity of world.query(Hero)) raise(world, LevelGained(), { entity });
});

/** The spells that a hero may choose from now. They follow from a roll, so nothing is stored or sent. */
export function offersTo(world: World, entity: Entity): string[] {
  const [hero, night] = [world.get(entity, Hero), world.getResource(Night)];
  if (!hero || !night || !isFighting(world) || hero.level >= night.level) return [];
  const open = UPGRADES.filter((id) => spells.level(world, entity, id) < TOP_SPELL_LEVEL);
  return world.random.roll("offers", night.duskAt, hero.seat, hero.level).shuffled(open).slice(0, 3);
}

export function upgrade(world: World, entity: Entity, spell: string): void {
  spells.learn(world, entity, spell, spells.level(world, entity, spell) + 1);
  world.set(entity, Hero, { level: world.get(entity, Hero)!.level + 1 });
}

export const choose = command(
  "choose",
  { spell: field.string.maxLength(64) },
  ({ world, player }, { spell }) =>
    offersTo(world, player).includes(spell)
      ? upgrade(world, player, spell)
      : refuse("not_offered", "That spell is not on offer."),
);
