import { type Controls, geometry, spells, type Vec2, vec2 } from "rollcast";
import { Position } from "./components.ts";
import { graveyard } from "./map.ts";

/**
 * Gives a function that casts each ready attack at the nearest monster in sight. The page and the bot both use it.
 * It is not a system, because a command is judged by what its sender saw: the page gives the monsters as it draws them.
 */
export function autocaster(
  player: Pick<Controls, "world" | "me" | "cast">,
  monsters: () => Vec2[],
): () => void {
  // After a slow frame, a cast may wait some ticks to be predicted. Its spell must not be cast again meanwhile.
  const notBefore = new Map<string, number>();
  return () => {
    const { world, me } = player;
    const here = world.get(me, Position);
    const ready = spells
      .list(world, me)
      .filter(({ id, tags }) => tags.includes("attack") && world.tick >= (notBefore.get(id) ?? 0))
      .filter(({ id }) => spells.cooldown(world, me, id)?.charges);
    if (!here || ready.length === 0) return;

    let aim: Vec2 | undefined;
    let nearest = Math.max(...ready.map(({ range }) => range ?? 0));
    for (const at of monsters()) {
      const distance = vec2.distance(here, at);
      if (distance < nearest && geometry.lineOfSight(graveyard.walls, here, at))
        [aim, nearest] = [at, distance];
    }
    for (const { id, range, cooldown } of ready) {
      if (!aim || nearest >= (range ?? 0) || spells.check(world, me, id, { aim })) continue;
      notBefore.set(id, world.tick + world.time.ticks(cooldown));
      void player.cast(id, { aim });
    }
  };
}
