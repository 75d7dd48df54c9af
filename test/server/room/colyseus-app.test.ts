import { ColyseusTestServer } from "@colyseus/testing";
import {
  createRouter,
  defineRoom,
  defineServer,
  matchMaker,
  monitor,
  Room,
  WebSocketTransport,
} from "colyseus";
import assert from "node:assert/strict";
import arena, { Health } from "../../../arena/index.ts";
import { roomFor } from "../../../server/index.ts";
import { clientsOf } from "../../in-process.ts";
import { cleanUp, freePort, until } from "../../running.ts";

class Chat extends Room {
  override onCreate() {
    this.onMessage("say", (_client, text) => this.broadcast("said", text));
  }
}

const joins: unknown[] = [];

class Ranked extends roomFor(arena) {
  override onAuth(_client, options) {
    return options.password === "sesame" && { user: options.name };
  }

  override async onCreate(options) {
    await super.onCreate(options);
    this.onMessage("emote", (client, emote) => this.broadcast("emoted", [client.sessionId, emote]));
  }

  override async onJoin(client, options, auth) {
    await super.onJoin(client, options, auth);
    joins.push(this.match.players.map((player) => player.auth));
  }
}

describe("Rollcast's room in an app of the colyseus package", () => {
  let server;
  let url: string;
  let testing: ColyseusTestServer;
  const clients = () => clientsOf(url.replace("http", "ws"), arena);

  before(async () => {
    const port = await freePort();
    server = defineServer({
      rooms: {
        chat: defineRoom(Chat),
        arena: defineRoom(roomFor(arena)).filterBy(["region"]),
        ranked: defineRoom(Ranked),
      },
      routes: createRouter({ ...monitor() }),
      transport: new WebSocketTransport(),
      greet: false,
      gracefullyShutdown: false,
    });
    await server.listen(port, "127.0.0.1");
    url = `http://127.0.0.1:${port}`;
    testing = new ColyseusTestServer(server);
  });
  afterEach(async () => {
    await cleanUp();
    await testing.cleanup();
  });
  after(async () => {
    await server.gracefullyShutdown(false);
    for (const name of ["chat", "arena", "ranked"]) matchMaker.removeRoomType(name);
  });

  it("runs beside the app's own rooms, under its matchmaking filters", async () => {
    const chat = await testing.sdk.joinOrCreate("chat");
    const said = new Promise((resolve) => chat.onMessage("said", resolve));
    chat.send("say", "hello");
    const players: any[] = [];
    for (const region of ["eu", "us", "eu"]) players.push(await clients().join({ joinOptions: { region } }));
    assert.deepEqual(
      players.map(({ roomId }) => roomId === players[0].roomId),
      [true, false, true],
    );
    assert.equal((await players[0].cast("fireball", { targets: [players[2].me] })).ok, true);
    await until(() => players[2].confirmed.get(players[2].me, Health).current < 500);
    assert.equal(await said, "hello");
  });

  it("takes a subclass's onAuth, hooks and messages", async () => {
    const enter = (password) =>
      clients().join({ roomName: "ranked", joinOptions: { name: "Ada", password } });
    await assert.rejects(enter("wrong"), /onAuth failed/);
    const client = await enter("sesame");
    const emoted = new Promise((resolve) => client.room.onMessage("emoted", resolve));
    client.room.send("emote", "wave");
    assert.deepEqual([await emoted, joins], [[client.sessionId, "wave"], [[{ user: "Ada" }]]]);
  });

  it("is driven by @colyseus/testing", async () => {
    const room: any = await testing.createRoom("arena", {});
    const client: any = await testing.connectTo(room);
    const outcome = new Promise<any>((resolve) => client.onMessage("outcome", resolve));
    client.send("cast", { spell: "ward" });
    await room.waitForMessage("cast");
    await room.waitForNextPatch();
    assert.equal((await outcome).ok, true);
    assert.ok(room.state.Mana.get("1").current < 100 && client.state.Mana.get("1").current < 100);
  });

  it("shows in the monitor, with its state", async () => {
    const { roomId, me } = await clients().join();
    const get = async (path: string): Promise<any> => (await fetch(`${url}/monitor/api${path}`)).json();
    const { state, stateSize, clients: listed } = await get(`/room?roomId=${roomId}`);
    assert.deepEqual([state.Health[me], stateSize > 0, listed.length], [{ current: 500, max: 500 }, true, 1]);
    assert.ok((await get("")).rooms.some((room) => room.roomId === roomId && room.name === "arena"));
  });
});
