import assert from "node:assert/strict";
import {
  Cause,
  ChildOf,
  command,
  component,
  field,
  interest,
  onServer,
  Owner,
  query,
  sync,
  system,
  World,
  write,
} from "../../shared/index.ts";
import { fieldGame, filmed, Position, steps, Stick, xOf } from "./field.ts";

const Rolling = component("Rolling", { speed: field.f32.default(0.1) });
const roll = system("roll", { all: query({ at: write(Position), rolling: Rolling }) }, ({ all }) => {
  for (const { at, rolling } of all) at.x += rolling.speed;
});

function assertWithin(values, low, high) {
  const [least, most] = [Math.min(...values), Math.max(...values)];
  assert.ok(least >= low && most <= high, `${least} to ${most} is not within ${low} to ${high}`);
}

describe("prediction for each entity", () => {
  function pushBall(predicted) {
    const Ball = component("Ball");
    const push = system(
      "push",
      {
        balls: query({ at: write(Position) }, { with: [Ball] }),
        players: query({ at: Position }, { with: [Stick] }),
      },
      ({ balls, players }) => {
        for (const ball of balls)
          for (const { at } of players)
            if (Math.abs(at.y - ball.at.y) < 1 && Math.abs(at.x - ball.at.x) < 1) ball.at.x = at.x + 1;
      },
    );
    const game = fieldGame({ sync: [Ball], systems: [push], predicted: predicted(Ball) });
    const { world, client, other, film } = filmed(game, 2);
    world.set(other.me, Position, { y: 10 });
    const ball = world.spawn(Ball, Position({ x: 6 }));
    other.setInput({ x: 1 });
    film(600);
    client.setInput({ x: 1 });
    const gaps = film(3000, () => xOf(client, ball) - xOf(client, client.me));
    assert.equal(client.view.get(other.me)!.tick, client.view.tick);
    return Math.min(...gaps);
  }

  it("never draws a player inside the ball that it pushes, while an opponent stays in the past", () => {
    assert.ok(pushBall((Ball) => (world, _, entity) => world.has(entity, Ball)) > 0.999);
    assert.ok(pushBall(() => interest.radius(Position, 4)) > 0.999);
    assert.ok(pushBall(() => undefined) < 0);
  });

  it("takes a predicted coin away in the frame in which the purse rises, and brings back one that was not there", () => {
    const Coin = component("Coin");
    const Glued = component("Glued");
    const Purse = component("Purse", { coins: field.u8 });
    const collect = system("collect", { world: World }, ({ world }) => {
      for (const player of world.query(Purse)) {
        for (const coin of world.query(Coin)) {
          if (world.has(coin, Glued)) continue;
          if (Math.abs(world.get(coin, Position)!.x - world.get(player, Position)!.x) > 0.5) continue;
          world.despawn(coin);
          world.set(player, Purse, { coins: world.get(player, Purse)!.coins + 1 });
        }
      }
    });
    const predicted = interest.radius(Position, 2);
    const game = fieldGame({ sync: [Coin, Purse], player: [Purse], systems: [collect], predicted });
    const { world, client, film } = filmed(game);
    for (const x of [3, 6, 9]) world.spawn(Coin, Position({ x }));
    world.spawn(Coin, Glued, Position({ x: 12 }));
    film(600);
    client.setInput({ x: 1 });
    const coins = () => client.view.me!.get(Purse)!.coins;
    const totals = film(3500, () => coins() + client.view.query(Coin).length);
    assert.deepEqual([[...new Set(totals)], coins()], [[4], 3]);
  });

  it("chooses by a radius just as by asking every entity, and asks about the near ones only", () => {
    const run = (wrap) => {
      const asked = new Set();
      const near = interest.radius(Position, 3);
      const note = (_, __, entity) => !!asked.add(entity);
      const predicted = wrap(interest.all(note, near));
      const { world, client, film } = filmed(
        fieldGame({ sync: [Rolling, ChildOf], systems: [roll], predicted }),
      );
      const all = Array.from({ length: 80 }, (_, n) => world.spawn(Position({ x: -n / 2, y: (n % 9) - 4 })));
      all.push(world.spawn(Position({ x: -15 }), Rolling), world.spawn(Rolling));
      all.push(world.spawn(Position({ x: 500 }), ChildOf({ parent: all[13] })));
      film(600);
      asked.clear();
      client.setInput({ x: -1 });
      const ticks = film(2000, () => all.map((entity) => client.view.get(entity)!.tick - client.view.tick));
      assert.ok(
        ticks.some((each) => each.at(-1) > 10) && ticks.at(-1).at(-1) < 10,
        "the child goes there and back",
      );
      return { ticks, asked: asked.size };
    };
    const [byGrid, byAll] = [
      run((rule) => rule),
      run((rule) => (world, me, entity) => rule(world, me, entity)),
    ];
    assert.deepEqual(byGrid.ticks, byAll.ticks);
    assert.ok(byGrid.asked < 40 && byAll.asked > 80, `${byGrid.asked} and ${byAll.asked} were asked about`);
  });

  it("reports a rule that throws, and draws on", () => {
    const errors: any[] = [];
    const predicted = () => assert.fail("on purpose");
    const { client, other } = filmed(fieldGame({ predicted }), 2, { onError: (error) => errors.push(error) });
    assert.match(errors[0].message, /on purpose/);
    assert.equal(xOf(client, other.me), 0);
  });
});

