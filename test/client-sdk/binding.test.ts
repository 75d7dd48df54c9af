import assert from "node:assert/strict";
import { command, component, field } from "../../shared/index.ts";
import { fieldGame, filmed, Position } from "./field.ts";

const Crate = component("Crate", { size: field.u8 });
const Drop = command("drop", {}, ({ spawn }) => void spawn(Position, Crate({ size: 3 })));
const game = fieldGame({ sync: [Crate], commands: [Drop] });

function bound(view, types, more = {}) {
  const log: string[] = [];
  const binding = view.bind(types, {
    create: (_, at, crate) => (log.push(`create ${crate?.size}`), { x: NaN }),
    update: (object, _, at) => void (object.x = at.x),
    destroy: () => void log.push("destroy"),
    ...more,
  });
  return { binding, log };
}

describe("view.bind", () => {
  it("makes objects for the entities that are there, and keeps them where the view has them", () => {
    const { client, film } = filmed(game, 2);
    const { binding } = bound(client.view, [Position]);
    assert.equal(binding.objects.size, 2);
    client.setInput({ x: 1 });
    const gaps = film(500, () => binding.objects.get(client.view.me).x - client.view.me!.get(Position)!.x);
    assert.deepEqual([...new Set(gaps)], [0]);
    assert.ok(binding.objects.get(client.view.me).x > 2, "the player walked");
  });

  it("keeps one object while a predicted spawn becomes the server's", () => {
    const { client, world, film } = filmed(game);
    const { binding, log } = bound(client.view, [Position, Crate]);
    void client.send(Drop, {});
    film(50);
    const [crate] = binding.objects.keys();
    assert.equal(world.query(Crate).length, 0);
    film(1000);
    assert.equal(client.view.get(world.query(Crate)[0]), crate);
    assert.deepEqual(log, ["create 3"]);
  });

  it("destroys an object when its entity goes or loses a component, and all when it stops", () => {
    const { client, world, film } = filmed(game);
    const { binding, log } = bound(client.view, [Position, Crate]);
    const [a, b] = [1, 2, 3].map((size) => world.spawn(Position, Crate({ size })));
    film(500);
    world.despawn(a);
    world.remove(b, Crate);
    world.spawn(Position, Crate({ size: 4 }));
    film(500);
    assert.deepEqual(log.splice(0), ["create 1", "create 2", "create 3", "destroy", "destroy", "create 4"]);
    binding.stop();
    world.spawn(Position, Crate);
    film(500);
    assert.deepEqual([log, binding.objects.size], [["destroy", "destroy"], 0]);
  });

  it("reports a create that throws once, and draws the others", () => {
    const { client, world, film } = filmed(game);
    const create = (_, __, { size }) => (size === 1 ? assert.fail("no such texture") : {});
    const { binding } = bound(client.view, [Position, Crate], { create });
    for (const size of [1, 2]) world.spawn(Position, Crate({ size }));
    // A test match throws what its clients report.
    assert.throws(() => film(500), /no such texture/);
    film(500);
    assert.equal(binding.objects.size, 1);
  });

  it("refuses a component that is not synced", () => {
    const { client } = filmed(game);
    assert.throws(() => bound(client.view, [component("Unsent", {})]), /Unsent is not a synced component/);
  });
});
