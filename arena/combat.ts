import {
  type EnchantmentData,
  enchantments,
  type Entity,
  type GamePlugin,
  isPredicting,
  Killed,
  magic,
  MagicSystems,
  observer,
  ownerOf,
  query,
  serverEffect,
  spellEffects,
  spells,
  standardRunes,
  system,
  when,
  World,
  write,
} from "rollcast";
import { Dead, Health, Mana, Position, Profile, Score, Totem } from "./components.ts";
import { BODY_RADIUS, spawnPoint, WALLS } from "./map.ts";

const RESPAWN_SECONDS = 3;
const NEARLY_DEAD = 10;
const MANA_PER_SECOND = 10;

/** On every player's sword. */
export const BURNING_AURA = {
  name: "Burning Aura",
  description: "Your sword sears a foe for 8 a second.",
  trigger: "on_demand",
  range: 16,
  lag_compensated: true,
  cooldown: 1,
  runes: [{ type: "damage", amount: 8, damage_type: "fire", interval: 1, count: 2 }],
} satisfies EnchantmentData;

/** A client predicts the last blow, but leaves the death to the server, so that it is never shown and undone. */
const isDown = (world: World, entity: Entity): boolean =>
  world.has(entity, Dead) || (isPredicting(world) && world.get(entity, Health)?.current === 0);

/** Someone else may well have been first, so a blow that leaves a foe this weak shows only once it is certain. */
const lastBlows = serverEffect(
  spellEffects.Damaged,
  (world, { entity }) => (world.get(entity, Health)?.current ?? 0) < NEARLY_DEAD,
);

/**
 * A totem shocks a player in the present. Drawn in the past, it would strike before it appears. A foe that the player
 * hooks or throws would stand still for a round trip after the hit.
 */
const isDrawnInPresent = (world: World, me: Entity, entity: Entity): boolean =>
  world.has(entity, Totem) || spells.mover(world, entity) === me;

const die = observer("die", Killed, ({ entity, data }, world) => {
  const score = world.get(entity, Score);
  if (!score || isPredicting(world)) return;
  world.insert(entity, Dead({ respawnAt: world.tick + world.time.ticks(RESPAWN_SECONDS) }));
  world.set(entity, Score, { deaths: score.deaths + 1 });
  spells.interrupt(world, entity);
  enchantments.remove(world, entity);

  const killer = ownerOf(world, data.killer);
  const kills = world.get(killer, Score)?.kills;
  if (killer !== entity && kills !== undefined) world.set(killer, Score, { kills: kills + 1 });
});

const respawn = system(
  "respawn",
  { world: World, fallen: query({ dead: Dead, profile: Profile }) },
  ({ world, fallen }) => {
    for (const { entity, dead, profile } of fallen) {
      if (world.tick < dead.respawnAt) continue;
      world.remove(entity, Dead);
      world.insert(entity, Health, Mana, Position(spawnPoint(profile.seat)));
    }
  },
);

/** Mana comes back a whole point at a time, so that it is not in every patch. */
const regainMana = system("regainMana", { casters: query({ mana: write(Mana) }) }, ({ casters }) => {
  for (const { mana } of casters)
    if (mana.current < mana.max) mana.current = Math.min(mana.max, mana.current + 1);
});

export const combat: GamePlugin = {
  name: "combat",
  plugins: [
    magic({
      plugins: [standardRunes({ health: Health, summons: { totem: Totem } })],
      mana: Mana,
      position: Position,
      body: Health,
      radius: BODY_RADIUS,
      walls: WALLS,
      isDead: isDown,
    }),
  ],
  serverEffects: [spellEffects.Died, lastBlows],
  sync: [Health, Mana, Dead, Totem],
  predicted: isDrawnInPresent,
  build(world) {
    world.addObservers(die);
    world.addSystems("update", respawn, { after: MagicSystems });
    world.addSystems("update", regainMana, { after: respawn, runIf: when.every(1 / MANA_PER_SECOND) });
  },
};
