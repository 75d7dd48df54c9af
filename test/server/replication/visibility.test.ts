import assert from "node:assert/strict";
import { TestMatch } from "../../../loadtest/index.ts";
import { ChildOf, component, field, interest, Owner, sync } from "../../../shared/index.ts";
import { hear, settled, stateFor, syncedState } from "../../client-sdk/watching.ts";
import {
  Bang,
  Bullet,
  destroy,
  Hat,
  Health,
  Hit,
  Jammed,
  Paid,
  pay,
  Player,
  Position,
  shoot,
  skirmish,
  Wallet,
} from "../../skirmish.ts";

const foggy = (changes = {}) => skirmish({ visible: interest.radius(Position, 10), ...changes });

function tap(client) {
  const frames: Buffer[] = [];
  client.link.onFrame = (frame) => frames.push(Buffer.from(frame));
  return () => Buffer.concat(frames);
}

describe("visibility", () => {
  it("sends an owner-only component and effect to the owner alone, also after a reconnect", () => {
    const [first, second] = [
      ["open sesame", 987654],
      ["other words", 12],
    ].map(([pin, coin]: any) => {
      const match = new TestMatch(skirmish());
      const [owner, other] = [match.join(), match.join()];
      const bytes = [tap(owner), tap(other)];
      match.world.set(owner.me, Wallet, { pin });
      void owner.send(pay, { coin });
      const events = hear(other, Paid);
      match.advance(300);
      other.drop();
      match.advance(500);
      assert.deepEqual([other.confirmed.query(Wallet), events], [[other.me], []]);
      return bytes.map((each) => each());
    });
    assert.deepEqual([first[0].equals(second[0]), first[1].equals(second[1])], [false, true]);
  });

  it("keeps a component that is not synced on the server", () => {
    const { match, client } = settled();
    match.world.insert(client.me, Jammed);
    const alone = match.world.spawn(Jammed);
    match.advance(300);
    assert.deepEqual([client.confirmed.query(Jammed), client.confirmed.isAlive(alone)], [[], false]);
  });

  it("follows ownership through Owner and parents, and when it changes hands", () => {
    const { match, client, other } = settled({}, 2);
    const chest = match.world.spawn(Owner({ player: client.me }));
    const purse = match.world.spawn(Wallet({ pin: "x" }), ChildOf({ parent: chest }));
    const holders = () => (
      match.advance(300),
      [client, other].map(({ confirmed }) => confirmed.has(purse, Wallet))
    );
    assert.deepEqual(holders(), [true, false]);
    match.world.set(chest, Owner, { player: other.me });
    assert.deepEqual(holders(), [false, true]);
  });

  it("gives an entity that left the view, changed and came back all of its present fields", () => {
    const { match, client, other } = settled({}, 2, foggy());
    const [hat] = match.world.hierarchy.children(other.me);
    match.world.set(other.me, Position, { x: 50 });
    match.advance(300);
    assert.deepEqual(
      [other.me, hat].map((entity) => client.confirmed.isAlive(entity) || client.world.isAlive(entity)),
      [false, false],
    );
    match.world.set(other.me, Health, { current: 3 });
    match.world.remove(hat, Hat);
    match.advance(300);
    match.world.set(other.me, Position, { x: 5 });
    match.advance(300);
    assert.equal(client.confirmed.get(other.me, Health)!.current, 3);
    assert.deepEqual(syncedState(match.authority.game, client.confirmed), stateFor(match, client));
  });

  it("drops what left the view while the client was away, even if that empties a map", () => {
    const { match, client } = settled({}, 1, foggy());
    const bullet = match.world.spawn(Bullet({ diesAt: 1e9 }), Position({ y: 5 }));
    match.advance(300);
    assert.deepEqual(client.confirmed.query(Bullet), [bullet]);
    for (const y of [50, 5]) {
      client.drop(300);
      match.world.set(bullet, Position, { y });
      match.advance(1000);
      assert.deepEqual(syncedState(match.authority.game, client.confirmed), stateFor(match, client));
    }
  });

  it("hides the effects of a hidden entity, and its id in the effects that are seen", () => {
    const { match, client, other } = settled({}, 2, foggy());
    match.world.set(other.me, Position, { x: 20 });
    match.advance(300);
    const events = hear(client, Bang, Hit);
    void other.send(shoot, { speed: -0.5, life: 200 });
    match.advance(2000);
    const confirmed = events.filter(({ status }) => status === "confirmed");
    assert.deepEqual(
      confirmed.map(({ type, data }) => [type, data]),
      [[Hit, { amount: 10, by: 0 }]],
    );
  });

  it("treats a hidden entity that a command names as dead", async () => {
    const { match, client, other } = settled({}, 2, foggy());
    match.world.set(other.me, Position, { x: 50 });
    assert.equal((await match.settle(client.send(destroy, { target: other.me }))).reason, "invalid_target");
  });

  it("shows by team, by what an entity follows, and to everyone what is marked so", () => {
    const Team = component("Team", { side: field.u8 });
    const Aura = component("Aura", { host: field.entity });
    const plugin = { name: "teams", sync: [sync(Team, { to: "everyone" }), sync(Aura, { follows: "host" })] };
    const { match, clients } = settled(
      {},
      3,
      skirmish({ plugins: [plugin], visible: interest.team(Team, "side") }),
    );
    clients.forEach(({ me }, i) => match.world.insert(me, Team({ side: i === 2 ? 1 : 0 })));
    const aura = match.world.spawn(Aura({ host: clients[0].me }));
    match.advance(300);
    assert.deepEqual(
      clients.map(({ confirmed }) => [
        confirmed.query(Player).length,
        confirmed.query(Team).length,
        confirmed.isAlive(aura),
      ]),
      [
        [2, 3, true],
        [2, 3, true],
        [1, 3, false],
      ],
    );
  });

  it("gives every joiner of a large world with hidden state a whole first state, and again after a drop", () => {
    const match = new TestMatch(foggy());
    for (let i = 0; i < 5000; i++)
      match.world.spawn(Position({ x: (i % 30) - 10, y: 1 }), Health({ current: i }));
    const clients = [match.join(), match.join(), match.join()];
    clients[1].drop();
    match.advance(1200);
    for (const client of clients) {
      assert.ok(client.confirmed.query(Health).length > 2500);
      assert.deepEqual(syncedState(match.authority.game, client.confirmed), stateFor(match, client));
      assert.equal(client.stats.desyncs, 0);
    }
  });
});
