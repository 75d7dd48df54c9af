import { appendFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { command, component, defineGame, field } from "../../../shared/index.ts";

export const Purse = component("Purse", { gold: field.int });

export const dig = command("dig", {}, ({ world, player }) =>
  world.set(player, Purse, { gold: world.get(player, Purse)!.gold + 1 }),
);

/** Each save takes 200 ms, and is then a line of the file that `SAVES` names. */
export default defineGame({
  name: "mine",
  sync: [Purse],
  commands: [dig],
  onJoin: (world, { entity }) => world.insert(entity, Purse),
  hooks: {
    async onLeft(_match, player) {
      await sleep(200);
      appendFileSync(process.env.SAVES!, `${player.sessionId} ${player.get(Purse)!.gold}\n`);
    },
  },
});
