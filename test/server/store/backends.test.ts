import assert from "node:assert/strict";
import { RedisLink } from "../../../server/host/redis.ts";
import { FolderBackend } from "../../../server/store/folder.ts";
import { RedisBackend } from "../../../server/store/redis.ts";
import { needProgram } from "../../programs.ts";
import { startRedis } from "../../redis.ts";
import { cleanUp, freePort, later, scratchFolder } from "../../running.ts";

const HOLDERS = ["first", "second"].map((id) => ({ id, build: "", address: "" }));
const change = (kind) => [{ roomId: "room", kind, bytes: Uint8Array.of(1) }];

async function onRedis(test: Mocha.Context) {
  const [program, port] = [needProgram(test, "redis-server"), await freePort()];
  await startRedis(program, port);
  const link = await RedisLink.open(`redis://127.0.0.1:${port}`, { info() {}, warn() {}, error() {} });
  const connection: any = await link.another();
  later(() => (link.close(), connection.disconnect()));
  return { connection, stores: HOLDERS.map((holder) => new RedisBackend(connection, "game", holder, 60)) };
}

async function inFolder() {
  const folder = scratchFolder();
  const stores = await Promise.all(HOLDERS.map((holder) => FolderBackend.open(folder, "game", holder)));
  later(() => Promise.all(stores.map((store) => store.close())));
  return { stores };
}

describe("two processes on one store", () => {
  afterEach(cleanUp);

  for (const [name, open] of Object.entries({ Redis: onRedis, "a folder": inFolder })) {
    it(`count no failed try when a match moves between them and both are alive, with ${name}`, async function () {
      const { stores } = await open(this);
      await stores[0].write(change("replace"), true);
      const tries: number[] = [];
      for (const from of [0, 1, 0, 1]) {
        tries.push((await stores[1 - from].take("room", HOLDERS[from]))!.tries);
        assert.deepEqual((await stores[from].write([], true)).moved, ["room"]);
      }
      for (const from of [0, 1]) tries.push((await stores[1 - from].take("room", HOLDERS[from]))!.tries);
      assert.deepEqual(tries, [1, 1, 1, 1, 1, 2]);
    });
  }

  it("do not bring back a match that has moved and ended, when Redis's answer about it was lost", async function () {
    const { connection, stores } = await onRedis(this);
    const [first, second] = stores;
    await first.write(change("replace"), true);
    await second.take("room", HOLDERS[0]);
    await second.write(change("remove"), true);

    const { rollcastWrite } = connection;
    connection.rollcastWrite = async (...given) => {
      await rollcastWrite.apply(connection, given);
      throw new Error("Command timed out");
    };
    await assert.rejects(first.write([], true), /timed out/);
    connection.rollcastWrite = rollcastWrite;
    assert.ok((await first.write(change("replace"), true)).moved.includes("room"));
    assert.deepEqual((await first.write([], true)).moved, []);
    const keys: string[] = await connection.keys("rollcast:*");
    assert.deepEqual(
      keys.filter((key) => !key.includes(":lease:")),
      [],
    );
  });
});
