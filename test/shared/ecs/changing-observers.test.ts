import assert from "node:assert/strict";
import { event, field, loadScene, observer, resource, saveScene, World } from "../../../shared/ecs/index.ts";
import { childOf, command, Health, Position, refuses, Tag } from "./fixtures.ts";

const Hit = event("Hit", { amount: field.u8, kind: field.string }, { bubbles: true });

describe("observers that change", () => {
  let log: unknown[];
  beforeEach(() => (log = []));
  const [a, b] = ["a", "b"].map((name) => observer(name, Hit, () => void log.push(name)));
  const heard = (world: World, entity?: number) => (world.trigger(Hit(), entity), log.splice(0).join(""));

  it("come off an entity, and come back in a rollback", () => {
    const world = new World();
    const entity = world.spawn();
    const bare = world.checksum();
    for (const each of [a, b]) world.observe(entity, each);
    const saved = world.snapshot();
    world.unobserve(entity, a);
    assert.equal(heard(world, entity), "b");
    world.unobserve(entity, b);
    assert.deepEqual([heard(world, entity), world.checksum()], ["", bare]);
    world.restore(saved);
    command(world, (commands) => commands.unobserve(entity, b));
    assert.equal(heard(world, entity), "a");
  });

  it("come off the world, as state that rolls back and is saved, and return to their place", () => {
    const Own = resource("RemovedObservers", { count: field.u8 });
    const start = () => new World().register(Own).addObservers(a, b);
    const world = start();
    const [before, checksum] = [world.snapshot(), world.checksum()];
    assert.equal(heard(world.removeObservers(a)), "b");
    const [loaded, restored] = [start(), start()];
    loadScene(loaded, JSON.stringify(saveScene(world)));
    restored.restore(world.snapshot());
    world.restore(before);
    assert.deepEqual([heard(loaded), heard(restored), heard(world)], ["b", "b", "ab"]);
    assert.deepEqual([heard(restored.addObservers(a)), restored.checksum()], ["ab", checksum]);
    refuses(world, () => world.removeObservers(a, Tag as any), /expected an? observer/);
  });

  it("do not run once an earlier observer of the same event has removed them", () => {
    const sweep = observer("sweep", Hit, ({ entity }, world) =>
      world.removeObservers(a).unobserve(entity, b),
    );
    const world = new World().addObservers(sweep, a);
    const entity = world.spawn();
    world.observe(entity, b);
    assert.equal(heard(world, entity), "");
  });

  it("watch several components, and are told which", () => {
    const watch = observer(
      "watch",
      { add: [Health, Tag, Tag] },
      (on) => void log.push([on.component.name, on.data]),
    );
    const world = new World().addObservers(watch);
    world.insert(world.spawn(Position, Tag), Health({ current: 2 }));
    assert.deepEqual(log, [
      ["Tag", {}],
      ["Health", { current: 2, max: 10 }],
    ]);
    assert.throws(() => observer("none", { add: [] }, () => {}), /at least one component/);
    assert.throws(() => observer("wrong", { add: [Health, Hit as any] }, () => {}), /expected a component/);
  });

  it("run once for a call that affects several of their components", () => {
    const world = new World();
    for (const moment of ["add", "insert", "replace", "remove", "despawn"])
      world.addObservers(observer(moment, { [moment]: [Health, Tag] } as any, () => void log.push(moment)));
    const moments = (call: () => unknown) => (call(), log.splice(0).join(" "));
    const entity = world.spawn();
    assert.equal(
      moments(() => world.insert(entity, Health, Tag)),
      "add insert",
    );
    assert.equal(
      moments(() => world.insert(entity, Health, Tag)),
      "replace insert",
    );
    assert.equal(
      moments(() => world.remove(entity, Health, Tag)),
      "replace remove",
    );
    assert.equal(
      moments(() => world.despawn(world.spawn(Health, Tag))),
      "add insert despawn replace remove",
    );
  });

  it("change an event as it bubbles, with the checks of its fields, and not the sender's copy", () => {
    const armour = observer("plating", Hit, (on) => on.change({ amount: on.data.amount - 4 }));
    const note = observer("note", Hit, ({ data }) => void log.push(`${data.kind} ${data.amount}`));
    const world = new World().addObservers(armour, note);
    const shield = childOf(world, world.spawn());
    const hit = Hit({ amount: 10, kind: "axe" });
    world.trigger(hit, shield);
    assert.deepEqual([log, hit.data.amount], [["axe 6", "axe 2"], 10]);
    refuses(world, () => world.trigger(Hit({ amount: 5 }), shield), /Hit.amount/);
  });
});
