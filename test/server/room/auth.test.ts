import { Client } from "@colyseus/sdk";
import { defineRoom, matchMaker, Room } from "colyseus";
import assert from "node:assert/strict";
import { roomFor } from "../../../server/index.ts";
import { TOKEN_ON_REQUEST } from "../../../shared/protocol/token.ts";
import { clientsOf, onEachTransport, served } from "../../in-process.ts";
import { cleanUp, later, until } from "../../running.ts";
import { Player, skirmish } from "../../skirmish.ts";
import { appOf, quiet } from "./app.ts";

const game = skirmish();
const TOKENS = [
  "ab+cd/ef==",
  "id=7&hash=9f",
  "a#b",
  "50%25",
  " päß 🔑 ",
  "rollcast-escaped:%41",
  "x".repeat(2000),
];

const roomWith = (onAuth?, limits?) => roomFor(game, { log: quiet, onAuth, limits });
const authOf = ({ roomId }) => (matchMaker.getLocalRoomById(roomId) as any).match.players.at(-1).auth;

async function app(room) {
  const started = await appOf({ skirmish: defineRoom(room) });
  return { ...started, ...clientsOf(started.endpoint, game) };
}

describe("who gets in", () => {
  afterEach(cleanUp);

  it("is who passes both roomFor's onAuth and a subclass's, with what both gave", async () => {
    class Ranked extends roomWith((token) => token === "sesame" && { user: "Ada" }) {
      override onAuth(client, { password }) {
        return password === "plain" || (password === "right" && { greeted: client.auth.user });
      }
    }
    const { join } = await app(Ranked);
    const enter = (token, password) => join({ token, joinOptions: { password } });
    await assert.rejects(enter("sesame", "wrong"), /onAuth failed/);
    await assert.rejects(enter("wrong", "right"), /onAuth failed/);
    assert.deepEqual(authOf(await enter("sesame", "right")), { user: "Ada", greeted: "Ada" });
    assert.deepEqual(authOf(await enter("sesame", "plain")), { user: "Ada" });
  });

  it("is who passes both, also when the subclass's is static", async () => {
    class Ranked extends roomWith((token) => token === "sesame" && { user: "Ada" }) {
      static async onAuth(_token, { rank }) {
        return rank && { rank };
      }
    }
    const { join } = await app(Ranked);
    const enter = (token, rank) => join({ token, joinOptions: { rank } });
    await assert.rejects(enter("wrong", 3), /onAuth failed/);
    await assert.rejects(enter("sesame", 0), /onAuth failed/);
    assert.deepEqual(authOf(await enter("sesame", 3)), { user: "Ada", rank: 3 });
  });

  it("is nobody for whom onAuth gives a falsy value", async () => {
    let result;
    const { join } = await served(game, { onAuth: async () => result });
    for (result of [0, "", NaN, false, null, undefined]) await assert.rejects(join(), /onAuth failed/);
  });

  it("keeps a sessionId in onAuth's result to the server", async () => {
    const auth = { user: "Ada", sessionId: "secret" };
    const { join, match } = await served(game, { onAuth: () => auth });
    const clients = [await join(), await join()];
    assert.deepEqual(match().players[0].auth, auth);
    for (const { confirmed, me } of clients) assert.match(confirmed.get(me, Player).sessionId, /^[\w-]{9}$/);
  });

  it("keeps it there from a subclass's static onAuth too, which gets the whole token", async () => {
    class Ranked extends roomWith() {
      static async onAuth(token) {
        return { sessionId: token };
      }
    }
    const { join } = await app(Ranked);
    for (const token of TOKENS) {
      const client = await join({ token });
      assert.deepEqual(authOf(client), { sessionId: token });
      assert.match(client.confirmed.get(client.me, Player).sessionId, /^[\w-]{9}$/);
    }
  });

  it("leaves the static onAuth of an app's other rooms as it is", async () => {
    class Lobby extends Room {
      static onAuth = async () => ({ sessionId: "chosen" });
    }
    const { endpoint } = await appOf({ skirmish: defineRoom(roomWith()), lobby: defineRoom(Lobby) });
    const room = await new Client(endpoint).joinOrCreate("lobby");
    await room.leave();
    assert.equal(room.sessionId, "chosen");
  });

  for (const form of ["option", "method", "static method"]) {
    it(`tells the message of an error from the ${form}, whatever its code`, async () => {
      let thrown;
      const onAuth = () => Promise.reject(thrown);
      class Method extends roomWith() {
        override onAuth = onAuth;
      }
      class Static extends roomWith() {
        static onAuth = onAuth;
      }
      const { join } = await app({ option: roomWith(onAuth), method: Method }[form] ?? Static);
      for (const [code, sent] of [
        ["ERR_JWT_EXPIRED", 525],
        [11000, 525],
        [204, 525],
        [401, 401],
      ]) {
        thrown = Object.assign(new Error("token expired"), { code });
        await assert.rejects(join(), { message: /: token expired$/, code: sent });
      }
      thrown = "banned";
      await assert.rejects(join(), /: banned$/);
    });
  }

  it("gives both forms the whole token, and puts it in no URL", async () => {
    const seen: string[] = [];
    class Ranked extends roomWith((token, _, context) => seen.push(token, context.token)) {
      override onAuth(_client, _options, context) {
        return seen.push(context.token);
      }
    }
    const { join, transport } = await app(Ranked);
    const urls: string[] = [];
    for (const event of ["request", "upgrade"])
      transport.server.prependListener(event, ({ url }) => urls.push(url));
    for (const token of TOKENS) {
      await join({ token });
      assert.deepEqual(seen.splice(0), [token, token, token]);
    }
    await join({ token: "reserved+", reservation: await matchMaker.joinOrCreate("skirmish", {}) });
    assert.deepEqual([seen, urls.length], [["reserved+"], 2 * TOKENS.length + 1]);
    const socket = new RegExp(
      `^/[\\w-]+/[\\w-]+\\?sessionId=[\\w-]{9}&_authToken=${TOKEN_ON_REQUEST}&skipHandshake=1$`,
    );
    for (const url of urls) if (url !== "/matchmake/joinOrCreate/skirmish") assert.match(url, socket);
  });

  it("takes a stock client's token, and frees the seat of one that promises a token and sends none", async () => {
    class Ranked extends roomWith(() => true, { joinSeconds: 0.5 }) {
      override onAuth(_client, _options, { token }) {
        return token === "sesame";
      }
    }
    const { endpoint } = await app(Ranked);
    const stock = new Client(endpoint);
    stock.http.authToken = "sesame";
    const { roomId } = await stock.joinOrCreate("skirmish");
    stock.http.authToken = TOKEN_ON_REQUEST;
    await assert.rejects(stock.joinById(roomId), /did not send its token/);
    assert.equal((await matchMaker.getRoomById(roomId)).clients, 1);
  });

  onEachTransport((transport) => {
    it("gives serve's onAuth the whole token", async () => {
      const { join, match } = await served(game, { transport, onAuth: (token) => ({ token }) });
      for (const token of TOKENS) await join({ token });
      assert.deepEqual(
        match().players.map(({ auth }: any) => auth.token),
        TOKENS,
      );
    });

    it("gives a subclass's onAuth the whole token", async () => {
      class Ranked extends roomWith(() => true) {
        override onAuth(_client, _options, { token }) {
          return { token };
        }
      }
      later(() => matchMaker.removeRoomType("ranked"));
      const { join } = await served(game, { transport });
      matchMaker.defineRoomType("ranked", Ranked);
      for (const token of TOKENS)
        assert.deepEqual(authOf(await join({ token, roomName: "ranked" })), { token });
    });

    it("closes a stock client that names another build, and sends it no state", async () => {
      const { join, match, server } = await served(game, { transport });
      const { roomId } = await join();
      const room: any = await new Client(server.endpoint).joinById(roomId, { rollcast: 1 });
      assert.equal(match().sessions.size, 1);
      assert.equal(await new Promise((resolve) => room.onLeave(resolve)), 4102);
      assert.equal(room.state.tick, undefined);
      await until(async () => (await matchMaker.getRoomById(roomId)).clients === 1);
    });

    it("says that join options are too large", async () => {
      const { join } = await served(game, { transport });
      await assert.rejects(join({ joinOptions: { note: "あ".repeat(6000) } }), /larger than 16384 bytes/);
    });
  });
});
