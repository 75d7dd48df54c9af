import { effect, enchantments, field, isPredicting, Killed, observer, query, raise, rune } from "rollcast";
import { system, vec2, World, write } from "rollcast";
import { Body, Fallen, Health, Hero, Monster, Position } from "./components.ts";
import { dropLoot } from "./loot.ts";
import { KINDS } from "./monsters.ts";

export const BITE_SECONDS = 0.3;
/** However many monsters touch a hero, they take no more than this at once. */
const WORST_BITE = 14;
export const RESCUE = { reach: 2, seconds: 2 };

export const Bitten = effect("Bitten", { amount: field.u8 });
export const Rescued = effect("Rescued");

/** The `status` rune can slow too, but it spawns an enchantment for each victim. This writes one number. */
export const chill = rune("chill", {
  description: "Slows each monster.",
  fields: { seconds: field.f32.range(0, 60) },
  run({ world, targets }, { seconds }) {
    const chilledUntil = world.tick + world.time.ticks(seconds);
    for (const target of targets)
      if (world.has(target, Monster)) world.set(target, Monster, { chilledUntil });
  },
});

/** A client predicts the blow, and leaves the body and its loot to the server. */
export const slay = observer("slay", Killed, ({ entity, data }, world) => {
  const monster = world.get(entity, Monster);
  if (!monster || isPredicting(world)) return;
  const hero = world.get(data.killer, Hero);
  if (hero) world.set(data.killer, Hero, { kills: hero.kills + 1 });
  dropLoot(world, world.get(entity, Position)!, KINDS[monster.kind].experience, entity);
  world.despawn(entity);
});

const standing = query({ at: Position, health: write(Health) }, { with: [Hero], without: [Fallen] });

export const bite = system(
  "bite",
  { world: World, heroes: standing, monsters: query({ at: Position, body: Body, monster: Monster }) },
  ({ world, heroes, monsters }) => {
    const horde = [...monsters];
    for (const { entity, at, health } of [...heroes]) {
      if (enchantments.has(world, entity, "Dashing")) continue;
      const touching = horde.filter((each) => vec2.distance(at, each.at) < each.body.radius + 0.2);
      const bites = touching.reduce((sum, { monster }) => sum + KINDS[monster.kind].bite, 0);
      const amount = Math.min(bites, WORST_BITE, health.current);
      if (amount === 0) continue;
      health.current -= amount;
      raise(world, Bitten({ amount }), { entity });
      if (health.current > 0) continue;
      world.insert(entity, Fallen);
      world.trigger(Killed({ killer: 0 }), entity);
    }
  },
);

/** A fallen hero gets up when a friend has stood by for long enough. */
export const rescue = system(
  "rescue",
  { world: World, heroes: standing, down: query({ at: Position, health: Health, fallen: write(Fallen) }) },
  ({ world, heroes, down }) => {
    for (const { entity, at, health, fallen } of [...down]) {
      if ([...heroes].some((friend) => vec2.distance(at, friend.at) < RESCUE.reach)) fallen.help++;
      if (fallen.help < world.time.ticks(RESCUE.seconds)) continue;
      world.remove(entity, Fallen);
      world.set(entity, Health, { current: Math.ceil(health.max / 2) });
      raise(world, Rescued(), { entity });
    }
  },
);
