import assert from "node:assert/strict";
import {
  ChildOf,
  command,
  component,
  effect,
  field,
  interest,
  onServer,
  query,
  raise,
  resource,
  sync,
  system,
  World,
  write,
} from "../../shared/index.ts";
import { fieldGame, filmed, Position, xOf } from "./field.ts";
import { hear, rollbacksOf, stateFor, syncedState } from "./watching.ts";

const Scent = component("Scent", { strength: field.u8.default(3) });
const Monster = component("Monster", { health: field.i16.default(60) }, { requires: [Scent] });
const prowl = system("prowl", { all: query({ at: write(Position) }, { with: [Monster] }) }, ({ all }) => {
  for (const { at } of all) at.y += 0.05;
});
const stab = command("stab", { target: field.entity }, ({ world }, { target }) => {
  const monster = world.get(target, Monster);
  if (monster) world.set(target, Monster, { health: monster.health - 10 });
});
const horde = (more = {}) =>
  fieldGame({
    sync: [Monster, ChildOf],
    commands: [stab],
    build: (world) => world.addSystems("last", prowl, { runIf: onServer }),
    ...more,
  });

describe("what the client did not predict", () => {
  it("causes no rollback for a player who walks among 1,000 monsters that the server moves, spawns and kills", () => {
    const game = horde();
    const { match, world, client, film } = filmed(game);
    const monsters = Array.from({ length: 1000 }, (_, x) => world.spawn(Monster, Position({ x })));
    for (let round = 0; round < 20; round++) {
      client.setInput({ x: round % 2 ? 1 : -1 });
      world.despawn(monsters.shift()!);
      world.set(monsters[100], Monster, { health: round });
      monsters.push(world.spawn(Monster, Position, ChildOf({ parent: monsters[500] })));
      film(100);
    }
    client.setInput({ x: 0 });
    film(600);
    assert.equal(client.stats.rollbacks, 0);
    assert.deepEqual(syncedState(game, client.world), syncedState(game, client.confirmed));
    assert.deepEqual(client.world.get(monsters.at(-1)!, Scent), { strength: 3 });
    assert.equal(client.view.query(Monster).length, match.world.query(Monster).length);
  });

  it("leaves a predicted wound on a monster that walks on", async () => {
    const { world, client, film } = filmed(horde());
    const monster = world.spawn(Monster, Position);
    film(600);
    void client.send(stab, { target: monster });
    film(40);
    const healths = film(1000, () => client.world.get(monster, Monster)!.health);
    assert.deepEqual([[...new Set(healths)], client.stats.rollbacks], [[50], 0]);
  });

  it("is rolled back for once the game predicts it, and only that is named", () => {
    const { world, client, film } = filmed(horde({ predicted: interest.radius(Position, 50) }));
    const [near] = [1, 100].map((x) => world.spawn(Monster, Position({ x })));
    film(600);
    const rollbacks = rollbacksOf(client);
    film(500);
    assert.equal(rollbacks.length, 10);
    assert.deepEqual(
      [...new Set(rollbacks.flatMap(({ differences }) => differences.map(({ entity }) => entity)))],
      [near],
    );
  });

  it("is rolled back for once the client's own systems move it", () => {
    const { world, client, film } = filmed(fieldGame({ sync: [Monster], systems: [prowl] }));
    const [monster, born] = [world.spawn(Monster, Position), world.tick];
    film(1000);
    assert.equal(client.stats.rollbacks, 1);
    assert.ok(Math.abs(client.world.get(monster, Position)!.y - 0.05 * (client.tick - born)) < 1e-4);
  });

  it("follows a value and an entity that the server changes and changes back, with no rollback", () => {
    const game = fieldGame({ sync: [Monster], visible: interest.radius(Position, 10) });
    const { match, world, client, film } = filmed(game);
    const [first, second] = [1, 2].map((x) => world.spawn(Monster, Position({ x })));
    film(600);
    const seen: string[] = [];
    client.on("tick", () =>
      seen.push(`${client.world.get(first, Monster)!.health} ${client.world.isAlive(second)}`),
    );
    for (const [health, x] of [
      [1, 50],
      [60, 2],
    ]) {
      world.set(first, Monster, { health });
      world.set(second, Position, { x });
      film(50);
    }
    film(600);
    assert.deepEqual([seen.filter((each) => each === "1 false").length, client.stats.rollbacks], [3, 0]);
    assert.deepEqual(syncedState(game, client.world), stateFor(match, client));
  });

  for (const [how, delay] of [
    ["as predicted", 0],
    ["later than predicted", 9],
  ] as const) {
    it(`plays the one KO of a round with predict "none" once, when it ends ${how}`, () => {
      const Round = resource("Round", { over: field.bool, frames: field.int });
      const Slow = resource("Slow", { ticks: field.u8 });
      const Down = component("Down", { at: field.int });
      const Ko = effect("Ko");
      const fall = command("fall", {}, ({ world, player }) => world.insert(player, Down({ at: world.tick })));
      const referee = system("referee", { world: World }, ({ world }) => {
        const { over, frames } = world.getResource(Round)!;
        if (over) return;
        const due = world.tick - (world.getResource(Slow)?.ticks ?? 0);
        const down = world.query(Down).some((fighter) => world.get(fighter, Down)!.at <= due);
        world.setResource(Round, { over: down, frames: frames + 1 });
        if (down) raise(world, Ko());
      });
      const { world, client, film } = filmed(
        fieldGame({
          sync: [Down, sync(Round, { predict: "none" })],
          commands: [fall],
          effects: [Ko],
          systems: [referee],
          build: (world) => world.insertResource(Round),
        }),
      );
      world.insertResource(Slow({ ticks: delay }));
      const events = hear(client, Ko);
      void client.send(fall, {});
      film(1500);
      assert.deepEqual(
        events.map(({ status }) => status),
        ["predicted", "confirmed"],
      );
      assert.equal(client.world.getResource(Round)!.over, true);
    });
  }
});

describe("a client that sees a few of many entities", () => {
  it("predicts, rolls back and draws them as it would in a small world", () => {
    const run = (hidden: number) => {
      const Marks = resource("Marks", { count: field.int });
      const count = system(
        "count",
        { hurt: query({}, { changed: [Monster] }), marks: write(Marks) },
        ({ hurt, marks }) => void (marks.count += hurt.count),
      );
      const game = fieldGame({
        sync: [Monster],
        commands: [stab],
        systems: [prowl, count],
        visible: interest.radius(Position, 6),
        build: (world) => world.insertResource(Marks),
      });
      const { world, clients, client, film } = filmed(game, 2, { jitter: 30 });
      const monsters = Array.from({ length: 30 }, (_, n) => {
        for (let i = 0; i < hidden; i++) world.spawn(Position({ x: 1000 }));
        return world.spawn(Monster, Position({ x: n - 15, y: -n / 3 }));
      });
      const frames: unknown[] = [];
      for (let round = 0; round < 12; round++) {
        clients.forEach((each, i) => each.setInput({ x: (round >> i) % 3 ? 1 : -1 }));
        const [target] = client.world.query(Monster);
        if (target) void client.send(stab, { target });
        const read = (monster) => [
          xOf(client, monster),
          client.world.get(monster, Position),
          client.world.get(monster, Monster),
        ];
        frames.push(film(250, () => [monsters.map(read), client.world.getResource(Marks)]));
      }
      assert.ok(client.stats.rollbacks > 10);
      return [frames, client.stats.rollbacks];
    };
    assert.deepEqual(run(100), run(0));
  });
});
