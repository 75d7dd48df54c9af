import { field, type GamePlugin, query, resource, state, system, Time, World, write } from "rollcast";
import { Score } from "./components.ts";

/**
 * Whether a round is being played, or its results are shown. Kills count towards a round. Players can keep
 * fighting during the results.
 */
export const Phase = state("Phase", ["round", "results"]);

/** The round's number, the tick at which the current phase ends, and the winner. */
export const Round = resource("Round", {
  number: field.int,
  /** The tick at which the present phase ends. */
  endsAt: field.int,
  /** Of the last round, or 0 if it was a draw. */
  winner: field.entity,
});

const ROUND_SECONDS = 300;
const RESULTS_SECONDS = 10;

const beginRound = system(
  "beginRound",
  { time: Time, round: write(Round), players: query({ score: write(Score) }) },
  ({ time, round, players }) => {
    round.number += 1;
    round.endsAt = time.tick + time.ticks(ROUND_SECONDS);
    for (const { score } of players) score.kills = score.deaths = 0;
  },
);

const showResults = system(
  "showResults",
  { time: Time, round: write(Round), players: query({ score: Score }) },
  ({ time, round, players }) => {
    const [first, second] = [...players].sort((a, b) => b.score.kills - a.score.kills);
    round.winner = first && first.score.kills > (second?.score.kills ?? 0) ? first.entity : 0;
    round.endsAt = time.tick + time.ticks(RESULTS_SECONDS);
  },
);

const endPhase = system("endPhase", { world: World, round: Round }, ({ world, round }) => {
  if (world.tick >= round.endsAt)
    world.setState(Phase, world.getState(Phase) === "round" ? "results" : "round");
});

export const rounds: GamePlugin = {
  name: "rounds",
  sync: [Phase, Round, Score],
  build(world) {
    world.insertResource(Round);
    world.addState(Phase);
    world.addSystems("preUpdate", endPhase);
    world.addSystems(Phase.onEnter("round"), beginRound);
    world.addSystems(Phase.onEnter("results"), showResults);
  },
};
