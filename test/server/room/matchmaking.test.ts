import { defineRoom, matchMaker } from "colyseus";
import assert from "node:assert/strict";
import { TestMatch } from "../../../loadtest/index.ts";
import { roomFor } from "../../../server/index.ts";
import { clientsOf, served } from "../../in-process.ts";
import { cleanUp, until } from "../../running.ts";
import { skirmish } from "../../skirmish.ts";
import { appOf, quiet } from "./app.ts";

const game = skirmish({ maxPlayers: 3 });

describe("a locked match", () => {
  afterEach(cleanUp);

  it("takes no newcomer until it is unlocked, even after a leave, and lets its players reconnect", async () => {
    const { join, match } = await served(game);
    const [first, second] = [await join(), await join(), await join()];
    const { roomId } = first;
    match().lock();
    await second.leave();
    assert.notEqual((await join()).roomId, roomId);
    await assert.rejects(join({ roomId }), /is locked/);
    first.engine.link.reconnect();
    await until(() => first.stats.reconnects === 1);
    match().unlock();
    assert.equal((await join({ roomId })).roomId, roomId);
  });

  it("is not offered when it is unlocked while full, and is once a seat is free", async () => {
    const { join, match } = await served(game);
    const [first, second] = [await join(), await join(), await join()];
    match().lock();
    match().unlock();
    assert.notEqual((await join()).roomId, first.roomId);
    await second.leave();
    assert.equal((await join({ roomId: first.roomId })).roomId, first.roomId);
  });

  it("can be locked from its start", async () => {
    const { join } = await served(game, { hooks: { onStart: (match) => match.lock() } });
    const { roomId } = await matchMaker.createRoom("skirmish", {});
    assert.equal(new Set([roomId, (await join()).roomId, (await join()).roomId]).size, 3);
  });

  it("refuses a join in a test match too", () => {
    const match = new TestMatch(game, { hooks: { onJoined: (match) => match.lock() } });
    match.join();
    assert.throws(() => match.join(), /the match is locked/);
    match.server.unlock();
    assert.equal(match.join().status, "connected");
  });
});

describe("connect's create and private", () => {
  afterEach(cleanUp);

  it("make a new room, and one that is joined by id only", async () => {
    class Forgetful extends roomFor(game, { log: quiet }) {
      override onCreate() {
        return super.onCreate();
      }
    }
    const { join } = clientsOf((await appOf({ skirmish: defineRoom(Forgetful) })).endpoint, game);
    const { roomId } = await join({ create: true, private: true });
    const others = [await join(), await join({ create: true }), await join({ private: true })];
    assert.equal(new Set([roomId, ...others.map((other) => other.roomId)]).size, 4);
    assert.equal((await matchMaker.query({ private: false })).length, 2);
    assert.equal((await join({ roomId })).roomId, roomId);
    await assert.rejects(join({ roomId, private: true }), /cannot go with roomId/);
  });
});
