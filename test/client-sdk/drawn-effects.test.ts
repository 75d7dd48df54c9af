import assert from "node:assert/strict";
import {
  command,
  component,
  effect,
  field,
  Owner,
  query,
  raise,
  system,
  World,
  write,
} from "../../shared/index.ts";
import { fieldGame, filmed, Position } from "./field.ts";

const Shell = component("Shell");
const Guard = component("Guard", { up: field.bool, share: field.f32.default(1) });
const Burst = effect("Burst");
const Hit = effect("Hit", { blocked: field.bool, amount: field.f32, x: field.f32 });
const Ko = effect("Ko");

const fly = system(
  "fly",
  { all: query({ at: write(Position) }, { with: [Shell] }), world: World },
  ({ all, world }) => {
    for (const { entity, at } of all) {
      at.x += 0.125;
      if (at.x === 6) raise(world, Burst({}), { entity });
    }
  },
);
const fire = command("fire", {}, ({ spawn, player }) => void spawn(Shell, Position, Owner({ player })));
const punch = command("punch", {}, ({ world, player, cause }) => {
  for (const entity of world.query(Guard)) {
    const [{ x }, { up, share }] = [world.get(entity, Position)!, world.get(entity, Guard)!];
    if (entity === player || x > 2) continue;
    raise(world, Hit({ blocked: up, amount: 10 * share, x }), { entity, cause });
    raise(world, Ko({}), { entity, cause });
  }
});
const game = fieldGame({
  sync: [Shell, Guard],
  player: [Guard],
  systems: [fly],
  commands: [fire, punch],
  effects: [Burst, Hit],
  serverEffects: [Ko],
});

describe("an effect in the view", () => {
  it("comes once, when its entity is drawn there, on its owner's screen and on another's", () => {
    const { client, other, film } = filmed(game, 2);
    const heard: unknown[][] = [];
    for (const { view } of [client, other]) {
      view.onEffect(Burst, ({ first, status }) => {
        if (first) heard.push([status, Math.abs(view.query(Shell)[0].get(Position)!.x - 6) <= 0.13]);
      });
    }
    let early = 6;
    other.onEffect(Burst, ({ first }) => first && (early = other.view.query(Shell)[0].get(Position)!.x));
    void client.send(fire, {});
    film(2000);
    assert.deepEqual(heard, [
      ["predicted", true],
      ["confirmed", true],
    ]);
    assert.ok(early < 4.5, `client.onEffect told of it with the shell at ${early}`);
  });

  it("comes at once if the player caused it, though its victim is drawn in the past", () => {
    const { client, film } = filmed(game, 2);
    const heard: string[] = [];
    const stop = client.view.onEffect(Hit, ({ status }) => heard.push(status));
    void client.send(punch, {});
    film(50);
    assert.deepEqual(heard, ["predicted"]);
    film(1000);
    stop();
    void client.send(punch, {});
    film(1000);
    assert.deepEqual(heard, ["predicted", "confirmed"]);
  });

  it("never comes if it is cancelled before its time, or the view stood still for long", () => {
    const { match, world, client, other, film } = filmed(game, 2);
    const [drawn, told]: string[][] = [[], []];
    other.view.onEffect(Burst, ({ status }) => drawn.push(status));
    other.onEffect(Burst, ({ status }) => told.push(status));
    void client.send(fire, {});
    while (told.length === 0) film(17);
    world.despawn(world.query(Shell)[0]);
    film(1500);
    assert.deepEqual([drawn, told], [[], ["predicted", "cancelled"]]);
    for (const ms of [5000, 1500]) {
      void client.send(fire, {});
      match.advance(ms);
    }
    film(100);
    assert.deepEqual(drawn, ["confirmed"]);
  });
});

describe("a predicted effect", () => {
  /** Punches, while the server knows of a change that the client has not heard of. */
  function story(change, type: any = Hit) {
    const { world, clients, client, film } = filmed(game, 3);
    const [, a, b] = clients.map(({ me }) => me);
    world.set(a, Position, { x: 1.5 });
    world.set(b, Position, { x: 9 });
    film(1000);
    const events: string[] = [];
    client.onEffect(type, ({ status, first, entity, changed }) =>
      events.push(
        [status, entity === a ? "A" : "B", first && "first", changed && "changed"].filter(Boolean).join(" "),
      ),
    );
    void client.send(punch, {});
    change(world, a, b);
    film(1500);
    return events;
  }

  it("is not confirmed by a hit on another entity", () => {
    const swap = (world, a, b) => (world.set(a, Position, { x: 9 }), world.set(b, Position, { x: 1.5 }));
    assert.deepEqual(story(swap), ["predicted A first", "predicted B first", "confirmed B", "cancelled A"]);
  });

  it("is cancelled and replaced when a flag turns out different", () => {
    assert.deepEqual(
      story((world, a) => world.set(a, Guard, { up: true })),
      ["predicted A first", "cancelled A", "confirmed A first"],
    );
  });

  it("is played again under its id when an amount turns out different", () => {
    for (const guard of [{ share: 0 }, { share: 0.5 }]) {
      const events = story((world, a) => world.set(a, Guard, guard));
      assert.deepEqual(events, ["predicted A first", "confirmed A first changed"]);
    }
  });

  it("is confirmed as changed, and not played again, when only its place is a little off", () => {
    assert.deepEqual(
      story((world, a) => world.set(a, Position, { x: 1.25 })),
      ["predicted A first", "confirmed A changed"],
    );
  });

  it("is never raised if the game says that it waits for the server", () => {
    assert.deepEqual(
      story(() => {}, Ko),
      ["confirmed A first"],
    );
    assert.deepEqual(
      story((world, a) => world.set(a, Position, { x: 9 }), Ko),
      [],
    );
  });
});
