import assert from "node:assert/strict";
import { later, until } from "../../running.ts";
import { type ledger, Paid } from "./ledger.ts";

/** Has a client pay all the time, and keeps account of all that it is told. */
export function paying(client, { pay, Purse }: ReturnType<typeof ledger>) {
  const before = { ...client.confirmed.get(client.me, Purse) };
  const told = {
    resumed: [] as any[],
    outdated: 0,
    ok: [] as number[],
    refused: [] as any[],
    played: [] as number[],
  };
  let sent = 0;
  client.on("resumed", (how) => told.resumed.push(how));
  client.on("outdated", () => told.outdated++);
  client.onEffect(Paid, ({ first, data }) => first && told.played.push(data.number));
  const timer = setInterval(() => {
    if (sent - told.ok.length - told.refused.length > 30 || client.closed) return;
    const number = ++sent;
    void client
      .send(pay, { number })
      .then((outcome) => (outcome.ok ? told.ok.push(number) : told.refused.push(outcome)));
  }, 30);
  later(() => clearInterval(timer));
  return Object.assign(told, {
    client,
    /** Resolves once a payment that is made from now on has been applied. */
    async playsOn() {
      const last = sent;
      await until(() => client.closed || told.ok.at(-1)! > last);
      assert.equal(client.closed, undefined);
    },
    async stop() {
      clearInterval(timer);
      await until(() => told.ok.length + told.refused.length === sent);
    },
    /** Each payment was applied once, answered once and played once. */
    async assertExact() {
      await this.stop();
      const { count, sum } = client.confirmed.get(client.me, Purse);
      assert.deepEqual(told.refused, []);
      assert.deepEqual([count - before.count, sum - before.sum], [sent, (sent * (sent + 1)) / 2]);
      assert.equal(new Set(told.played).size, told.played.length);
      assert.deepEqual([client.stats.desyncs, client.stats.commands.duplicated], [0, 0]);
      assert.ok(
        told.resumed.every(({ rewound }) => !rewound),
        "it was told of a rewind",
      );
    },
  });
}
