import { projectiles, spells, vec2 } from "rollcast";
import { Player } from "../index.ts";
import { lookOf } from "./looks.ts";
import { type ArenaClient, shownWorld } from "./session.ts";
import type { Stage } from "./stage.ts";

/** Another's projectile starts where its caster is drawn, and soon joins the timeline in which it can be dodged. */
const CATCH_UP_HALF_LIFE_MS = 70;

/** Draws what is on its way: projectiles, and the places where areas are about to open. */
export class Flights {
  readonly #stage: Stage;
  readonly #client: ArenaClient;
  /** By cause. */
  #firstSeen = new Map<string, number>();

  constructor(stage: Stage, client: ArenaClient) {
    this.#stage = stage;
    this.#client = client;
  }

  drawWarnings(): void {
    const world = shownWorld(this.#client);
    const { predictedTick } = this.#client.view;
    for (const caster of world.query(Player)) {
      for (const { spell, rune, data, place, startedAt, nextRunAt } of spells.active(world, caster)) {
        if (rune !== "area" || !place || typeof data.radius !== "number") continue;
        const share = Math.min(1, Math.max(0, (predictedTick - startedAt) / (nextRunAt - startedAt)));
        const { colour } = lookOf(spell);
        this.#stage.disc(place, data.radius, colour, 0.1);
        this.#stage.disc(place, data.radius * share, colour, 0.2);
        this.#stage.ring(place, data.radius, 0.08, colour, 0.9);
      }
    }
  }

  drawProjectiles(): void {
    const stage = this.#stage;
    const { view, me } = this.#client;
    const world = shownWorld(this.#client);
    const earlier = projectiles(world, view.tick);
    const seen = new Map<string, number>();
    projectiles(world, view.predictedTick).forEach(
      ({ cause, caster, position, direction, radius, spell }, i) => {
        const since = this.#firstSeen.get(cause) ?? stage.now;
        seen.set(cause, since);
        const age = stage.now - since;
        const at = vec2.lerp(
          position,
          earlier[i].position,
          caster === me ? 0 : 0.5 ** (age / CATCH_UP_HALF_LIFE_MS),
        );
        const { colour } = lookOf(spell);
        const side = vec2.scale(vec2.perp(direction), radius);
        const tail = vec2.sub(at, vec2.scale(direction, Math.min(7 * radius, age / 40)));
        stage.polygon([vec2.add(at, side), tail, vec2.sub(at, side)], colour, 0.55);
        stage.disc(at, radius * 1.8, colour, 0.2);
        stage.disc(at, radius, colour);
        stage.disc(at, radius * 0.5, "#fffbe8");
      },
    );
    this.#firstSeen = seen;
  }
}
