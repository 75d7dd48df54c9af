import assert from "node:assert/strict";
import { TestMatch } from "../../loadtest/index.ts";
import { pay, skirmish } from "../skirmish.ts";

describe("leave() inside a listener, while reconnecting", () => {
  for (const event of ["tick", "status"] as const) {
    it(`settles every promise without a later update, from "${event}"`, async () => {
      const match = new TestMatch(skirmish(), { latency: 100 });
      const client = match.join();
      match.advance(500);
      // Over a socket, nothing wakes a client once it has closed.
      const { engine } = client;
      const update = engine.update.bind(engine);
      engine.update = () => (engine.status === "closed" ? 1000 : update());
      const told: string[] = [];
      let promises: Promise<any>[] = [];
      client.on("status", (status) => told.push(status));
      client.on(event, () => {
        if (client.status === "reconnecting") promises = [client.send(pay, { coin: 1 }), client.leave()];
      });
      client.drop(5000);
      match.until(() => promises.length > 0);
      const [outcome] = await match.settle(Promise.all(promises), 100);
      assert.deepEqual([outcome.reason, told], ["disconnected", ["reconnecting", "closed"]]);
    });
  }
});
