import assert from "node:assert/strict";
import { component, field, query, sync, system, write } from "../../shared/index.ts";
import {
  blink,
  Bullet,
  heal,
  Health,
  Jammed,
  Player,
  Position,
  shoot,
  skirmish,
  SPEED,
  Wind,
  zap,
} from "../skirmish.ts";
import { settled } from "./watching.ts";

/** A frame of a 144 Hz screen, which no tick lines up with. */
const FRAME = 1000 / 144;
const STRIDE = (SPEED * FRAME) / 1000;

function film(match, { view }, ms, read) {
  const frames: any[] = [];
  for (let time = 0; time < ms; time += FRAME) {
    match.advance(FRAME);
    view.update();
    frames.push(read(view));
  }
  return frames;
}

const steps = (values) => values.slice(1).map((value, i) => value - values[i]);
const xOf = (entity) => (view) => view.get(entity)?.get(Position).x;

function assertAllNear(values, expected, share) {
  for (const value of values)
    assert.ok(Math.abs(value - expected) <= Math.abs(expected) * share, `${value} is not near ${expected}`);
}

/** What happens to bullets in a view, by key. */
function bulletLog({ view }) {
  const log: string[] = [];
  view.onAdd(Bullet, ({ key }) => log.push(`add ${key}`));
  view.onRemove(Bullet, ({ key }) => log.push(`remove ${key}`));
  return log;
}

