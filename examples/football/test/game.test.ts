import assert from "node:assert/strict";
import { test } from "node:test";
import { TestMatch } from "rollcast/testing";
import { Ball, Car, Input, Kicked, Position, Score, Velocity } from "../game/components.ts";
import game from "../game/index.ts";
import { HALF_LENGTH } from "../game/pitch.ts";

test("a player kicks the ball at 200 ms, sees it at once, and is not corrected", () => {
  const match = new TestMatch(game, { latency: 200 });
  const client = match.join();
  match.until(() => client.world.getResource(Score)?.phase === "play");
  const { corrections } = client.stats;
  const kicks: string[] = [];
  client.onEffect(Kicked, ({ status }) => kicks.push(status));
  const [ball] = match.world.query(Ball);

  client.setInput({ x: 0.96, z: -0.27, boost: true });
  match.until(() => client.world.get(ball, Velocity)!.x > 10);
  assert.equal(match.world.get(ball, Position)!.x, 0, "the server's ball has not been kicked yet");
  match.advance(300);
  assert.deepEqual(kicks.slice(0, 2), ["predicted", "confirmed"]);
  assert.equal(client.stats.corrections, corrections);
});

test("a ball in the net is one goal, and a kickoff follows", () => {
  const match = new TestMatch(game);
  const { world } = match;
  match.join();
  match.until(() => world.getResource(Score)!.phase === "play");
  const [ball] = world.query(Ball);
  world.insert(ball, Position({ x: HALF_LENGTH - 3, y: 2 }), Velocity({ x: 30 }));

  match.until(() => world.getResource(Score)!.phase === "kickoff");
  assert.deepEqual([world.getResource(Score)!.blue, world.getResource(Score)!.orange], [1, 0]);
  assert.equal(world.get(ball, Position)!.x, 0);
});

test("players take the computer's cars, and it takes them back", async () => {
  const match = new TestMatch(game);
  const [first, second] = [match.join(), match.join()];
  const teams = [first, second].map(({ me }) => match.world.get(me, Car)!.team);
  assert.deepEqual(teams, ["blue", "orange"]);
  assert.equal(match.world.query(Car).length, 4);

  await match.settle(second.leave());
  match.advance(100);
  assert.deepEqual([match.world.query(Car).length, match.world.query(Car, Input).length], [4, 1]);
});

test("the computer scores", () => {
  const match = new TestMatch(game);
  match.until(() => match.world.getResource(Score)!.phase === "goal", 120_000);
});
