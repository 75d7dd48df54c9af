import assert from "node:assert/strict";
import arena from "../../../arena/index.ts";
import { TestMatch } from "../../../loadtest/index.ts";
import { sharesOf, spendingOf } from "../../../server/replication/spending.ts";
import {
  component,
  defineGame,
  Disabled,
  field,
  interest,
  query,
  resource,
  system,
  write,
} from "../../../shared/index.ts";
import { joinStock } from "./stock.ts";

const coordinate = field.fixed({ min: -5000, max: 5000, step: 1 / 64 });
const Position = component("Position", { x: coordinate, y: coordinate });
const Velocity = component("Velocity", { x: coordinate });
const Board = resource("Board", {
  tiles: field.list(field.u8),
  text: field.string,
  log: field.list(field.struct({ who: field.string, said: field.string })),
  data: field.data<any>(null),
});
const move = system("move", { rows: query({ at: write(Position), speed: Velocity }) }, ({ rows }) => {
  for (const { at, speed } of rows) at.x += speed.x;
});

function start(changes = {}) {
  const match = new TestMatch(
    defineGame({
      name: "sizes",
      sync: [Position, Velocity, Board],
      build: (world) => world.addSystems("update", move).insertResource(Board),
      onJoin: (world, { entity }) => world.insert(entity, Position),
      ...changes,
    }),
  );
  const client = match.join({ predict: false, verify: false });
  match.advance(2000);
  /** The bytes of the next `ms`. */
  const bytesOf = (ms) => {
    const before = client.stats.bytesIn;
    match.advance(ms);
    return client.stats.bytesIn - before;
  };
  return { match, world: match.world, client, bytesOf };
}

const noise = (n) => Math.imul(n ^ (n >>> 3), 0x9e3779b1) >>> 24;

