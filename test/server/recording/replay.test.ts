import assert from "node:assert/strict";
import { readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import arena, { setBots } from "../../../arena/index.ts";
import { Recording } from "../../../server/recording/recording.ts";
import { spells } from "../../../shared/index.ts";
import { clientsOf, rpc } from "../../in-process.ts";
import { cleanUp, PATIENCE_MS, rollcast, scratchFolder, serving, until } from "../../running.ts";

describe("rollcast replay --verify", function () {
  this.timeout(PATIENCE_MS);
  afterEach(cleanUp);

  it("passes on 16 bots with a reload, an edit and stepping, after SIGKILL, and names the tick for a changed rule", async () => {
    const [folder, spellFolder] = [join(scratchFolder(), "new folder"), scratchFolder()];
    const server = await serving(["--record", folder, "--spells", spellFolder, "--watch", "--admin", "0"]);
    const client = await clientsOf(server.endpoint, arena).join();
    const think = arena.definition.bot!(client, client.world.random.roll("bot"));
    client.on("tick", think);
    await client.send(setBots, { count: 15 });
    await until(() => client.confirmed.query(arena.input).length === 16);

    writeFileSync(
      join(spellFolder, "fireball.spell"),
      `(name: "Spark", runes: [(type: "damage", amount: 9)])`,
    );
    await until(() => spells.list(client.confirmed).some(({ name }) => name === "Spark"));
    await client.cast("fireball", { targets: [client.me] });
    const calls: [string, object?][] = [
      ["world.mutate_components", { entity: client.me, component: "Health", path: "max", value: 900 }],
      ["stepping.mark", { system: "walk", mark: "never" }],
      ["stepping.step_tick"],
      ["stepping.step_system"],
      ["stepping.step_system"],
      ["stepping.mark", { system: "walk" }],
      ["stepping.step_tick"],
      ["stepping.step_tick"],
      ["stepping.resume"],
    ];
    for (const call of calls)
      assert.equal((await rpc(`${server.admin}/rooms/${client.roomId}`, ...call)).error, undefined);
    const file = join(folder, readdirSync(folder)[0]);
    const goal = client.confirmed.tick + 150;
    await until(() => new Recording(readFileSync(file)).lastTick > goal);
    server.child.kill("SIGKILL");
    await server.ended;
    assert.equal(statSync(file).mode & 0o077, 0);

    const same = await rollcast(["replay", file, "--verify"]).ended;
    assert.deepEqual([same.code, same.stderr], [0, ""]);
    assert.match(same.stdout, /^Verified ticks 0 to \d{3,}.*\nThe recording was cut off/);
    const changed = await rollcast([
      "replay",
      file,
      "--verify",
      "--game",
      join(import.meta.dirname, "tougher-arena.ts"),
    ]).ended;
    assert.equal(changed.code, 1);
    assert.match(changed.stderr, /first differs at tick 120, in Mana\.current\./);
  });

  it("fails with the cause for a file that is missing, or another game's", async () => {
    const frozen = join(import.meta.dirname, "../../formats/1/match.rollcast");
    for (const [file, cause] of [
      ["nothing.rollcast", /ENOENT/],
      [frozen, /of "frozen", not of "arena"; .*--game/],
    ] as const) {
      const { code, stderr } = await rollcast(["replay", file, "--verify"]).ended;
      assert.equal(code, 1);
      assert.match(stderr, cause);
    }
  });
});
