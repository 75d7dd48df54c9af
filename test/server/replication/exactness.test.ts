import fc from "fast-check";
import assert from "node:assert/strict";
import { TestMatch } from "../../../loadtest/index.ts";
import { component, defineGame, field, query, resource, sync, system, write } from "../../../shared/index.ts";
import { stateFor, syncedState } from "../../client-sdk/watching.ts";
import { fields, values } from "./kinds.ts";
import { joinStock, readState } from "./stock.ts";

const Open = component("Open", fields);
const Fogged = component("Fogged", fields);
const Mine = component("Mine", fields);
const Tag = component("Tag");
const Hidden = component("Hidden");
const Setting = resource("Setting", fields);
const motion = {
  x: field.fixed({ min: -4000, max: 4000, step: 0.01 }),
  y: field.f32,
  z: field.f64,
  n: field.int,
  v: field.i8,
};
const Drifting = component("Drifting", motion);
const Sailing = component("Sailing", motion);

/** Steady change is what the guesses are for. */
const drift = (type) =>
  system(`move${type.name}`, { rows: query({ it: write(type) }) }, ({ rows }) => {
    for (const { it } of rows as any) {
      it.x += it.v / 100;
      it.y += it.v / 7;
      it.z -= it.v / 3;
      it.n += it.v * 2 ** 27;
    }
  });

const game = defineGame({
  name: "kinds",
  sync: [
    sync(Open, { to: "everyone" }),
    sync(Sailing, { to: "everyone" }),
    sync(Mine, { to: "owner" }),
    Fogged,
    Drifting,
    Tag,
    Setting,
  ],
  visible: (world, viewer, entity) => world.has(entity, Hidden) === (viewer % 2 === 0),
  build: (world) => world.addSystems("update", [drift(Drifting), drift(Sailing)]),
  onJoin() {},
});

const operation = fc.record({
  what: fc.constantFrom(
    ..."spawn despawn replace insert insert set set remove resource own patch patch patch join drop".split(
      " ",
    ),
  ),
  pick: fc.nat(),
  type: fc.constantFrom(Open, Fogged, Fogged, Drifting, Drifting, Sailing, Tag, Hidden, Hidden),
  values,
});

