import assert from "node:assert/strict";
import { test } from "node:test";
import { TestMatch } from "rollcast/testing";
import { Purse } from "../game/components.ts";
import game from "../game/index.ts";

test("a swipe shows at once at 200 ms, and the server agrees", async () => {
  // A whole match in memory. Time passes only when the test says so.
  const match = new TestMatch(game, { latency: 200 });
  const [thief, victim] = [match.join(), match.join()];
  match.advance(500);
  const before = match.world.get(victim.me, Purse)!.coins;

  const swipe = thief.cast("swipe", { targets: [victim.me] });
  match.advance(40);
  const predicted = thief.world.get(victim.me, Purse)!.coins;
  assert.ok(predicted < before);
  assert.equal(match.world.get(victim.me, Purse)!.coins, before);

  assert.equal((await match.settle(swipe)).ok, true);
  assert.equal(match.world.get(victim.me, Purse)!.coins, predicted);

  const again = await match.settle(thief.cast("swipe", { targets: [victim.me] }));
  assert.equal(!again.ok && again.reason, "cooldown");
});
