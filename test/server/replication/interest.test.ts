import assert from "node:assert/strict";
import { TestMatch } from "../../../loadtest/index.ts";
import { Roll } from "../../../shared/ecs/schedule/random.ts";
import {
  ChildOf,
  command,
  component,
  defineGame,
  effect,
  field,
  interest,
  Owner,
  raise,
} from "../../../shared/index.ts";
import { hear, stateFor, syncedState } from "../../client-sdk/watching.ts";
import { joinStock } from "./stock.ts";

const Position = component("Position", { x: field.f64, y: field.f64, z: field.f64 });
const Team = component("Team", { side: field.u8 });
const Thing = component("Thing", { worth: field.u8 });
const Cloaked = component("Cloaked");
const Ping = effect("Ping");
const Named = component("Named", { target: field.entity });
const name = command("name", { target: field.entity }, ({ world, player }, { target }) =>
  world.insert(player, Named({ target })),
);

const gameOf = (changes) =>
  defineGame({
    name: "seen",
    spectators: true,
    sync: [Position, Team, Thing, ChildOf],
    commands: [name],
    effects: [Ping],
    onJoin: (world, { entity }) => world.insert(entity, Position, Team({ side: entity % 2 })),
    ...changes,
  });

function start(changes) {
  const match = new TestMatch(gameOf(changes));
  const client = match.join({ predict: false });
  const at = (x, ...more) => match.world.spawn(Thing, Position({ x }), more);
  const held = (ms = 50) => (match.advance(ms), client.confirmed.query(Thing));
  return { match, world: match.world, client, at, held };
}

const near = interest.radius(Position, 10);
const team = interest.team(Team, "side");
const uncloaked = (world, _viewer, entity) => !world.has(entity, Cloaked);
const RULES = {
  "a radius": near,
  "a sphere": interest.radius(Position, 10, { axes: ["x", "y", "z"] }),
  "a radius on the ground plane": interest.radius(Position, 10, { axes: ["x", "z"] }),
  "a radius of nothing": interest.radius(Position, 0),
  "an endless radius": interest.radius(Position, Infinity),
  "a team": team,
  "a team or a radius": interest.any(team, near),
  "teammates, a radius, and all for a spectator": interest.any(
    near,
    interest.team(Team, "side", { neutrals: false }),
    interest.spectators(),
  ),
  "a radius and a game's rule": interest.all(uncloaked, near),
  "rules within rules": interest.any(
    interest.all(near, uncloaked),
    interest.all(team, interest.radius(Position, 25)),
  ),
};

describe("a rule of interest", () => {
  it("can show far teammates without far neutrals, and everything to a spectator", () => {
    const { match, world, client, at, held } = start({
      visible: RULES["teammates, a radius, and all for a spectator"],
    });
    const { side } = world.get(client.me, Team)!;
    const things = [at(5), at(50, Team({ side })), at(50), at(50, Team({ side: 2 }))];
    assert.deepEqual(held(), things.slice(0, 2));
    assert.deepEqual(match.join({ spectator: true }).confirmed.query(Thing), things);
  });

  for (const [what, visible] of Object.entries(RULES)) {
    it(`sends exactly what passes it: ${what}`, () => {
      const match = new TestMatch(gameOf({ visible }));
      const { world } = match;
      const roll = new Roll(5, [what]);
      const clients = [
        match.join({ predict: false }),
        match.join({ predict: false }),
        match.join({ spectator: true, predict: false }),
      ];
      const things = [clients[0].me, clients[1].me];
      // Whole numbers put many exactly on the edge.
      const place = () =>
        Position(
          roll.chance(0.03)
            ? { x: 1e300, y: -1e15 }
            : { x: roll.int(-14, 14), y: roll.int(-14, 14), z: roll.int(-9, 9) },
        );
      for (let round = 0; round < 25; round++) {
        for (let i = 0; i < 25; i++) {
          const [thing, other] = [roll.pick(things)!, roll.pick(things)!];
          const way = roll.int(0, 11);
          if (way < 3)
            things.push(world.spawn(roll.chance(0.9) ? [Thing] : [], roll.chance(0.9) ? [place()] : []));
          else if (!world.isAlive(thing) || !world.isAlive(other)) continue;
          else if (way < 6) world.insert(thing, place());
          else if (way === 6) world.insert(thing, Team({ side: roll.int(0, 2) }));
          else if (way === 7) world.insert(thing, Cloaked);
          else if (way === 8) things.push(world.spawn(Thing, ChildOf({ parent: other })));
          else if (way === 9) world.insert(thing, Owner({ player: roll.pick(things.slice(0, 2))! }));
          else if (things.indexOf(thing) > 1) world.despawn(thing);
        }
        match.advance(50);
        for (const client of clients)
          assert.deepEqual(syncedState(match.authority.game, client.confirmed), stateFor(match, client));
      }
    });
  }

  it("asks a game's own rule only about what is within the radius that it is combined with", () => {
    const asked = new Set();
    const { at, held } = start({
      visible: interest.all((_world, _viewer, entity) => asked.add(entity).size > 0, near),
    });
    const close = at(3);
    for (let i = 0; i < 100; i++) at(11 + i);
    assert.deepEqual([held(), [...asked]], [[close], [close]]);
  });

  it("says what is wrong with its options", () => {
    assert.throws(
      () => interest.radius(Position, 5, { axes: ["x", "w"] }),
      /two or three number fields of Position/,
    );
    assert.throws(() => interest.radius(Position, 5, { margin: -1 }), /0 or more/);
    assert.throws(() => interest.radius(Position, 5, { margn: 1 } as any), /did you mean "margin"/);
    assert.throws(() => interest.any(), /one or more rules/);
    assert.throws(
      () => gameOf({ budget: { entities: 5 } }),
      /needs a "priority" function, or an interest.radius/,
    );
    assert.throws(
      () => gameOf({ visible: near, budget: { entities: 0.5 } }),
      /budget.entities must be a whole number/,
    );
  });
});

