import { Callbacks, getStateCallbacks } from "@colyseus/sdk";
import { matchMaker } from "@colyseus/core";
import assert from "node:assert/strict";
import { once } from "node:events";
import net from "node:net";
import { connect } from "../../../client-sdk/index.ts";
import { TestMatch } from "../../../loadtest/index.ts";
import { component, defineGame, field, resource } from "../../../shared/index.ts";
import { CLOSE, FRAME } from "../../../shared/protocol/frames.ts";
import { onEachTransport, served } from "../../in-process.ts";
import { cleanUp, later, until } from "../../running.ts";

const Tree = component("Tree", { x: field.f64, height: field.u8 });
const Atlas = resource("Atlas", { tiles: field.list(field.u32) });
const scatter = (n) => Math.imul(n + 1, 0x9e3779b1) >>> 0;

const forest = (trees, tiles) =>
  defineGame({
    name: "forest",
    sync: [Tree, Atlas],
    onJoin() {},
    hooks: {
      onStart({ world }) {
        for (let i = 0; i < trees; i++) world.spawn(Tree({ x: scatter(i) / 7 }));
        world.insertResource(Atlas({ tiles: Array.from({ length: tiles }, (_, i) => scatter(i)) }));
      },
    },
  });

/** Passes on this many bytes a millisecond from the server. */
async function slowly(port, rate) {
  const proxy = net.createServer((near) => {
    const far = net.connect(port, "127.0.0.1");
    for (const socket of [near, far]) {
      socket.on("error", () => {});
      later(() => socket.destroy());
    }
    near.pipe(far);
    far.on("data", (chunk) => {
      far.pause();
      setTimeout(() => (near.write(chunk), far.resume()), chunk.length / rate);
    });
  });
  await once(proxy.listen(0, "127.0.0.1"), "listening");
  later(() => void proxy.close());
  return `ws://127.0.0.1:${(proxy.address() as net.AddressInfo).port}`;
}

describe("a large first state", () => {
  afterEach(cleanUp);

  onEachTransport((transport) => {
    it("reaches a slow reader whole and with progress, though it is past queuedBytes", async () => {
      const game = forest(20_000, 50_000);
      const { server } = await served(game, { transport, limits: { queuedBytes: 20_000 } });
      const progress: number[][] = [];
      const onProgress = (...bytes) => progress.push(bytes);
      const client = await connect(await slowly(server.port, 500), game, {
        verify: true,
        predict: false,
        onProgress,
      });
      later(() => client.leave());
      assert.deepEqual(
        [client.confirmed.query(Tree).length, client.confirmed.getResource(Atlas)!.tiles.length],
        [20_000, 50_000],
      );
      const [received, total] = progress.at(-1)!;
      assert.ok(progress.length > 20 && received === total && total > 350_000);
      await until(() => client.stats.checks > 1);
      assert.deepEqual([client.status, client.stats.desyncs, client.stats.reconnects], ["connected", 0, 0]);
    });
  });

  it("is not kept for ever for a client that takes none of it", () => {
    const match = new TestMatch(forest(20_000, 0), { limits: { queuedBytes: 20_000 } });
    const client = match.join({ predict: false });
    const send = client.link.send.bind(client.link);
    client.link.send = (frame) => void (frame[0] === FRAME.piece || send(frame));
    client.drop(0);
    const trees = match.world.query(Tree).slice(0, 1000);
    match.authority.on("patch", () =>
      trees.forEach((tree) =>
        match.world.set(tree, Tree, { x: scatter(tree + match.world.tick * tree) / 7 }),
      ),
    );
    const [session] = match.authority.sessions;
    let code;
    session.onClose = (given) => (code = given);
    match.until(() => code, 4500);
    assert.equal(code, CLOSE.tooSlow);
  });
});

describe("Colyseus's state, in a room of SDK clients", () => {
  afterEach(cleanUp);

  it("is made on the client at its first use, with callbacks, and on the server at its first read", async () => {
    const { join, match } = await served(forest(3, 0));
    const [reader, listener, watcher, legacy] = [await join(), await join(), await join(), await join()];
    const { world, replicator } = match() as any;
    const [tree] = world.query(Tree);
    const heard: any[] = [];
    const ticks: number[] = [];
    const callbacks: any = Callbacks.get(listener.room);
    callbacks.onAdd("Tree", (entry, key) =>
      callbacks.listen(entry, "height", (height) => height > 0 && heard.push([key, height])),
    );
    callbacks.onRemove("Tree", (_, key) => heard.push([key, "gone"]));
    (getStateCallbacks(legacy.room) as any)(legacy.room.state).Tree.onRemove((_, key) =>
      heard.push([key, "gone"]),
    );
    watcher.room.onStateChange((state) => ticks.push(state.tick));
    assert.equal(reader.room.state.Tree.size, 3);

    world.set(tree, Tree, { height: 9 });
    await until(() => heard.length === 1 && reader.room.state.Tree.get(String(tree)).height === 9);
    reader.room.connection.close(4010);
    world.despawn(tree);
    await until(() => heard.length === 3 && ticks.length > 1 && reader.room.state.Tree.size === 2);
    assert.deepEqual(
      heard,
      [9, "gone", "gone"].map((what) => [String(tree), what]),
    );
    assert.equal(replicator.hasState, false);

    const { state }: any = matchMaker.getLocalRoomById(reader.roomId);
    assert.equal(Object.keys(JSON.parse(JSON.stringify(state)).Tree).length, 2);
    world.spawn(Tree);
    await until(() => state.Tree.size === 3);
  });
});
