import assert from "node:assert/strict";
import { MAX_BATCH, MAX_BODY_BYTES, MAX_WATCHERS } from "../../../server/admin/limits.ts";
import { rpc } from "../../in-process.ts";
import { cleanUp, until } from "../../running.ts";
import { Hat, Health, Wind } from "../../skirmish.ts";
import { liveRoom } from "./room.ts";

const OLDER = {
  "world.query": "query",
  "world.spawn_entity": "spawn",
  "world.despawn_entity": "destroy",
  "world.reparent_entities": "reparent",
  "world.get_components": "get",
  "world.insert_components": "insert",
  "world.remove_components": "remove",
  "world.list_components": "list",
  "world.mutate_components": "mutate_component",
  "world.get_resources": "get_resource",
  "world.insert_resources": "insert_resource",
  "world.remove_resources": "remove_resource",
  "world.mutate_resources": "mutate_resource",
  "world.list_resources": "list_resources",
  "world.get_components+watch": "get+watch",
  "world.list_components+watch": "list+watch",
  "registry.schema": "registry/schema",
};
const NAMES = { current: (name) => name, older: (name) => `bevy/${OLDER[name]}` };

describe("the remote protocol", () => {
  afterEach(cleanUp);

  for (const [age, named] of Object.entries(NAMES)) {
    describe(`under the ${age} names`, () => {
      async function room() {
        const live = await liveRoom();
        return { ...live, ask: (method: string, params?: unknown) => live.call(named(method), params) };
      }

      it("spawns, reads, changes and despawns an entity, and the client sees each change", async () => {
        const { ask, client, me } = await room();
        const { entity } = await ask("world.spawn_entity", {
          components: { Health: { current: 5 }, Hat: {} },
        });
        await until(() => client.confirmed.get(entity, Health)?.current === 5);
        assert.deepEqual(await ask("world.list_components", { entity }), ["Hat", "Health"]);
        assert.ok((await ask("world.list_components")).includes("Wallet"));
        assert.equal(
          await ask("world.insert_components", { entity, components: { Position: { x: 2 } } }),
          null,
        );
        await ask("world.mutate_components", { entity, component: "Health", path: "current", value: 9 });
        await ask("world.remove_components", { entity, components: ["Hat"] });
        const { components, errors } = await ask("world.get_components", {
          entity,
          components: ["Health", "Position", "Hat"],
        });
        assert.deepEqual(
          [components, errors.Hat.code],
          [{ Health: { current: 9 }, Position: { x: 2, y: 0 } }, -23403],
        );
        assert.deepEqual(
          await ask("world.get_components", { entity, components: ["Health"], strict: true }),
          { Health: { current: 9 } },
        );

        await ask("world.reparent_entities", { entities: [entity], parent: me });
        await until(
          () => client.confirmed.hierarchy.parent(entity) === me && !client.confirmed.has(entity, Hat),
        );
        await ask("world.reparent_entities", { entities: [entity] });
        await until(() => client.confirmed.hierarchy.parent(entity) === undefined);
        await ask("world.despawn_entity", { entity });
        await until(() => !client.confirmed.isAlive(entity));
      });

      it("queries with options, has and filters", async () => {
        const { ask, me } = await room();
        const { entity } = await ask("world.spawn_entity", { components: { Health: { current: 5 } } });
        assert.deepEqual(
          await ask("world.query", {
            data: { components: ["Health"], option: ["Position"], has: ["Player"] },
          }),
          [
            {
              entity: me,
              components: { Health: { current: 1000 }, Position: { x: 0, y: 0 } },
              has: { Player: true },
            },
            { entity, components: { Health: { current: 5 } }, has: { Player: false } },
          ],
        );
        assert.deepEqual(
          await ask("world.query", {
            data: { option: "all" },
            filter: { with: ["Health"], without: ["Player"] },
          }),
          [{ entity, components: { Health: { current: 5 } } }],
        );
      });

      it("finds a disabled entity only with a query that names Disabled", async () => {
        const { ask } = await room();
        const { entity } = await ask("world.spawn_entity", { components: { Rollcast_Disabled: {} } });
        const names = ["Rollcast_Disabled"];
        const found: boolean[] = [];
        for (const data of [{}, { option: "all" }, { components: names }, { option: names }, { has: names }])
          found.push((await ask("world.query", { data })).some((row) => row.entity === entity));
        assert.deepEqual(found, [false, false, true, true, true]);
      });

      it("lists, reads, changes, replaces and removes a resource", async () => {
        const { ask, call, world } = await room();
        // A system needs the wind.
        await call("stepping.pause");
        assert.ok((await ask("world.list_resources")).includes("Wind"));
        await ask("world.mutate_resources", { resource: "Wind", path: ".x", value: 0.5 });
        assert.deepEqual(await ask("world.get_resources", { resource: "Wind" }), { value: { x: 0.5 } });
        await ask("world.remove_resources", { resource: "Wind" });
        assert.equal(world.getResource(Wind), undefined);
        await ask("world.insert_resources", { resource: "Wind", value: { x: 2 } });
        assert.deepEqual(world.getResource(Wind), { x: 2 });
      });

      it("streams changes only, and ends a watch with its entity", async () => {
        const { ask, watch, world } = await room();
        const { entity } = await ask("world.spawn_entity", { components: { Health: {} } });
        const values = await watch(named("world.get_components+watch"), { entity, components: ["Health"] });
        const names = await watch(named("world.list_components+watch"), { entity });
        const { tick } = world;
        await until(() => world.tick > tick + 5);
        await ask("world.insert_components", { entity, components: { Health: { current: 3 }, Hat: {} } });
        await ask("world.remove_components", { entity, components: ["Health"] });
        await ask("world.despawn_entity", { entity });
        await until(() => values.at(-1)?.error && names.at(-1)?.error);
        const told = (events) => events.map(({ result, error }) => result ?? error.code);
        assert.deepEqual(told(values), [
          { components: { Health: { current: 3 } }, removed: [], errors: {} },
          { components: {}, removed: ["Health"], errors: {} },
          -23401,
        ]);
        assert.deepEqual(told(names), [
          { added: ["Hat"], removed: [] },
          { added: [], removed: ["Health"] },
          -23401,
        ]);
      });

      it("gives each type's JSON Schema", async () => {
        const { ask } = await room();
        const { Health, Bless } = await ask("registry.schema");
        assert.deepEqual(
          [Health.properties.current.type, Health.reflectTypes, Bless.reflectTypes],
          ["integer", ["Component"], ["Event"]],
        );
        assert.deepEqual(Object.keys(await ask("registry.schema", { type_limit: { with: ["Resource"] } })), [
          "Seed",
          "Wind",
        ]);
      });
    });
  }

  it("triggers an event, runs a game's method, lists rooms, and describes itself", async () => {
    const { call, world, me, admin, client } = await liveRoom();
    await call("world.trigger_event", { event: "Bless", value: { by: 5 }, entity: me });
    assert.equal(world.get(me, Health)?.current, 1005);
    assert.equal((await call("game.heal", { target: me })).ok, true);
    assert.equal(world.get(me, Health)?.current, 1);
    const [{ roomId, clients }]: any = await (await fetch(`${admin}/rooms`)).json();
    assert.deepEqual([roomId, clients], [client.roomId, 1]);
    const { openrpc, methods } = await call("rpc.discover");
    const listed = methods.map(({ name }) => name);
    assert.deepEqual(
      [openrpc, [...Object.keys(OLDER), "game.heal"].filter((name) => !listed.includes(name))],
      ["1.3.2", []],
    );
  });

  it("answers each fault with its code, and changes nothing", async () => {
    const { call, code, world, me, admin } = await liveRoom();
    await call("stepping.pause");
    await call("world.remove_resources", { resource: "Wind" });
    const before = world.checksum();
    const [hat] = world.hierarchy.children(me);
    const mutate = (component, path, value) => [
      "world.mutate_components",
      { entity: me, component, path, value },
    ];
    const cases = [
      [-32601, "world.nothing"],
      [-32601, "constructor"],
      [-32602, "world.get_components", { entity: "one", components: [] }],
      [-32602, "world.despawn_entity", {}],
      [-32602, "stepping.mark", { system: "mvoe" }],
      [-32603, "game.fail"],
      [-32002, "replay.play"],
      [-23401, "world.despawn_entity", { entity: 999 }],
      [-23401, "world.reparent_entities", { entities: [hat, 999] }],
      [-23402, "world.spawn_entity", { components: { Hat: {}, Helth: {} } }],
      [-23402, "world.insert_components", { entity: me, components: { Hat: {}, Health: { current: "x" } } }],
      [-23402, "world.query", { data: { components: ["Helth"] }, strict: true }],
      [-23402, ...mutate("Health", "__proto__.x", 1)],
      [-23402, ...mutate("Health", "current", 0.5)],
      [-23403, ...mutate("Bullet", "speed", 1)],
      [-23403, "world.get_components", { entity: me, components: ["Hat"], strict: true }],
      [-23404, "world.reparent_entities", { entities: [me], parent: me }],
      [-23404, "world.reparent_entities", { entities: [me], parent: hat }],
      [-23501, "world.get_resources", { resource: "Wnd" }],
      [-23501, "world.insert_resources", { resource: "Wind", value: { y: 1 } }],
      [-23502, "world.get_resources", { resource: "Wind" }],
      [-23502, "world.mutate_resources", { resource: "Wind", path: "x", value: 1 }],
    ] as [number, string, unknown?][];
    for (const [expected, method, params] of cases)
      assert.equal(await code(method, params), expected, method);
    assert.equal((await rpc(`${admin}/rooms/none`, "world.query")).error.code, -32001);
    assert.equal(world.checksum(), before);
  });

  it("takes batches and notifications, and refuses what is no request, or past a limit", async () => {
    const { url, world, me, watch } = await liveRoom();
    const post = (body) =>
      fetch(url, { method: "POST", body: typeof body === "string" ? body : JSON.stringify(body) });
    const answer = async (body): Promise<any> => (await post(body)).json();
    const hat = {
      jsonrpc: "2.0",
      method: "world.insert_components",
      params: { entity: me, components: { Hat: {} } },
    };
    const list = { jsonrpc: "2.0", id: "a", method: "world.list_components", params: { entity: me } };
    const [listed, broken] = await answer([hat, list, 5]);
    assert.deepEqual([listed.id, listed.result.includes("Hat"), broken.error.code], ["a", true, -32600]);
    assert.deepEqual([(await post(hat)).status, world.has(me, Hat)], [204, true]);

    assert.equal((await answer("{")).error.code, -32700);
    for (const body of [
      [],
      {},
      { ...list, jsonrpc: "1.0" },
      Array(MAX_BATCH + 1).fill(list),
      " ".repeat(MAX_BODY_BYTES + 1),
    ])
      assert.equal((await answer(body)).error.code, -32600);
    assert.ok(
      (
        await answer(
          `{"jsonrpc":"2.0","id":1,"method":"world.spawn_entity","params":{"components":${"[".repeat(2e5)}${"]".repeat(2e5)}}}`,
        )
      ).error.code < 0,
    );
    for (let i = 0; i < MAX_WATCHERS; i++)
      assert.deepEqual(await watch("bevy/list+watch", { entity: me }), []);
    assert.equal((await watch("bevy/list+watch", { entity: me }))[0].error.code, -32003);
  });
});
