import assert from "node:assert/strict";
import { renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import arena, { Health } from "../../../arena/index.ts";
import { spells } from "../../../shared/index.ts";
import { served } from "../../in-process.ts";
import { cleanUp, scratchFolder, until } from "../../running.ts";

const ember = (amount: number) =>
  `(name: "Ember", cost: ${amount}, runes: [(type: "damage", amount: ${amount})])`;

describe("watched spell files", () => {
  afterEach(cleanUp);

  it("take effect in running and new rooms when saved, renamed into place or deleted, but not when broken", async () => {
    const folder = scratchFolder();
    const file = join(folder, "ember.spell");
    writeFileSync(file, ember(1));
    const { join: enter, logged, match } = await served(arena, { spells: [folder], watch: true });
    const client = await enter();
    const costFor = ({ world }) => spells.list(world).find(({ id }) => id === "ember")?.cost;
    const hurt = async () => {
      const before = client.confirmed.get(client.me, Health).current;
      await client.cast("ember", { targets: [client.me] });
      return before - client.confirmed.get(client.me, Health).current;
    };

    writeFileSync(file, ember(2));
    await until(() => costFor(client) === 2);
    assert.equal(await hurt(), 2);

    writeFileSync(file, ember(3).replace("damage", "damge"));
    await until(() => logged.some(({ message }) => /ember\.spell:1:\d+: unknown rune/.test(message)));
    assert.equal(await hurt(), 2);

    for (const amount of [4, 5]) {
      writeFileSync(`${file}.tmp`, ember(amount));
      renameSync(`${file}.tmp`, file);
      await until(() => costFor(client) === amount);
    }
    assert.deepEqual([await hurt(), client.stats.desyncs], [5, 0]);

    match().end();
    await until(() => client.closed);
    const next = await enter();
    assert.equal(costFor(next), 5);
    rmSync(file);
    await until(() => costFor(next) === undefined);
    assert.equal((await next.cast("ember")).reason, "unknown_spell");
  });
});
