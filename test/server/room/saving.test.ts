import { defineRoom } from "colyseus";
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join as pathOf } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { connect } from "../../../client-sdk/index.ts";
import { roomFor } from "../../../server/index.ts";
import { clientsOf, served } from "../../in-process.ts";
import { cleanUp, scratchFolder, serving, until } from "../../running.ts";
import { skirmish } from "../../skirmish.ts";
import { appOf, quiet } from "./app.ts";
import mine, { dig } from "./saving-game.ts";

describe("a player's progress", () => {
  afterEach(cleanUp);

  it("is saved once, with its last state, for 16 players under churn and then SIGTERM", async () => {
    const SAVES = pathOf(scratchFolder(), "saves");
    const file = pathOf(import.meta.dirname, "saving-game.ts");
    const server = await serving(["--game", file, "--drain", "0.3"], { SAVES });
    /** By session: the commands that the client was told had applied. */
    const earned = new Map<string, number>();
    const playing = new Set<string>();
    let stopping = false;

    async function play(seat: number) {
      for (let life = 0; !stopping; life++) {
        const client = await connect(server.endpoint, mine, { predict: false });
        const { sessionId } = client;
        earned.set(sessionId, 0);
        const stays = life === 3;
        if (stays) playing.add(sessionId);
        for (let i = 0; stays || i <= (seat + life) % 5; i++) {
          const outcome = await client.send(dig, {});
          if (!outcome.ok) return;
          earned.set(sessionId, earned.get(sessionId)! + 1);
          if (i === 0 && (seat + life) % 7 === 0) client.engine.link.reconnect();
          // Some go during the drain, so that their saves are under way when the match ends.
          if (stopping && seat % 4 === 0) break;
        }
        await client.leave();
      }
    }
    const players = Promise.all(Array.from({ length: 16 }, (_, seat) => play(seat)));
    await Promise.race([players, until(() => playing.size === 16)]);
    await sleep(500);
    stopping = true;
    server.child.kill("SIGTERM");
    const [{ code }] = await Promise.all([server.ended, players]);
    const saved = readFileSync(SAVES, "utf8").trim().split("\n");
    assert.deepEqual([code, earned.size], [0, 64]);
    assert.deepEqual(saved.sort(), [...earned].map((pair) => pair.join(" ")).sort());
  });

  it("reaches the game's onLeave for the last player too", async () => {
    const log: unknown[] = [];
    const game = skirmish({ onLeave: (_, entity) => log.push(entity) });
    const { join } = await served(game, { hooks: { onEnd: (_, reason) => log.push(reason) } });
    const client = await join();
    await client.leave();
    await until(() => log.includes("every player has left"));
    assert.deepEqual(log, [client.me, "every player has left"]);
  });

  it("starts to be saved before the client hears that it has left, however slow the ticks", async () => {
    const left: string[] = [];
    const hooks = { onLeft: (_, { sessionId }) => left.push(sessionId) };
    const { join } = await served(skirmish({ tickRate: 2, patchRate: 2 }), { hooks });
    const [client] = await Promise.all([join(), join()]);
    await client.leave();
    assert.deepEqual(left, [client.sessionId]);
  });

  it("holds up a close for hookSeconds at most, and the log names what was given up", async () => {
    const hooks = { onLeft: () => new Promise(() => {}), onEnd: () => sleep(20) };
    const { join, server, logged } = await served(skirmish(), { hooks, limits: { hookSeconds: 0.3 } });
    const { sessionId } = await join();
    await server.close();
    assert.deepEqual(
      logged.filter(({ level }) => level === "error").map(({ message }) => message),
      [
        `gave up waiting for onLeft of ${sessionId}: not done 0.3 s after the match ended (the limit hookSeconds)`,
      ],
    );
  });

  it("is waited for by the shutdown of a Colyseus app", async () => {
    const game = skirmish();
    const done: string[] = [];
    const slowly = (name) => () => sleep(200).then(() => void done.push(name));
    const room = roomFor(game, { log: quiet, hooks: { onLeft: slowly("left"), onEnd: slowly("end") } });
    const { server, endpoint } = await appOf({ skirmish: defineRoom(room) });
    await clientsOf(endpoint, game).join();
    await server.gracefullyShutdown(false);
    assert.deepEqual(done, ["left", "end"]);
  });
});
