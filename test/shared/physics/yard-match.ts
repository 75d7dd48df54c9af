import { Simulation } from "../../../shared/game/simulation.ts";
import { Roll } from "../../../shared/ecs/schedule/random.ts";
import { DIMENSIONS, spaceOf } from "./spaces.ts";
import { Tally, yardGame, yardShapes } from "./yard.ts";

/** Two players in the yard, in 2D and in 3D. It runs in Node and in a browser. */
export async function play(ticks: number) {
  const results = [];
  for (const dimensions of DIMENSIONS) {
    const { physics, flat } = await spaceOf(dimensions, { shapes: yardShapes(dimensions === 2) });
    const simulation = new Simulation(yardGame(physics, flat).game);
    const nothing = { leaves: [], joins: [], inputs: [], orders: [] };
    const joins = ["a", "b"].map((sessionId) => ({ sessionId, options: {}, bot: false }));
    const players = simulation.step({ ...nothing, joins }).joined;
    const roll = new Roll(1, ["players"]);
    const checksums = [];
    for (let tick = 1; tick <= ticks; tick++) {
      const player = players[roll.int(0, 1)];
      const values = { x: roll.int(-1, 1), z: roll.int(-1, 1), jump: roll.float() < 0.3 };
      const toss = { player, id: tick, name: "toss", payload: { x: roll.int(-4, 4) / 4 }, due: 0 };
      simulation.step({
        ...nothing,
        inputs: tick % 20 ? [] : [{ player, values }],
        orders: tick % 130 ? [] : [toss],
      });
      if (tick % 10 === 0) checksums.push(simulation.world.checksum());
    }
    results.push({ checksums, ...simulation.world.getResource(Tally)! });
  }
  return results;
}
