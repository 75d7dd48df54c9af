import arena, { Health, Mana, Position } from "../../arena/index.ts";
import { BODY_RADIUS } from "../../arena/map.ts";
import { TestMatch } from "../../loadtest/index.ts";
import { Roll } from "../../shared/ecs/schedule/random.ts";
import { spellEffects, vec2 } from "../../shared/index.ts";

const FRAME_MS = 1000 / 60;
const FIREBALL = { speed: 26, radius: 0.4 };
/** A burst is away from its victim if this much room is drawn between the two. */
const AWAY = 0.5;

/**
 * A shooter leads a target that strafes at random, going only by its own screen. Counts the direct hits, and on
 * the screens of the shooter, the victim and an onlooker, those that burst away from the victim.
 */
export function ledShots({ latency, jitter = 0, shots, seed = 1, limits = {} }) {
  let hits = 0;
  const afterTick = (_, { effects }) => {
    hits += effects.filter(
      ({ type, entity }) => type === spellEffects.Impact && entity === clients[1].me,
    ).length;
  };
  const match = new TestMatch(arena, { latency, jitter, seed, limits, hooks: { afterTick } });
  const clients = [match.join(), match.join(), match.join()];
  const [shooter, victim] = clients;
  match.world.set(shooter.me, Position, { x: -5, y: 0 });
  match.world.set(victim.me, Position, { x: 4, y: 0 });
  match.world.set(clients[2].me, Position, { x: -20, y: 0 });
  const screens = clients.map((client) => {
    const screen = { bursts: 0, away: 0, fresh: [] as any[] };
    // As the arena's page does.
    client.onEffect(
      spellEffects.Impact,
      (event) => event.first && event.entity === victim.me && screen.fresh.push(event.data),
    );
    return screen;
  });
  const roll = new Roll(seed, ["strafe"]);
  let [heading, turnAt] = [1, 0];
  const drawn = (client, entity) => client.view.get(entity).get(Position);
  const frame = () => {
    const { y } = victim.world.get(victim.me, Position)!;
    if (match.now >= turnAt || y * heading > 8) {
      victim.setInput({ y: (heading = -heading) });
      turnAt = match.now + roll.range(700, 2000);
    }
    match.advance(FRAME_MS);
    clients.forEach((client, i) => {
      client.view.update();
      for (const at of screens[i].fresh.splice(0)) {
        screens[i].bursts++;
        if (vec2.distance(at, drawn(client, victim.me)) > BODY_RADIUS + FIREBALL.radius + AWAY)
          screens[i].away++;
      }
    });
  };
  const film = (frames) => Array.from({ length: frames }, frame);
  film(120);
  for (let shot = 0; shot < shots; shot++) {
    match.world.insert(victim.me, Health);
    match.world.insert(shooter.me, Mana);
    film(roll.int(95, 115));
    const before = drawn(shooter, victim.me);
    frame();
    const [here, there] = [drawn(shooter, shooter.me), drawn(shooter, victim.me)];
    const velocity = vec2.scale(vec2.sub(there, before), 60);
    let aim = there;
    for (let i = 0; i < 4; i++)
      aim = vec2.add(there, vec2.scale(velocity, vec2.distance(here, aim) / FIREBALL.speed));
    void shooter.cast("fireball", { aim });
  }
  film(120);
  const [onShooter, onVictim, onOnlooker] = screens.map(({ bursts, away }) => ({ bursts, away }));
  return { hits, onShooter, onVictim, onOnlooker };
}
