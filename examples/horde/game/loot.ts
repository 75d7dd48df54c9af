import { effect, enchantments, type Entity, field, query, raise, system, type Vec2, vec2 } from "rollcast";
import { World } from "rollcast";
import { Fallen, Health, Hero, Loot, Night, Position } from "./components.ts";
import { Progress } from "./progress.ts";

/** Tiles, before the Lodestone blessing. */
const REACH = 2;
/** With this much on the ground, a new drop replaces the farthest one, and a gem takes over its worth. */
export const MOST_LOOT = 250;

/** On the hero. The loot is gone at once, and the page shows it flying from `x` and `y`. */
export const Collected = effect("Collected", { kind: Loot.fields.kind, x: field.f32, y: field.f32 });

const lying = query({ at: Position, loot: Loot });

/** Takes away the loot that is farthest from `from`, and gives its experience. */
function clearFarthest(world: World, from: Vec2): number {
  const [{ entity, loot }] = world.query(lying).sorted(({ at }) => vec2.distance(from, at), "descending");
  world.despawn(entity);
  return loot.kind === "gem" ? loot.worth : 0;
}

export function dropLoot(world: World, at: Vec2, worth: number, monster: Entity): void {
  const cleared = world.query(lying).count >= MOST_LOOT ? clearFarthest(world, at) : 0;
  const luck = world.random.secretRoll("loot", monster, world.tick).float();
  if (luck < 0.006) world.spawn(Loot({ kind: "heart", worth: 25 }), Position(at));
  else if (luck < 0.05) world.spawn(Loot({ kind: "coin", worth }), Position(at));
  else world.spawn(Loot({ kind: "gem", worth: Math.min(worth + cleared, 1000) }), Position(at));
}

/** Clients run this too, so a gem goes in the frame in which the player reaches it. */
export const collect = system(
  "collect",
  { world: World, lying, heroes: query({ at: Position }, { with: [Hero], without: [Fallen] }) },
  ({ world, lying, heroes }) => {
    for (const hero of heroes) {
      const reach = enchantments.attribute(world, hero.entity, "reach", REACH);
      const found: Entity[] = [];
      // Columns are quicker than rows, which counts here: a rollback runs this again for each of its ticks.
      lying.runs(({ at }, start, end) => {
        for (let slot = start; slot < end; slot++) {
          const x = at.x[slot] - hero.at.x;
          const y = at.y[slot] - hero.at.y;
          if (x * x + y * y < reach * reach) found.push(lying.entityAt(slot));
        }
      });
      for (const entity of found) take(world, hero.entity, entity);
    }
  },
);

/** Experience and gold are the whole party's, so nobody has to race a friend for them. */
function take(world: World, hero: Entity, item: Entity): void {
  const { kind, worth } = world.get(item, Loot)!;
  raise(world, Collected({ kind, ...world.get(item, Position)! }), { entity: hero });
  world.despawn(item);
  if (kind === "gem") world.setResource(Night, { experience: world.getResource(Night)!.experience + worth });
  if (kind === "coin")
    for (const each of world.query(Progress))
      world.set(each, Progress, { gold: world.get(each, Progress)!.gold + worth });
  if (kind === "heart") {
    const { current, max } = world.get(hero, Health)!;
    world.set(hero, Health, { current: Math.min(max, current + worth) });
  }
}
