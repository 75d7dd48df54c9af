import assert from "node:assert/strict";
import arena, { Health, Mana, Position } from "../../arena/index.ts";
import { TestMatch } from "../../loadtest/index.ts";
import { projectiles } from "../../shared/index.ts";

/** Shoots at a target that keeps turning round, and counts the fireballs that vanish and are then drawn again. */
function comebacks(limits) {
  const match = new TestMatch(arena, { latency: 200, limits });
  const [shooter, victim] = [match.join(), match.join({ predict: false })];
  match.world.set(shooter.me, Position, { x: -5, y: 0 });
  match.world.set(victim.me, Position, { x: 4, y: -1.5 });
  match.advance(1000);
  const lastDrawn = new Map<string, number>();
  let count = 0;
  for (let frame = 0; frame < 1000; frame++) {
    if (frame % 23 === 0) victim.setInput({ y: frame % 46 ? -1 : 1 });
    if (frame % 100 === 0) {
      match.world.insert(victim.me, Health);
      match.world.insert(shooter.me, Mana);
      void shooter.cast("fireball", { aim: { x: 4, y: frame % 200 ? 2 : -2 } });
    }
    match.advance(1000 / 60);
    for (const { cause } of projectiles(shooter.world)) {
      if ((lastDrawn.get(cause) ?? frame) < frame - 1) count++;
      lastDrawn.set(cause, frame);
    }
  }
  assert.equal(lastDrawn.size, 10);
  return count;
}

describe("a player's own projectile at 200 ms", () => {
  it("never vanishes and comes back, as it does with no lag compensation", () => {
    assert.equal(comebacks({}), 0);
    assert.ok(comebacks({ rewindSeconds: 0 }) > 0, "the scene provokes no wrong hit");
  });
});
