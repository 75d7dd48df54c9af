import assert from "node:assert/strict";
import { effect, raise, system, World } from "../../shared/index.ts";
import { Bang, Bullet, Hit, Jammed, Position, shoot, skirmish, Wind } from "../skirmish.ts";
import { assertSettledOnce, hear, settled, TICK } from "./watching.ts";

const statuses = (events) => events.map(({ status }) => status);

describe("effects", () => {
  it("plays a cast's sound once, however often the client rolls back", () => {
    const { match, client } = settled();
    const events = hear(client, Bang);
    match.world.setResource(Wind, { x: 1 / 64 });
    match.advance(300);
    void client.send(shoot, {});
    match.advance(2 * TICK);
    assert.deepEqual(statuses(events), ["predicted"]);
    match.advance(1000);
    assert.ok(client.stats.rollbacks > 15);
    assert.deepEqual(statuses(events), ["predicted", "confirmed"]);
    assertSettledOnce(events);
  });

  it("gives a listener that is added between an effect's two events a whole story", () => {
    const { match, clients } = settled({}, 2);
    match.world.insert(clients[1].me, Jammed);
    for (const client of clients) void client.send(shoot, {});
    match.advance(2 * TICK);
    const heard = clients.map((client) => hear(client, Bang));
    match.advance(1000);
    for (const events of heard)
      assert.deepEqual(
        events.map(({ status, first }) => [status, first]),
        [["confirmed", true]],
      );
  });

  it("matches an effect whose command came late, and so fell on another tick", () => {
    const { match, client } = settled();
    const events = hear(client, Bang);
    client.stall(700);
    void client.send(shoot, {});
    match.advance(2000);
    assert.deepEqual(statuses(events), ["predicted", "confirmed"]);
    assert.ok(events[1].tick > events[0].tick + 20);
  });

  it("cancels the effect of a refused command", () => {
    const { match, client } = settled();
    const events = hear(client, Bang);
    match.world.insert(client.me, Jammed);
    void client.send(shoot, {});
    match.advance(1000);
    assert.deepEqual(statuses(events), ["predicted", "cancelled"]);
  });

  it("raises a hit that first happens during resimulation", () => {
    const { match, client, other } = settled({}, 2);
    match.world.set(other.me, Position, { y: 9 });
    match.advance(500);
    const events = hear(client, Hit);
    void client.send(shoot, {});
    match.advance(150);
    match.world.set(other.me, Position, { y: 0 });
    match.until(() => events.length > 0);
    assert.equal(events[0].status, "predicted");
    assert.ok(events[0].tick < client.tick, "it was raised in a tick that had already run");
    match.advance(1000);
    assert.deepEqual(statuses(events), ["predicted", "confirmed"]);
  });

  it("delivers an effect that was not predicted, though its entity lived and died between two patches", () => {
    const { match, client, other } = settled({}, 2);
    const events = hear(other, Hit);
    let everSeen = false;
    other.on("patch", () => (everSeen ||= other.confirmed.query(Bullet).length > 0));
    match.world.set(other.me, Position, { x: 0.25 });
    match.advance(500);
    void client.send(shoot, {});
    match.advance(1000);
    assert.equal(everSeen, false);
    assert.deepEqual(
      events.map(({ status, first, entity, data }) => [status, first, entity, data]),
      [["confirmed", true, other.me, { amount: 10, by: client.me }]],
    );
  });

  it("tells effects of one kind and one cause apart by their order", () => {
    const Step = effect("Step");
    const walk = system("walk", { world: World }, ({ world }) => {
      if (world.tick >= 300 && world.tick < 340 && world.tick % 2 === 0) raise(world, Step());
    });
    const game = skirmish({
      plugins: [{ name: "steps", effects: [Step], build: (world) => world.addSystems("last", walk) }],
    });
    const { match, client } = settled({}, 1, game);
    const events = hear(client, Step);
    match.world.setResource(Wind, { x: 1 / 64 });
    match.advance(5000);
    assertSettledOnce(events);
    assert.deepEqual(statuses(events).sort(), [
      ...Array(20).fill("confirmed"),
      ...Array(20).fill("predicted"),
    ]);
  });

  it("cancels what is still predicted when the room closes", () => {
    const { match, client } = settled();
    const events = hear(client, Bang);
    void client.send(shoot, {});
    match.advance(2 * TICK);
    match.server.end();
    match.advance(500);
    assert.deepEqual(statuses(events), ["predicted", "cancelled"]);
  });
});
