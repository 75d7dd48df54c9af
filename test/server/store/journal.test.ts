import assert from "node:assert/strict";
import arena from "../../../arena/index.ts";
import { TestMatch } from "../../../loadtest/index.ts";
import { openSimulation } from "../../../server/saves/open-simulation.ts";
import { Journal } from "../../../server/store/journal.ts";
import { readLogs } from "../../../server/store/records.ts";
import { revive } from "../../../server/store/revive.ts";
import { World } from "../../../shared/index.ts";

describe("a match's journal", () => {
  for (let seed = 1; seed <= Number(process.env.JOURNAL_SEEDS ?? 1); seed++) {
    it(`gives back a fighting arena to the bit, with its seats, at any moment (seed ${seed})`, async () => {
      const roll = new World({ seed }).random.roll("journal");
      const match = new TestMatch(arena, { seed, latency: 40 });
      const { authority } = match;
      const journal = new Journal(authority, () => false);
      let logs = [Buffer.from(journal.checkpoint("replace").bytes)];
      const clients = [match.join({ bot: true, predict: false })];
      for (let round = 0; round < 10; round++) {
        roll.pick([
          () => clients.push(match.join({ bot: true, predict: false })),
          () => match.server.addBot(),
          () => match.server.addBot(),
          () => match.server.kick(roll.pick(match.server.players)?.sessionId ?? ""),
          () => (logs = [logs.at(-1)!, Buffer.from(journal.checkpoint("rotate").bytes)]),
        ])!();
        for (let writes = roll.int(1, 25); writes > 0; writes--) {
          match.advance(roll.int(1, 60));
          const change = journal.next();
          if (change?.kind === "rotate") logs = [logs.at(-1)!, Buffer.from(change.bytes)];
          else if (change) logs.push(Buffer.concat([logs.pop()!, change.bytes]));
        }
        const { save, company } = await revive(arena, "", authority.opening, readLogs(logs)!);
        const { world } = openSimulation(arena, { ...authority.opening, save }, {}).simulation;
        assert.deepEqual([world.tick, world.checksum()], [match.world.tick, match.world.checksum()]);
        const brief = ({ seats, leaves }) => [
          leaves,
          seats.map((each) => [each.sessionId, each.entity, each.away, each.commands.outcomes]),
        ];
        assert.deepEqual(brief(company), brief(authority.seating.save()));
      }
    });
  }
});
