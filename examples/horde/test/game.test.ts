import assert from "node:assert/strict";
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test, type TestContext } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { type Entity, spells, vec2 } from "rollcast";
import { TestMatch } from "rollcast/testing";
import { Body, Fallen, Health, Hero, Loot, Monster, Night, Position } from "../game/components.ts";
import game from "../game/index.ts";
import { choose, experienceFor, offersTo } from "../game/levels.ts";
import { graveyard } from "../game/map.ts";
import { MOST_MONSTERS } from "../game/monsters.ts";
import { begin, NIGHT_SECONDS, PARTY_SIZE, recruit } from "../game/night.ts";
import { buy, Progress, Restored } from "../game/progress.ts";
import server from "../game/server.ts";

/** Two players at 200 ms, in a night that has begun. Time passes only when the test says so. */
async function night({ late = false } = {}) {
  const match = new TestMatch(game, { latency: 200 });
  const [ada, bo] = [match.join(), match.join()];
  assert.equal((await match.settle(ada.send(begin, { late }))).ok, true);
  const beside = (entity: Entity, x: number, y: number) =>
    Position(vec2.add(match.world.get(entity, Position)!, { x, y }));
  return { match, world: match.world, ada, bo, beside };
}

test("only the leader starts the night, and bots fill the party", async () => {
  const match = new TestMatch(game);
  const [ada, bo] = [match.join(), match.join()];
  const outcome = await match.settle(bo.send(begin, {}));
  assert.equal(!outcome.ok && outcome.reason, "not_leader");
  for (let i = 0; i < 5; i++) await match.settle(ada.send(recruit, {}));
  match.advance(3000);
  assert.equal(match.world.query(Hero).length, PARTY_SIZE);
  assert.equal(match.world.getResource(Night)!.phase, "waiting");
});

test("a kill shows before the server has heard of it, and leaves loot", async () => {
  const { match, world, ada, beside } = await night();
  const health = Health({ current: 5, max: 5 });
  const monster = world.spawn(Monster, Body, health, beside(ada.me, 0, -1));
  match.advance(500);
  void ada.cast("firebolt", { aim: world.get(monster, Position) });
  match.until(() => ada.world.get(monster, Health)?.current === 0);
  assert.equal(world.get(monster, Health)?.current, 5);
  match.until(() => !world.isAlive(monster));
  assert.equal(world.get(ada.me, Hero)!.kills, 1);
  assert.equal(world.query(Loot).length, 1);
});

test("a gem gives the party a level, and each hero one spell of those on offer", async () => {
  const { match, world, ada, bo, beside } = await night();
  world.spawn(Loot({ kind: "gem", worth: experienceFor(1) }), beside(ada.me, 0, 1));
  match.until(() => offersTo(bo.world, bo.me).length === 3);
  assert.equal((await match.settle(bo.send(choose, { spell: "might" }))).ok, false);
  const [spell, other] = offersTo(bo.world, bo.me);
  const before = spells.level(world, bo.me, spell);
  assert.equal((await match.settle(bo.send(choose, { spell }))).ok, true);
  assert.equal(spells.level(world, bo.me, spell), before + 1);
  assert.equal((await match.settle(bo.send(choose, { spell: other }))).ok, false);
});

test("a friend helps a fallen hero up, and the night is lost when all have fallen", async () => {
  const { match, world, ada, bo, beside } = await night();
  const fell = (hero: Entity) => {
    world.set(hero, Health, { current: 1 });
    const monster = world.spawn(Monster, Body, Health, beside(hero, 0, 0));
    match.until(() => world.has(hero, Fallen) || !world.isAlive(monster));
    if (world.isAlive(monster)) world.despawn(monster);
  };
  fell(ada.me);
  assert.equal(world.has(ada.me, Fallen), true);
  world.insert(bo.me, beside(ada.me, 0, 1));
  match.until(() => !world.has(ada.me, Fallen));
  fell(ada.me);
  fell(bo.me);
  assert.equal(world.getResource(Night)!.phase, "lost");
  assert.deepEqual(world.query(Monster), []);
});

test("the horde grows to a thousand, stays out of the walls, and is gone at dawn", async () => {
  const { match, world, ada, bo } = await night({ late: true });
  for (const { me } of [ada, bo]) world.set(me, Health, { current: 60_000, max: 60_000 });
  match.until(() => ada.confirmed.query(Monster).length === MOST_MONSTERS, 20_000);
  for (const monster of world.query(Monster)) {
    const { column, row } = graveyard.tileAt(world.get(monster, Position)!);
    assert.equal(graveyard.isSolid(column, row), false);
  }
  world.setResource(Night, { duskAt: world.tick - world.time.ticks(NIGHT_SECONDS) });
  match.until(() => ada.confirmed.getResource(Night)?.phase === "won");
  assert.equal(world.get(ada.me, Progress)!.best, NIGHT_SECONDS);
  assert.equal(ada.stats.desyncs, 0);
});

/** A match with the server's hooks, whose saves go to a folder of their own. */
function withSaves(context: TestContext) {
  const folder = (process.env.HORDE_SAVES = mkdtempSync(join(tmpdir(), "horde-")));
  context.after(() => rmSync(folder, { recursive: true, force: true }));
  const errors: unknown[] = [];
  const match = new TestMatch(game, { hooks: server.hooks, onError: (error) => errors.push(error) });
  /** Files take real time. */
  const until = async (holds: () => boolean) => {
    for (let tries = 0; !holds(); tries++, await sleep(10)) {
      assert.ok(tries < 2000, `never happened: ${holds}`);
      match.advance(1);
    }
  };
  return { folder, errors, match, until, auth: server.onAuth("../a secret") };
}

test("gold and blessings are there again in the next visit", async (context) => {
  const { folder, errors, match, until, auth } = withSaves(context);
  match.join();
  const ada = match.join({ auth });
  await until(() => match.world.has(ada.me, Restored));
  assert.equal((await match.settle(ada.send(buy, { blessing: "might" }))).ok, false);
  match.world.set(ada.me, Progress, { gold: 25 });
  assert.equal((await match.settle(ada.send(buy, { blessing: "might" }))).ok, true);
  await match.settle(ada.leave());

  const again = match.join({ auth });
  await until(() => match.world.has(again.me, Restored));
  const { gold, might } = match.world.get(again.me, Progress)!;
  assert.deepEqual([gold, might, errors, readdirSync(folder).length], [5, 1, [], 1]);
});

for (const damaged of ['{"gold": 12', '{"gold": 12, "might": 99}'])
  test(`the damaged save ${damaged} is reported, and not written over`, async (context) => {
    const { folder, errors, match, until, auth } = withSaves(context);
    const file = join(folder, `${(auth as { user: string }).user}.json`);
    writeFileSync(file, damaged);
    match.join();
    const ada = match.join({ auth });
    await until(() => errors.length > 0);
    await match.settle(ada.leave());
    // This visit's read waits for any write of the last one.
    match.join({ auth });
    await until(() => errors.length > 1);
    assert.ok(String(errors[0]).includes(file), String(errors[0]));
    assert.equal(readFileSync(file, "utf8"), damaged);
  });
