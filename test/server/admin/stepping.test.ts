import assert from "node:assert/strict";
import { cleanUp, until } from "../../running.ts";
import { Health, Position, shoot } from "../../skirmish.ts";
import { liveRoom } from "./room.ts";

describe("a room that is stepped", () => {
  afterEach(cleanUp);

  it("sends no half tick, holds an edit and a join to the tick's end, and carries on cleanly", async () => {
    const { call, client, me, world, join, joinStock } = await liveRoom();
    const stock = await joinStock();
    client.setInput({ x: 1, y: 0 });
    await until(() => world.get(me, Position)!.x > 0);
    const { tick } = await call("stepping.pause");
    await until(() => client.status === "paused");
    const before = world.get(me, Position)!.x;
    const { cursor, midTick } = await call("stepping.step_system");
    assert.deepEqual([cursor, midTick, world.get(me, Position)!.x > before], ["update/fly", true, true]);

    const edit = call("world.mutate_components", {
      entity: me,
      component: "Health",
      path: "current",
      value: 3,
    });
    const shot = client.send(shoot, {});
    const joining = join();
    await until(async () => (await call("room.clients")).length === 3);
    assert.equal(world.get(me, Health)?.current, 1000);
    assert.ok(client.confirmed.tick <= tick && stock.room.state.Position.get(String(me)).x <= before + 0.001);

    await call("stepping.continue");
    await edit;
    await until(() => client.confirmed.get(me, Health).current === 3);
    assert.deepEqual(
      [client.confirmed.tick, client.confirmed.get(me, Position)],
      [tick + 1, world.get(me, Position)],
    );
    await call("stepping.resume");
    const late = await joining;
    assert.equal((await shot).ok, true);
    await until(() => late.stats.checks > 1);
    for (const { status, stats } of [client, late])
      assert.deepEqual([status, stats.desyncs, stats.reconnects], ["connected", 0, 0]);
  });

  it("stops at a breakpoint, skips what is marked never, and runs an always system once a tick", async () => {
    const { call, client, me, world } = await liveRoom();
    client.setInput({ x: 1, y: 0 });
    await until(() => world.get(me, Position)!.x > 0);
    await call("stepping.pause");
    await call("stepping.mark", { system: "blow", mark: "breakpoint" });
    assert.equal((await call("stepping.continue")).cursor, "postUpdate/blow");
    assert.equal((await call("stepping.continue")).midTick, false);

    const moved = async (mark: string) => {
      await call("stepping.mark", { system: "update/move", mark });
      const { x } = world.get(me, Position)!;
      await call("stepping.step_system");
      await call("stepping.step_tick");
      return Math.round(10 * (world.get(me, Position)!.x - x));
    };
    assert.deepEqual([await moved("never"), await moved("always")], [0, 1]);
    assert.deepEqual(
      (await call("room.schedule")).map(({ mark }) => mark),
      ["always", null, "breakpoint"],
    );
  });

  it("keeps its clients through a pause that is longer than they would wait for a silent server", async () => {
    const { call, client, match } = await liveRoom();
    const { tick } = await call("stepping.pause");
    let frames = 0;
    match().on("held", () => frames++);
    await until(() => frames > 6 * 60);
    assert.deepEqual([client.status, client.stats.reconnects, match().world.tick], ["paused", 0, tick]);
    await call("stepping.resume");
    assert.equal((await client.send(shoot, {})).ok, true);
  });
});