describe("the way between the past and the present", () => {
  it("moves a ball that changes owner across with no leap and no step back, and tells its tick", () => {
    const { world, clients, film } = filmed(fieldGame({ sync: [Rolling], systems: [roll] }), 2);
    const born = world.tick;
    const ball = world.spawn(Position, Rolling, Owner({ player: clients[0].me }));
    film(800);
    world.insert(ball, Owner({ player: clients[1].me }));
    const frames = film(1500, () =>
      clients.map((client) => [xOf(client, ball), client.view.get(ball)!.tick]),
    );
    assertWithin(steps(frames.map(([[x]]) => x)), 0.04, 0.11);
    assertWithin(steps(frames.map(([, [x]]) => x)), 0.09, 0.32);
    for (const [x, tick] of frames.flat()) assert.ok(Math.abs(x - (tick - born) * 0.1) < 1e-3);
    assert.deepEqual(
      clients.map(({ view }) => [view.get(ball)!.own, view.get(ball)!.tick]),
      [
        [false, clients[0].view.tick],
        [true, clients[1].view.predictedTick],
      ],
    );
  });

  it("gives a child to its parent's new owner", () => {
    const { world, client, film } = filmed(fieldGame({ sync: [ChildOf] }));
    const cart = world.spawn(Position);
    const spoke = world.spawn(Position, ChildOf({ parent: world.spawn(ChildOf({ parent: cart })) }));
    film(600);
    assert.equal(client.view.get(spoke)!.own, false);
    world.insert(cart, Owner({ player: client.me }));
    film(600);
    assert.equal(client.view.get(spoke)!.own, true);
  });

  const Standing = component("Standing", { on: field.entity });
  const carry = system("carry", { world: World }, ({ world }) => {
    for (const rider of world.query(Standing)) {
      const speed = world.get(world.get(rider, Standing)!.on, Rolling)?.speed ?? 0;
      world.set(rider, Position, { x: world.get(rider, Position)!.x + speed });
    }
  });

  for (const [what, predicted] of [
    ["in the past", undefined],
    ["predicted", (world, me, entity) => world.get(me, Standing)?.on === entity],
  ] as const) {
    it(`keeps every rider on its spot of a platform that is ${what}, through a change of course`, () => {
      const position = { carriedBy: [Standing, "on"] };
      const game = fieldGame({ sync: [Rolling, Standing], systems: [roll, carry], position, predicted });
      const { world, clients, client, film } = filmed(game, 2);
      const platform = world.spawn(Position({ x: -6 }), Rolling);
      film(1000);
      for (const { me } of clients) world.insert(me, Standing({ on: platform }));
      const spot = -world.get(platform, Position)!.x;
      const boarding = film(1500, () => clients.map(({ me }) => xOf(client, me)));
      for (const i of [0, 1]) assertWithin(steps(boarding.map((xs) => xs[i])), -0.4, 0.5);
      world.set(platform, Rolling, { speed: -0.1 });
      const spots = film(1500, () => clients.map(({ me }) => xOf(client, me) - xOf(client, platform)));
      assertWithin(spots.flat(), spot - 0.01, spot + 0.01);
    });
  }

  it("refuses a carrier that is no entity field", () => {
    assert.throws(
      () => fieldGame({ position: { carriedBy: [Rolling, "speed"] } }),
      /one of its entity fields/,
    );
  });

  it("never blends the coordinates of two parents", () => {
    const board = command("board", { boat: field.entity }, ({ world, player }, { boat }) => {
      world.insert(player, ChildOf({ parent: boat }), Position({ x: -2 }));
    });
    const { world, clients, client, film } = filmed(fieldGame({ sync: [ChildOf], commands: [board] }), 3);
    const boat = world.spawn(Position({ x: 2 }));
    film(600);
    void client.send(board, { boat });
    world.insert(clients[1].me, ChildOf({ parent: boat }), Position({ x: -2 }));
    const placeOf = ({ view }, entity) =>
      view.get(entity).get(Position).x + (view.get(entity).has(ChildOf) ? 2 : 0);
    const places = film(1000, () => clients.flatMap((each) => clients.map(({ me }) => placeOf(each, me))));
    assert.deepEqual([...new Set(places.flat())], [0]);
    assert.equal(clients[2].view.query(ChildOf).length, 2);
  });

  it("smooths a correction that is longer than a teleport, if the body never jumped", () => {
    const { world, client, film } = filmed(fieldGame({ sync: [Rolling], systems: [roll] }));
    world.insert(client.me, Rolling({ speed: 0.5 }));
    const moves = steps(film(1000, () => xOf(client, client.me)));
    assert.equal(client.stats.corrections, 1);
    assertWithin(moves, 0, 2);
  });

  it("gives each clone a cause of its own, the same on both sides even if its command comes late", () => {
    const drop = command("drop", {}, ({ spawn }) => void spawn(Position));
    const split = command("split", { rock: field.entity }, ({ world }, { rock }) => {
      for (let x = 1; x <= 5; x++) world.set(world.clone(rock), Position, { x });
    });
    const { world, client, film } = filmed(fieldGame({ commands: [drop, split] }));
    const paths = (from) => from.query(Cause).map((rock) => from.get(rock, Cause).path);
    void client.send(drop, {});
    film(600);
    client.stall(100);
    void client.send(split, { rock: client.world.query(Cause)[0] });
    film(50);
    const [predicted, drawn] = [paths(client.world), client.view.query(Cause)];
    film(1000);
    assert.deepEqual([new Set(predicted).size, paths(world)], [6, predicted]);
    assert.deepEqual(
      client.view.query(Cause).map((rock) => drawn.indexOf(rock)),
      [0, 1, 2, 3, 4, 5],
    );
    for (let n = 0; n < 3; n++) world.clone(world.query(Cause)[0]);
    assert.equal(new Set(paths(world)).size, 9);
  });

  it("draws two entities that have one cause as two", () => {
    const { world, client, film } = filmed(fieldGame());
    const twins = [1, 2].map((x) => world.spawn(Position({ x }), Cause({ path: "twin" })));
    film(600);
    assert.deepEqual(
      twins.map((twin) => xOf(client, twin)),
      [1, 2],
    );
    const second = client.view.get(twins[1]);
    world.despawn(twins[0]);
    film(600);
    assert.deepEqual(client.view.query(Cause), [second]);
  });
});

