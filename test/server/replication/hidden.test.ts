import assert from "node:assert/strict";
import { TestMatch } from "../../../loadtest/index.ts";
import { ChildOf, command, component, defineGame, effect, field, interest } from "../../../shared/index.ts";
import { Owner, ownerOf, raise, sync, system, World } from "../../../shared/index.ts";
import { hear } from "../../client-sdk/watching.ts";

const Position = component("Position", { x: field.f32, y: field.f32 });
const Hand = component("Hand", { cards: field.string });
const Lock = component("Lock", { target: field.entity });
const Stick = component("Stick", { target: field.entity });
const Riding = component("Riding", { vehicle: field.entity });
const Doomed = component("Doomed", { at: field.int });
const Horn = effect("Horn", { by: field.entity }, { to: "everyone" });
const Loot = effect("Loot", {}, { to: "owner" });
const Puff = effect("Puff");

function tell(world, entity, cause?) {
  for (const value of [Horn({ by: entity }), Loot(), Puff()]) raise(world, value, { entity, cause });
}
const target = { target: field.entity };
const lock = command("lock", target, ({ world, player }, payload) => world.insert(player, Lock(payload)));
const poke = command("poke", target, ({ world, cause }, { target }) => tell(world, target, cause));
const smash = command("smash", target, ({ world, cause }, { target }) => {
  world.despawn(target);
  tell(world, target, cause);
});
/** Destroys all that has a `Lock`, seen or not, as an area does. */
const quake = command("quake", {}, ({ world, cause }) => {
  const hit = world.query(Lock);
  world.despawnBatch(hit);
  for (const entity of hit) tell(world, entity, cause);
});
const doom = system("doom", { world: World }, ({ world }) => {
  for (const entity of world.query(Doomed))
    if (world.get(entity, Doomed)!.at === world.tick) tell(world, entity);
});

/** Players at these places, who see 10 units far, and a spectator who sees what has no place. */
function play(places, changes = {}) {
  const game = defineGame({
    name: "fog",
    input: Stick,
    spectators: true,
    sync: [
      Position,
      Lock,
      Doomed,
      ChildOf,
      sync(Hand, { to: "owner" }),
      sync(Riding, { follows: "vehicle" }),
    ],
    commands: [lock, poke, smash, quake],
    effects: [Horn, Loot, Puff],
    visible: interest.radius(Position, 10),
    build: (world) => world.addSystems("update", doom),
    onJoin: (world, { entity }) => world.insert(entity, Position({ x: places[entity - 1] }), Hand),
    ...changes,
  });
  const match = new TestMatch(game, { latency: 100 });
  const clients = [...places.map(() => match.join()), match.join({ spectator: true })];
  match.advance(1000);
  const heard = clients.map((client) => hear(client, Horn, Loot, Puff));
  /** For each client, the effects that it has heard of since the last call, predicted or confirmed. */
  const told = () => {
    match.advance(800);
    const brief = ({ type, entity, data }) => [type.name, entity, ...Object.values(data)].join(" ");
    return heard.map((events) => [...new Set(events.splice(0).map(brief))].sort().join(", "));
  };
  return { match, world: match.world, clients, told };
}

