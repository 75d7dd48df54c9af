import arena, { Score } from "../../arena/index.ts";
import { checkPayload } from "../../shared/game/command.ts";
import { CommandSender } from "../../shared/protocol/command-sender.ts";
import { EMPTY_FRAME } from "../../shared/game/frame.ts";
import { changeInput } from "../../shared/game/input.ts";
import { Simulation } from "../../shared/game/simulation.ts";

// Bundled, this runs in a bare JavaScript shell. The bots run there too.

export function play(loadSpells, ticks: number) {
  const simulation = new Simulation(arena, { seed: 42, secret: 7, commands: [loadSpells] });
  const { world } = simulation;
  const [inputs, orders]: any[][] = [[], []];

  class Seat extends CommandSender {
    readonly world = world;
    readonly me: number;
    #id = 0;

    constructor(me: number) {
      super();
      this.me = me;
    }

    setInput(values) {
      inputs.push({ player: this.me, values: changeInput(arena, world.get(this.me, arena.input)!, values) });
    }

    submit(name, given): any {
      const payload = checkPayload(
        arena.commands.find((type) => type.name === name)!,
        given,
      );
      orders.push({
        player: this.me,
        id: ++this.#id,
        name,
        payload,
        due: world.tick + 1,
        seen: world.tick - 4.3,
      });
    }
  }

  const joins = Array.from({ length: 8 }, (_, i) => ({
    sessionId: `bot ${i}`,
    options: { name: "" },
    bot: true,
  }));
  const players = simulation.step({ ...EMPTY_FRAME, joins }).joined;
  const bots = players.map((player) =>
    arena.definition.bot!(new Seat(player), world.random.roll("bot", player)),
  );
  const checksums: number[] = [];
  while (world.tick < ticks) {
    for (const think of bots) think();
    simulation.step({ ...EMPTY_FRAME, inputs: inputs.splice(0), orders: orders.splice(0) });
    if (world.tick % 10 === 0) checksums.push(world.checksum());
  }
  return { checksums, kills: players.reduce((sum, player) => sum + world.get(player, Score)!.kills, 0) };
}
