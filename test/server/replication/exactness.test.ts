import fc from "fast-check";
import assert from "node:assert/strict";
import { TestMatch } from "../../../loadtest/index.ts";
import { component, defineGame, field, resource, sync } from "../../../shared/index.ts";
import { stateFor, syncedState } from "../../client-sdk/watching.ts";

const integer = (min, max) => fc.integer({ min, max });
const f32 = fc.float({ noNaN: true, noDefaultInfinity: true });
const f64 = fc.double({ noNaN: true, noDefaultInfinity: true });
const text = fc.oneof(
  fc.string({ unit: "binary" }),
  fc.constantFrom("\ud800", "a\udc00", "\ufeffx", "\u0000", "é".repeat(300)),
);
const between = (min, max) => fc.double({ min, max, noNaN: true });

const KINDS = {
  f32: [field.f32, f32],
  f64: [field.f64, f64],
  i8: [field.i8, integer(-128, 127)],
  u8: [field.u8, integer(0, 255)],
  i16: [field.i16, integer(-32768, 32767)],
  u16: [field.u16, integer(0, 65535)],
  i32: [field.i32, integer(-(2 ** 31), 2 ** 31 - 1)],
  u32: [field.u32, integer(0, 2 ** 32 - 1)],
  int: [field.int, fc.maxSafeInteger()],
  entity: [field.entity, fc.maxSafeNat().map((id) => id % 2 ** 52)],
  bool: [field.bool, fc.boolean()],
  text: [field.string, text],
  choice: [field.enum("a", "b", "c"), fc.constantFrom("a", "b", "c")],
  fixed8: [field.fixed({ min: -1, max: 1, step: 1 / 127 }), between(-1, 1)],
  fixed16: [field.fixed({ min: -300, max: 300, step: 0.01 }), between(-300, 300)],
  even16: [field.fixed({ min: -32767.5, max: 32767.5, step: 1 }), between(-32767, 32767)],
  fixed32: [field.fixed({ min: -2e6, max: 2e6, step: 0.001 }), between(-2e6, 2e6)],
  list: [
    field.list(field.struct({ n: field.f32, s: field.string })),
    fc.array(fc.record({ n: f32, s: text }), { maxLength: 3 }),
  ],
  maybe: [field.optional(field.f64), fc.option(f64)],
  data: [field.data(null), fc.jsonValue({ maxDepth: 2 })],
};
const fields = Object.fromEntries(Object.entries(KINDS).map(([key, [type]]) => [key, type]));
const values = fc.record(Object.fromEntries(Object.entries(KINDS).map(([key, [, any]]) => [key, any])), {
  requiredKeys: [],
});

const Open = component("Open", fields);
const Fogged = component("Fogged", fields);
const Tag = component("Tag");
const Hidden = component("Hidden");
const Setting = resource("Setting", fields);

const game = defineGame({
  name: "kinds",
  sync: [sync(Open, { to: "everyone" }), Fogged, Tag, Setting],
  visible: (world, viewer, entity) => world.has(entity, Hidden) === (viewer % 2 === 0),
  onJoin() {},
});

const operation = fc.record({
  what: fc.constantFrom(
    "spawn",
    "despawn",
    "insert",
    "insert",
    "set",
    "set",
    "remove",
    "resource",
    "patch",
    "patch",
    "join",
    "drop",
  ),
  pick: fc.nat(),
  type: fc.constantFrom(Open, Fogged, Fogged, Tag, Hidden),
  values,
});

describe("replication", () => {
  it("keeps every client equal to the server to the bit, for every field type, through views, joins and drops", () => {
    const property = fc.property(fc.array(operation, { minLength: 40, maxLength: 120 }), (operations) => {
      const match = new TestMatch(game);
      const { world } = match;
      const clients = [match.join({ predict: false }), match.join({ predict: false })];
      const things = [world.spawn(Fogged)];
      const check = () => {
        match.advance(50);
        for (const client of clients.filter(({ confirmed }) => confirmed.tick > world.tick - 3)) {
          if (client.status === "connected")
            assert.deepEqual(syncedState(game, client.confirmed), stateFor(match, client));
        }
      };
      for (const { what, pick, type, values } of operations) {
        const entity = things[pick % things.length];
        const given = type === Open || type === Fogged ? values : {};
        if (what === "spawn") things.push(world.spawn(type(given)));
        else if (what === "patch") check();
        else if (what === "join" && clients.length < 4) clients.push(match.join({ predict: false }));
        else if (what === "drop") clients[pick % clients.length].drop(pick % 200);
        else if (what === "resource" && pick % 3 === 0) world.removeResource(Setting);
        else if (what === "resource") world.insertResource(Setting(values));
        else if (!world.isAlive(entity)) continue;
        else if (what === "despawn") world.despawn(entity);
        else if (what === "remove") world.remove(entity, type);
        else if (what === "set" && world.has(entity, type)) world.set(entity, type, given);
        else world.insert(entity, type(given));
      }
      match.advance(1200);
      check();
      assert.ok(
        clients.every(
          ({ stats, status }) => status === "connected" && stats.checks > 0 && stats.desyncs === 0,
        ),
      );
    });
    fc.assert(property, { seed: 7, endOnFailure: true, numRuns: Number(process.env.RUNS ?? 40) });
  });

  it("says at the start what a Colyseus state cannot hold", () => {
    const start = (...sync) => new TestMatch(defineGame({ name: "odd", sync, onJoin() {} }));
    const tags = (count) => Array.from({ length: count }, (_, i) => component(`Tag${i}`));
    assert.throws(() => start(...tags(70)), /74 types are synced, and a room's state holds 62/);
    assert.throws(() => start(component("Job", { assign: field.u8 })), /"assign" in Job cannot be synced/);
    assert.throws(() => start(component("tick")), /cannot be named "tick"/);
    const most = tags(58);
    const match = start(...most);
    const client = match.join();
    const entity = match.world.spawn(most);
    match.advance(100);
    assert.equal(client.confirmed.componentsOf(entity).length, 58);
  });
});
