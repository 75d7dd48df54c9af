import assert from "node:assert/strict";
import { mkdirSync, renameSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import arena, { Health } from "../../../arena/index.ts";
import { watchSpells } from "../../../server/spell-files/index.ts";
import { spells } from "../../../shared/index.ts";
import { served } from "../../in-process.ts";
import { cleanUp, later, scratchFolder, until } from "../../running.ts";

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

  const fill = (folder: string, cost: number) => {
    mkdirSync(join(folder, "fire"), { recursive: true });
    writeFileSync(join(folder, "fire/ember.spell"), ember(cost));
    return folder;
  };
  const REPLACED = {
    "another is renamed into its place"(folder) {
      fill(`${folder}.new`, 2);
      renameSync(folder, `${folder}.old`);
      renameSync(`${folder}.new`, folder);
    },
    "it is deleted and made again at once"(folder) {
      rmSync(folder, { recursive: true });
      fill(folder, 2);
    },
    async "it is deleted, missed, and made again"(folder, errors) {
      rmSync(folder, { recursive: true });
      await until(() => errors.length > 0);
      fill(folder, 2);
    },
    "a folder inside it is made again"(folder) {
      rmSync(join(folder, "fire"), { recursive: true });
      fill(folder, 2);
    },
    "a link on the way to it is turned"(folder) {
      symlinkSync(join(fill(join(scratchFolder(), "spells"), 2), ".."), `${dirname(folder)}.new`);
      renameSync(`${dirname(folder)}.new`, dirname(folder));
    },
  };
  for (const [how, replace] of Object.entries(REPLACED)) {
    it(`are still watched after their folder is replaced: ${how}`, async () => {
      const release = join(scratchFolder(), "current");
      symlinkSync(scratchFolder(), release);
      const folder = fill(join(release, "spells"), 1);
      const errors: string[] = [];
      let cost;
      const onChange = ({ payload }) => (cost = payload.spells.find(({ id }) => id === "ember")?.cost);
      later(await watchSpells(arena, [folder], { onChange, onError: (message) => errors.push(message) }));
      await replace(folder, errors);
      await until(() => cost === 2);
      fill(folder, 3);
      await until(() => cost === 3);
    });
  }
});