describe("a packed patch", () => {
  it("costs nothing for bodies that keep their speed", () => {
    const { world, bytesOf } = start();
    const quiet = bytesOf(1000);
    for (let i = 0; i < 500; i++) world.spawn(Position({ x: i }), Velocity({ x: (1 + (i % 9)) / 64 }));
    bytesOf(300);
    assert.ok(quiet < 200 && bytesOf(1000) <= quiet + 10);
  });

  it("holds about what changed in a long list, text or data value", () => {
    const { world, client, bytesOf } = start();
    const tiles = Array.from({ length: 20_000 }, (_, i) => noise(i) % 3);
    const text = Array.from({ length: 3000 }, (_, i) => noise(i).toString(36)).join(" ");
    const log = Array.from({ length: 300 }, (_, i) => ({
      who: `player${i % 7}`,
      said: `line ${noise(i)} of ${i}`,
    }));
    const data = { rooms: log.map(({ said }, id) => ({ id, said })), turn: 1 };
    world.setResource(Board, { tiles, text, log, data });
    assert.ok(bytesOf(200) > 15_000);
    for (const change of [
      { tiles: tiles.with(7, 9).with(9000, 9).with(19_990, 9) },
      { tiles: [5, 5, ...tiles.slice(1000)] },
      { text: `${text.slice(0, 100)}né${text.slice(100, 5000)}${text.slice(5400)}!` },
      { log: [...log.slice(2), { who: "player1", said: "hello" }] },
      { data: { rooms: data.rooms.with(150, { id: 150, said: "moved" }), turn: 2 } },
    ]) {
      world.setResource(Board, change);
      const bytes = bytesOf(50);
      assert.deepEqual(client.confirmed.getResource(Board), world.getResource(Board));
      assert.ok(bytes < 60, `${Object.keys(change)} took ${bytes} bytes`);
    }
  });

  it("is the same to the byte however many entities move out of sight", () => {
    const [few, many] = [10, 3000].map((count) => {
      const { world, client, bytesOf } = start({ visible: interest.radius(Position, 20) });
      const frames: Buffer[] = [];
      client.link.onFrame = (frame) => frames.push(Buffer.from(frame));
      for (let i = 0; i < 30; i++) world.spawn(Position({ x: -40 + i }), Velocity({ x: i / 64 }));
      for (let i = 0; i < count; i++) world.spawn(Position({ y: 100 + i }), Velocity({ x: noise(i) / 64 }));
      bytesOf(2000);
      return Buffer.concat(frames);
    });
    assert.deepEqual([few.length > 400, few.equals(many)], [true, true]);
  });

  it("does not tell how an entity moved before it came into view", () => {
    const [slow, fast] = [1, 30].map((speed) => {
      const { world, client, bytesOf } = start({ visible: interest.radius(Position, 20) });
      const frames: Buffer[] = [];
      client.link.onFrame = (frame) => frames.push(Buffer.from(frame));
      const body = world.spawn(Position({ x: 100 }), Velocity({ x: speed }));
      bytesOf(500);
      world.insert(body, Position({ x: -10 }), Velocity({ x: 0.25 }));
      bytesOf(500);
      assert.ok(client.confirmed.isAlive(body));
      return Buffer.concat(frames);
    });
    assert.ok(slow.equals(fast));
  });

  it("leaves out the spells for a client that has had them, unless they have changed", () => {
    const match = new TestMatch(arena);
    const client = match.join();
    const first = client.stats.bytesIn;
    const rejoin = () => {
      const before = client.stats.bytesIn;
      client.drop();
      match.until(() => client.status === "connected");
      assert.equal(client.stats.desyncs, 0);
      return client.stats.bytesIn - before;
    };
    assert.ok(rejoin() < first / 4);
    const { type } = arena.synced.find(({ type }) => type.name === "SpellLibrary") as any;
    client.drop();
    match.world.setResource(type, {
      library: { ...(match.world.getResource(type) as any).library, next: 9999 },
    });
    assert.ok(rejoin() > first / 2);
    assert.deepEqual(client.confirmed.getResource(type), match.world.getResource(type));
  });

  it("is accounted for to the byte, by type and field", () => {
    const { match, world, client } = start();
    match.join({ verify: false });
    const body = world.spawn(Position, Velocity);
    for (let i = 0; i < 40; i++) {
      world.set(body, Position, { y: noise(i) });
      match.advance(50);
    }
    const spent = spendingOf(match.authority.replicator);
    const [x, y] = ["x", "y"].map((key) =>
      spent.find(({ part, field }) => part === "Position" && field === key)!,
    );
    assert.ok(
      spent.every(({ bytes }) => bytes >= 0) &&
        y.bytes > 100 &&
        x.bytes < 5 &&
        client.stats.bytesIn > y.bytes,
    );
    assert.equal(
      spent.reduce((sum, { bytes }) => sum + bytes, 0),
      match.authority.traffic.bytesOut,
    );
  });

  it("comes with a hint for a float that costs much, and for no other field", () => {
    const Loose = component("Loose", { x: field.f32, rare: field.f32, y: coordinate });
    const match = new TestMatch(defineGame({ name: "loose", sync: [Loose], onJoin() {} }));
    match.join();
    const bodies = match.world.spawnBatch(Array(20).fill(Loose));
    for (let i = 0; i < 40; i++) {
      for (const body of bodies) match.world.set(body, Loose, { x: noise(i + body) / 7, y: noise(i * body) });
      match.advance(50);
    }
    const shares = sharesOf(spendingOf(match.authority.replicator));
    assert.deepEqual(
      shares.slice(0, 2).map(({ name, hint }) => [name, /field\.fixed/.test(hint ?? "")]),
      [
        ["Loose.x", true],
        ["Loose.y", false],
      ],
    );
    assert.equal(shares.filter(({ hint }) => hint).length, 1);
  });
});

describe("a stock client of a game at the cap", () => {
  it("goes without Rollcast's newer types before any of the game's own", () => {
    const tags = Array.from({ length: 58 }, (_, i) => component(`Tag${i}`));
    const match = new TestMatch(defineGame({ name: "full", sync: [Disabled, ...tags], onJoin() {} }));
    const entity = match.world.spawn(tags);
    const { state } = joinStock(match, (ms) => match.advance(ms));
    assert.ok(tags.every(({ name }) => state[name].has(String(entity))) && !(Disabled.name in state));
  });
});
