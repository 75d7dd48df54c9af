import assert from "node:assert/strict";
import { TestMatch } from "../../loadtest/index.ts";
import {
  command,
  component,
  defineGame,
  Disabled,
  field,
  query,
  relationship,
  system,
  write,
} from "../../shared/index.ts";

const Input = component("Input", { x: field.i8 });
const Pet = component("Pet", { age: field.int });
const [HeldBy, Holds] = relationship("HeldBy", "Holds", { field: "owner", despawnTogether: true });

const adopt = command("adopt", {}, ({ world, player }) => void world.spawn(Pet, HeldBy({ owner: player })));
const stable = command("stable", {}, ({ world, player }) =>
  world.insert(world.get(player, Holds)!.entities[0], Disabled),
);
const grow = system("grow", { pets: query({ pet: write(Pet) }) }, ({ pets }) => {
  for (const { pet } of pets) pet.age++;
});

const game = defineGame({
  name: "pets",
  input: Input,
  sync: [Pet, HeldBy, Disabled],
  commands: [adopt, stable],
  onJoin: () => {},
  build: (world) => void world.addSystems("update", grow),
});

describe("a synced relationship, and a synced Disabled", () => {
  it("are predicted, confirmed on both sides of the link, and sent to a late joiner", () => {
    const match = new TestMatch(game, { latency: 200, seed: 1 });
    const client = match.join();
    match.advance(2000);
    for (const each of [adopt, adopt, stable]) client.send(each, {});
    match.advance(50);
    const shapeOf = (world) => [
      world.get(client.me, Holds)?.entities.length,
      world.query(Pet).length,
      world.query(Pet, Disabled).length,
    ];
    assert.deepEqual(
      [shapeOf(client.world), shapeOf(match.server.world)],
      [
        [2, 1, 1],
        [undefined, 0, 0],
      ],
    );
    const late = match.join();
    match.advance(2000);
    const { world } = match.server;
    const [stabled] = world.query(Pet, Disabled);
    for (const each of [client.confirmed, client.world, late.confirmed]) {
      assert.deepEqual(each.get(client.me, Holds), world.get(client.me, Holds));
      assert.deepEqual([shapeOf(each), each.get(stabled, Pet)], [[2, 1, 1], world.get(stabled, Pet)]);
    }
    client.view.update();
    assert.deepEqual(
      [client.view.query(Pet).length, client.view.query(Pet, Disabled).map(({ id }) => id)],
      [1, [stabled]],
    );
    client.leave();
    match.advance(1000);
    assert.deepEqual([late.confirmed.query(Pet), late.confirmed.query(Disabled)], [[], []]);
  });
});