describe("the view", () => {
  it("moves the player evenly between ticks, ahead of the confirmed world", () => {
    const { match, client } = settled();
    client.setInput({ x: 1 });
    film(match, client, 100, () => {});
    assertAllNear(steps(film(match, client, 1000, xOf(client.me))), STRIDE, 0.1);
    assert.ok(client.view.me!.get(Position)!.x > client.confirmed.get(client.me, Position)!.x + 1);
  });

  it("moves others evenly between patches, with a delay that grows with the jitter", () => {
    const delays = [0, 80].map((jitter) => {
      const { match, client, other } = settled({ jitter }, 2);
      other.setInput({ x: 1 });
      film(match, client, 1500, () => {});
      assertAllNear(steps(film(match, client, 3000, xOf(other.me))), STRIDE, 0.1);
      assert.equal(client.view.get(other.me)!.own, false);
      return match.world.tick - client.view.tick;
    });
    assert.ok(delays[1] > delays[0] + 1.5, String(delays));
  });

  it("spreads a correction over many frames", () => {
    const { match, client } = settled();
    film(match, client, 100, () => {});
    match.world.set(client.me, Position, { x: 1 });
    const xs = film(match, client, 1500, xOf(client.me));
    assert.ok(Math.max(...steps(xs)) < 0.1 && Math.min(...steps(xs)) >= 0);
    assert.equal(xs.at(-1), 1);
  });

  it("does not smear a teleport, be it predicted, corrected or another player's", () => {
    const { match, client, other } = settled({}, 2);
    film(match, client, 100, () => {});
    void client.send(blink, { by: 10 });
    void other.send(blink, { by: 20 });
    const frames = film(match, client, 1000, (view) => [xOf(client.me)(view), xOf(other.me)(view)]);
    match.world.set(client.me, Position, { x: -30 });
    frames.push(...film(match, client, 1000, (view) => [xOf(client.me)(view)]));
    assert.deepEqual([...new Set(frames.flat())], [0, 4, 10, 24, -30]);
  });

  it("shows a projectile at once, and makes it the server's with no jump and no double", () => {
    const { match, client } = settled();
    const log = bulletLog(client);
    void client.send(shoot, { life: 60 });
    film(match, client, 40, () => {});
    assert.deepEqual([log.length, match.world.query(Bullet)], [1, []]);
    const [bullet] = client.view.query(Bullet);
    const provisional = bullet.id;
    const xs: number[] = [];
    for (let i = 0; i < 8; i++) {
      void match.server.issue(heal, { target: client.me, to: i });
      xs.push(...film(match, client, 100, () => bullet.get(Position)!.x));
    }
    assertAllNear(steps(xs), (0.25 * 60 * FRAME) / 1000, 0.1);
    assert.notEqual(bullet.id, provisional);
    assert.deepEqual([bullet.id], match.world.query(Bullet));
    film(match, client, 1000, () => {});
    assert.deepEqual(log, [`add ${bullet.key}`, `remove ${bullet.key}`]);
  });

  for (const [what, life, jam] of [
    ["dies before its confirmation", 6, false],
    ["was refused", 200, true],
  ] as const) {
    it(`removes for good a projectile that ${what}`, () => {
      const { match, client } = settled();
      const log = bulletLog(client);
      match.world.setResource(Wind, { x: 1 / 64 });
      if (jam) match.world.insert(client.me, Jammed);
      void client.send(shoot, { life });
      film(match, client, 1000, () => {});
      assert.deepEqual(
        log.map((line) => line.split(" ")[0]),
        ["add", "remove"],
      );
    });
  }

  it("calls back for what is there already, for changes, and for what leaves", () => {
    const { match, client, other } = settled({}, 2);
    const log: unknown[] = [];
    client.view.update();
    client.view.onAdd(Player, (_, { sessionId }) => log.push(sessionId));
    const stop = client.view.onChange(Health, ({ id }, now, before) =>
      log.push([id, before.current, now.current]),
    );
    client.view.onRemove(Player, (_, { sessionId }) => log.push(`${sessionId} left`));
    for (const current of [5, 6]) {
      match.world.set(other.me, Health, { current });
      film(match, client, 400, () => {});
      stop();
    }
    void other.leave();
    film(match, client, 600, () => {});
    assert.deepEqual(log, ["client-1", "client-2", [other.me, 1000, 5], "client-2 left"]);
    assert.throws(() => client.view.onAdd(Jammed, () => {}), /Jammed is not a synced component/);
  });

  it("predicts other players too in a game that predicts everything", () => {
    const { match, client, other } = settled({}, 2, skirmish({ predict: "all" }));
    other.setInput({ x: 1 });
    const x = film(match, client, 1500, xOf(other.me)).at(-1);
    assert.ok(x > match.world.get(other.me, Position)!.x);
  });

  it("shows the player in the past while prediction is off", () => {
    const { match, client } = settled();
    client.view.predict = false;
    client.setInput({ x: 1 });
    assert.equal(film(match, client, 200, xOf(client.me)).at(-1), 0);
    assert.ok(film(match, client, 500, xOf(client.me)).at(-1) > 0);
  });

  it("turns an angle the short way round", () => {
    const Facing = component("Facing", { angle: field.f32 });
    const spin = system("spin", { all: query({ facing: write(Facing) }) }, ({ all }) => {
      for (const { facing } of all) facing.angle = ((facing.angle + 0.1 + Math.PI) % (2 * Math.PI)) - Math.PI;
    });
    const plugin = {
      name: "spin",
      sync: [sync(Facing, { angles: ["angle"] })],
      build: (world) => world.addSystems("last", spin),
    };
    const { match, client } = settled({}, 1, skirmish({ plugins: [plugin] }));
    const top = match.world.spawn(Facing);
    film(match, client, 500, () => {});
    const angles = film(match, client, 3000, (view) => view.get(top).get(Facing).angle);
    assertAllNear(
      steps(angles).map((step) => (step + 2 * Math.PI) % (2 * Math.PI)),
      (6 * FRAME) / 1000,
      0.1,
    );
  });
});

describe("lag compensation", () => {
  async function shootAtRunner(limits) {
    const { match, client, other } = settled({ latency: 150, limits }, 2);
    other.setInput({ x: 1 });
    const x = film(match, client, 1000, xOf(other.me)).at(-1);
    const outcome = client.send(zap, { x });
    match.advance(40);
    const predicted = client.world.get(other.me, Health)!.current;
    await match.settle(outcome);
    return [predicted, match.world.get(other.me, Health)!.current];
  }

  it("hits a running target that the shooter saw dead on at 150 ms, and predicts the hit", async () => {
    assert.deepEqual(await shootAtRunner({}), [990, 990]);
  });

  it("misses when it is off, or when its limit is shorter than the shooter's lag", async () => {
    assert.deepEqual(await shootAtRunner({ rewindSeconds: 0 }), [1000, 1000]);
    assert.deepEqual(await shootAtRunner({ rewindSeconds: 0.1 }), [1000, 1000]);
  });
});