describe("a player", () => {
  const WAYS = {
    "a child of another's car": (car) => ChildOf({ parent: car }),
    "following another's car": (car) => Riding({ vehicle: car }),
    "given to another by Owner": (_, driver) => Owner({ player: driver }),
  };
  for (const [way, board] of Object.entries(WAYS)) {
    it(`owns and sees itself and what it carries when it is ${way}`, () => {
      const { match, world, clients, told } = play([0, 5]);
      const [driver, rider] = clients;
      const car = world.spawn(Position({ x: 50 }), Stick, Owner({ player: driver.me }));
      const bag = world.spawn(Hand, ChildOf({ parent: rider.me }));
      world.insert(rider.me, board(car, driver.me));
      match.advance(400);
      assert.deepEqual(
        clients.map(({ confirmed }) => confirmed.query(Hand)),
        [[driver.me], [rider.me, bag], []],
      );
      assert.deepEqual(
        [world, rider.world].map((each) => ownerOf(each, bag)),
        [rider.me, rider.me],
      );
      for (const { view } of clients) view.update();
      assert.deepEqual([rider.view.me!.own, driver.view.get(car)!.own], [true, true]);
      assert.ok(driver.confirmed.has(rider.me, Position));
      if (way.includes("Owner")) return;
      assert.equal(driver.view.get(rider.me)!.own, false);
      void driver.send(poke, { target: rider.me });
      assert.deepEqual(
        told().map((effects) => effects.includes("Loot")),
        [false, true, false],
      );
    });
  }

  it("owns a child that has the input component but is no player", () => {
    const { match, world, clients } = play([0]);
    const turret = world.spawn(Stick, Hand, ChildOf({ parent: clients[0].me }));
    match.advance(400);
    assert.ok(clients[0].confirmed.has(turret, Hand));
  });
});

describe("a hidden entity", () => {
  it("is the same dead id as a dead one, in a command and in an input", async () => {
    const { match, world, clients } = play([0, 100]);
    const [me, far] = clients;
    const stored: number[] = [];
    for (const target of [far.me, 77]) {
      me.setInput({ target });
      await match.settle(me.send(lock, { target }));
      stored.push(...[Lock, Stick].map((type) => me.confirmed.get(me.me, type)!.target));
    }
    assert.equal(new Set(stored).size, 1);
    assert.ok(!world.isAlive(stored[0]) && stored[0] !== 77);
  });

  it("leaves an input that is still held when it hides, and is back in it when it is seen again", () => {
    const { match, world, clients } = play([0, 5]);
    const [me, other] = clients;
    me.setInput({ target: other.me });
    const reached = [5, 100, 5].map((x) => {
      world.set(other.me, Position, { x });
      match.advance(400);
      return world.get(me.me, Stick)!.target === other.me;
    });
    assert.deepEqual(reached, [true, false, true]);
  });

  it("is not named by an effect for everyone", () => {
    const { clients, told } = play([0, 100]);
    void clients[1].send(poke, { target: 2 });
    assert.deepEqual(told(), ["Horn 0 0", "Horn 2 2, Loot 2, Puff 2", "Horn 0 0"]);
  });

  it("tells of its end only those who saw it, and not the player who caused that", () => {
    const { world, clients, told } = play([0, 100, 105]);
    const crate = world.spawn(Position({ x: 100 }), Lock, Owner({ player: 2 }));
    void clients[0].send(quake, {});
    const [horn, loot, puff] = [`Horn ${crate} ${crate}`, `Loot ${crate}`, `Puff ${crate}`];
    assert.deepEqual(told(), ["Horn 0 0", `${horn}, ${loot}, ${puff}`, `${horn}, ${puff}`, "Horn 0 0"]);
  });

  it("is not a spectator's because nobody owns it", () => {
    const { world, clients, told } = play([0]);
    const nobodys = world.spawn(
      Position({ x: 100 }),
      Hand,
      Owner({ player: 0 }),
      Doomed({ at: world.tick + 20 }),
    );
    assert.deepEqual(told(), ["Horn 0 0", "Horn 0 0"]);
    assert.equal(clients[1].confirmed.isAlive(nobodys), false);
  });
});

describe("an owner-only effect", () => {
  for (const changes of [{}, { visible: undefined }]) {
    it(`reaches the owner alone, predicted or confirmed, alive or despawned, ${"visible" in changes ? "without" : "with"} visible`, () => {
      const { world, clients, told } = play([0, 5], changes);
      const looted = () => told().map((effects) => effects.includes("Loot"));
      const bag = world.spawn(Doomed({ at: world.tick + 30 }), ChildOf({ parent: 2 }));
      assert.deepEqual(looted(), [false, true, false]);
      for (const target of [bag, 2]) {
        void clients[0].send(smash, { target });
        assert.deepEqual(looted(), [false, true, false]);
      }
    });
  }
});