describe("a rotation in 3D", () => {
  const Rotation = component("Rotation", {
    x: field.f32,
    y: field.f32,
    z: field.f32,
    w: field.f32.default(1),
  });
  const rule = sync(Rotation, { interpolate: true, quaternion: ["x", "y", "z", "w"] });
  const about = (angle, sign = 1) => {
    const sine = sign * Math.sin(angle / 2);
    return { x: 0.6 * sine, y: 0, z: 0.8 * sine, w: sign * Math.cos(angle / 2) };
  };
  const dot = (a, b) => a.x * b.x + a.y * b.y + a.z * b.z + a.w * b.w;
  const turns = (frames) =>
    frames.slice(1).map((q, i) => 2 * Math.acos(Math.min(1, Math.abs(dot(q, frames[i])))));

  it("turns evenly and the short way, whichever sign each patch has", () => {
    const spin = system("spin", { world: World }, ({ world }) => {
      for (const top of world.query(Rotation))
        world.set(top, Rotation, about(world.tick * 0.7, world.tick % 2 ? 1 : -1));
    });
    const build = (world) => world.addSystems("last", spin, { runIf: onServer });
    const { world, client, film } = filmed(fieldGame({ sync: [rule], build }));
    const top = world.spawn(Rotation);
    film(600);
    const frames = film(1000, () => client.view.get(top)!.get(Rotation));
    assertWithin(turns(frames), 0.68, 0.72);
    assertWithin(
      frames.map((q) => dot(q, q)),
      0.9999,
      1.0001,
    );
  });

  it("is smoothed as a rotation when it is corrected", () => {
    const { world, client, film } = filmed(fieldGame({ sync: [rule], player: [Rotation] }));
    world.set(client.me, Rotation, about(2, -1));
    const frames = film(1500, () => client.view.me!.get(Rotation));
    assertWithin(turns(frames), 0, 0.4);
    assert.ok(Math.abs(turns(frames).reduce((sum, turn) => sum + turn) - 2) < 0.05);
    assertWithin(
      frames.map((q) => dot(q, q)),
      0.9999,
      1.0001,
    );
    assert.deepEqual(frames.at(-1), world.get(client.me, Rotation));
  });

  it("needs four number fields", () => {
    assert.throws(() => sync(Rotation, { quaternion: ["x", "y", "z", "z"] }), /four fields of its own/);
    assert.throws(
      () => sync(Rotation, { quaternion: ["x", "y", "z", "v"] as never }),
      /Rotation.v is not a number/,
    );
  });
});
