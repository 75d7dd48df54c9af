import { defineGame, onServer } from "rollcast";
import { drive, kick, limitBall } from "./cars.ts";
import { Ball, Car, Goal, Input, Kicked, physics, Score, Scored } from "./components.ts";
import { player } from "./computer.ts";
import { buildPitch } from "./pitch.ts";
import { fillTeams, giveGoal, joinTeam, keepTime } from "./referee.ts";

export default defineGame({
  name: "football",
  maxPlayers: 6,
  input: Input,
  plugins: [physics],
  // Every car and the ball are drawn in the present, so a car meets the ball where the player sees it.
  predict: "all",
  // Other players' presses arrive sooner, so less has to be corrected.
  relayInputs: true,
  sync: [Car, Ball, Goal, Score],
  effects: [Kicked, Scored],

  build(world) {
    world.insertResource(Score({ phase: "over" }));
    world.addObservers(kick, giveGoal);
    world.addSystems("startup", buildPitch, { runIf: onServer });
    world.addSystems("preUpdate", fillTeams, { runIf: onServer });
    world.addSystems("update", [keepTime, drive, limitBall], { chain: true });
  },

  onJoin: (world, { entity }) => joinTeam(world, entity),
  bot: player,
  files: { base: import.meta.url, page: "../page" },
});