describe("a margin", () => {
  const visible = interest.radius(Position, 10, { margin: 3 });

  it("keeps an entity that the client has, and lets in none", () => {
    const { world, at, held } = start({ visible });
    const thing = at(12);
    const seen = [12, 10, 13, 13.5, 12].map((x) => (world.set(thing, Position, { x }), held().length));
    assert.deepEqual(seen, [0, 1, 1, 0, 0]);
  });

  it("brings the effects of what is kept, and changes nothing about a command", async () => {
    const { match, world, client, at, held } = start({ visible });
    const [kept, stranger, fled] = [at(5), at(12), at(5)];
    const events = hear(client, Ping);
    held();
    world.set(kept, Position, { x: 12 });
    world.set(fled, Position, { x: 50 });
    for (const entity of [kept, stranger, fled]) raise(world, Ping(), { entity });
    await match.settle(client.send(name, { target: kept }));
    assert.deepEqual([events.map(({ entity }) => entity), held()], [[kept], [kept]]);
    assert.notEqual(world.get(client.me, Named)!.target, kept);
  });
});

describe("a budget", () => {
  it("sends the nearest, with their children and all that the player owns, to stock clients too", () => {
    const { match, world, client, at, held } = start({ visible: near, budget: { entities: 3 } });
    const [, third, first, , second] = [9, 4, -1, -8, 2].map((x) => at(x));
    const pet = at(500, Owner({ player: client.me }));
    const hat = world.spawn(Thing, ChildOf({ parent: third }));
    assert.deepEqual(held(), [third, first, second, pet, hat]);
    const { state } = joinStock(match, (ms) => match.advance(ms));
    assert.deepEqual([...state.Thing.keys()].map(Number).sort(), [first, second]);
  });

  it("follows a game's own priority, in a game that hides nothing", () => {
    const priority = (world, _viewer, entity) => world.get(entity, Thing)?.worth ?? 0;
    const { world, held } = start({ budget: { entities: 2, priority } });
    const things = [5, 9, 1, 7].map((worth) => world.spawn(Thing({ worth })));
    assert.deepEqual(held(), [things[1], things[3]]);
    world.set(things[2], Thing, { worth: 8 });
    assert.deepEqual(held(), [things[1], things[2]]);
  });

  it("does not swap two entities of which the newcomer is nearer by less than the margin", () => {
    const { world, at, held } = start({
      visible: interest.radius(Position, 10, { margin: 1 }),
      budget: { entities: 1 },
    });
    const [first, second] = [at(5), at(6)];
    const seen = [6, 4.5, 3.5].map((x) => (world.set(second, Position, { x }), held()[0]));
    assert.deepEqual(seen, [first, first, second]);
  });

  it("lets a burst in over several patches, nearest first, and gives a joiner all of it at once", () => {
    const { match, at, held } = start({ visible: near, budget: { entering: 10 } });
    const things = Array.from({ length: 25 }, (_, i) => at(9 - i / 4));
    assert.deepEqual(held(), things.slice(15));
    assert.deepEqual([held().length, held().length], [20, 25]);
    assert.equal(match.join().confirmed.query(Thing).length, 25);
  });

  it("leaves out the effects of what it left out, and changes nothing about a command", async () => {
    const { match, world, client, at, held } = start({ visible: near, budget: { entities: 1 } });
    const [sent, cut] = [at(1), at(2)];
    const events = hear(client, Ping);
    held();
    for (const entity of [sent, cut]) raise(world, Ping(), { entity });
    await match.settle(client.send(name, { target: cut }));
    assert.deepEqual(
      [events.map(({ entity }) => entity), world.get(client.me, Named)!.target],
      [[sent], cut],
    );
  });
});