describe("replication", () => {
  it("keeps SDK and stock clients equal to the server at every patch, for every field type, through views, joins and drops", () => {
    let compared = 0;
    const property = fc.property(fc.array(operation, { minLength: 40, maxLength: 120 }), (operations) => {
      const match = new TestMatch(game);
      const { world } = match;
      const clients: any[] = [];
      const stocks: any[] = [];
      const expected = new Map();
      match.authority.on("patch", () => {
        for (const client of clients) expected.set(client, stateFor(match, client));
        for (const stock of stocks.filter(({ session }) => session.outbox.connected))
          assert.deepEqual(readState(game, stock.state), stateFor(match, stock));
      });
      const join = () => {
        const client = match.join({ predict: false });
        clients.push(client);
        client.on(
          "patch",
          () => (compared++, assert.deepEqual(syncedState(game, client.confirmed), expected.get(client))),
        );
      };
      join();
      join();
      const things = [world.spawn(Fogged), world.spawn(Drifting({ v: 3 }))];
      for (let v = -6; v < 6; v++) world.spawn(Drifting({ v }), Sailing({ v }));
      for (const { what, pick, type, values } of operations) {
        const entity = things[pick % things.length];
        const moves = type === Drifting || type === Sailing;
        const given = type === Open || type === Fogged ? values : moves ? { v: (pick % 9) - 4 } : {};
        const stock = stocks[pick % stocks.length];
        if (what === "spawn") things.push(world.spawn(type(given)));
        else if (what === "patch") match.advance(pick % 4 === 0 ? 150 : 50);
        else if (what === "join" && pick % 2 === 0 && clients.length < 4) join();
        else if (what === "join" && stocks.length < 2)
          stocks.push(joinStock(match, (ms) => match.advance(ms)));
        else if (what === "drop" && (pick % 3 > 0 || !stock)) clients[pick % clients.length].drop(pick % 200);
        else if (what === "drop" && stock.session.outbox.connected) stock.session.drop();
        else if (what === "drop") stock.connect();
        else if (what === "own")
          world.insert([...clients, ...stocks][pick % (clients.length + stocks.length)].me, Mine(values));
        else if (what === "resource" && pick % 3 === 0) world.removeResource(Setting);
        else if (what === "resource") world.insertResource(Setting(values));
        else if (!world.isAlive(entity)) continue;
        else if (what === "despawn" || what === "replace") world.despawn(entity);
        else if (what === "remove") world.remove(entity, type);
        else if (what === "set" && world.has(entity, type)) world.set(entity, type, given);
        else world.insert(entity, type(given));
        if (what === "replace") things.push(world.spawn(type(given)));
      }
      match.advance(400);
      assert.ok(
        clients.every(
          ({ stats, status }) => status === "connected" && stats.checks > 0 && stats.desyncs === 0,
        ),
      );
    });
    fc.assert(property, { seed: 7, endOnFailure: true, numRuns: Number(process.env.RUNS ?? 30) });
    assert.ok(compared > 1000);
  });

  it("keeps the order of a data value's keys, which a system may walk", () => {
    const Box = resource("Box", { data: field.data<any>({ inner: { a: 1, b: 2 } }) });
    const match = new TestMatch(
      defineGame({ name: "keys", sync: [Box], build: (world) => world.insertResource(Box), onJoin() {} }),
    );
    const client = match.join();
    match.world.setResource(Box, { data: { inner: { b: 2, a: 1 }, more: 1 } });
    match.advance(100);
    assert.deepEqual(Object.keys(client.confirmed.getResource(Box)!.data.inner), ["b", "a"]);
  });

  it("sends the SDK what a Colyseus state cannot hold, and warns once a stock client goes without", () => {
    const tags = Array.from({ length: 70 }, (_, i) => component(`Tag${String(i).padStart(2, "0")}`));
    const wide = component(
      "Wide",
      Object.fromEntries(Array.from({ length: 64 }, (_, i) => [`f${i}`, field.u8])),
    );
    const types = [...tags, component("Job", { assign: field.u8 }), component("tick"), wide];
    const match = new TestMatch(defineGame({ name: "odd", sync: types, onJoin() {} }));
    const warnings: string[] = [];
    match.authority.log.warn = (_, message) => warnings.push(message);
    const client = match.join();
    const entity = match.world.spawn(types);
    match.advance(100);
    assert.deepEqual([client.confirmed.componentsOf(entity).length, warnings], [73, []]);

    const { state } = joinStock(match, (ms) => match.advance(ms));
    assert.deepEqual(
      tags.filter(({ name }) => state[name]?.has(String(entity))),
      tags.slice(0, 58),
    );
    assert.match(
      warnings.join(),
      /Job \(the state uses the name "assign" itself\).*Tag58 \(the state holds 62 types\).*Wide \(it has more than 63/,
    );
  });

  it("has a Colyseus state only while a stock client is there, or from when server code reads it", () => {
    const match = new TestMatch(game);
    const { replicator } = match.authority;
    const entity = match.world.spawn(Open({ u8: 1 }));
    match.join();
    const had = [replicator.hasState];
    const { session } = joinStock(match, (ms) => match.advance(ms));
    had.push(replicator.hasState);
    session.close(4000, "");
    match.advance(100);
    assert.deepEqual([...had, replicator.hasState], [false, true, false]);

    const state: any = replicator.state;
    match.world.set(entity, Open, { u8: 2 });
    assert.equal(state.Open.get(String(entity)).u8, 1);
    match.advance(100);
    assert.equal(state.Open.get(String(entity)).u8, 2);
  });
});
