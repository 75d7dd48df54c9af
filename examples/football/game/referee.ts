import { type Entity, isPredicting, observer, raise, system, World, write } from "rollcast";
import { CAR, car } from "./cars.ts";
import {
  attackOf,
  Ball,
  Car,
  Goal,
  Input,
  physics,
  Position,
  Rotation,
  Score,
  Scored,
} from "./components.ts";
import { Spin, type Team, Velocity } from "./components.ts";
import { BALL_RADIUS, facing } from "./pitch.ts";

export const MATCH_SECONDS = 120;
const SECONDS = { kickoff: 2, goal: 2.5, over: 6 };
/** The computer fills a team up to this size. */
const TEAM_SIZE = 2;
const TEAMS = ["blue", "orange"] as const;
/** For blue: the first car's place, the second's and the third's. */
const SPOTS = [
  { x: -11, z: 3 },
  { x: -19, z: -4 },
  { x: -15, z: 9 },
];

/** Players first. */
function carsOf(world: World, team: Team): Entity[] {
  const cars = world.query(Car).filter((each) => world.get(each, Car)!.team === team);
  return [
    ...cars.filter((each) => world.has(each, Input)),
    ...cars.filter((each) => !world.has(each, Input)),
  ];
}

function lineUp(world: World, entity: Entity): void {
  const { team } = world.get(entity, Car)!;
  const { x, z } = SPOTS[carsOf(world, team).indexOf(entity) % SPOTS.length];
  const [attack, heading] = [attackOf(team), team === "blue" ? 0 : Math.PI];
  world.insert(entity, Position({ x: x * attack, y: CAR.height / 2, z: z * attack }), Velocity);
  world.insert(entity, Car({ team, heading }), Rotation(facing(heading)));
}

function enter(world: World, phase: keyof typeof SECONDS): void {
  world.setResource(Score, { phase, until: world.tick + world.time.ticks(SECONDS[phase]) });
  if (phase !== "kickoff") return;
  for (const each of world.query(Car)) lineUp(world, each);
  for (const ball of world.query(Ball)) world.insert(ball, Position({ y: BALL_RADIUS }), Velocity, Spin);
}

function newMatch(world: World): void {
  world.setResource(Score, { blue: 0, orange: 0, ticksLeft: world.time.ticks(MATCH_SECONDS) });
  enter(world, "kickoff");
}

/** Puts a player in the team with fewer players, in the place of a computer's car. The first player starts a match. */
export function joinTeam(world: World, entity: Entity): void {
  const players = world.query(Car, Input).map((each) => world.get(each, Car)!.team);
  const team = players.filter((each) => each === "blue").length * 2 <= players.length ? "blue" : "orange";
  const spare = carsOf(world, team).find((each) => !world.has(each, Input));
  if (spare !== undefined) world.despawn(spare);
  world.insert(entity, car(team));
  if (players.length === 0) newMatch(world);
  else lineUp(world, entity);
}

/** It runs on the server only. */
export const fillTeams = system("fillTeams", { world: World }, ({ world }) => {
  for (const team of TEAMS)
    while (carsOf(world, team).length < TEAM_SIZE) lineUp(world, world.spawn(car(team)));
});

export const keepTime = system("keepTime", { world: World, score: write(Score) }, ({ world, score }) => {
  if (score.phase === "play") {
    if (score.ticksLeft > 0) score.ticksLeft--;
    // A draw goes on until the next goal.
    else if (score.blue !== score.orange) enter(world, "over");
  } else if (world.tick >= score.until) {
    if (score.phase === "kickoff") score.phase = "play";
    else if (score.phase === "over") newMatch(world);
    else enter(world, score.ticksLeft === 0 ? "over" : "kickoff");
  }
});

/** Only the server gives a goal. A predicted one might have to be taken back. */
export const giveGoal = observer("giveGoal", physics.ContactBegan, ({ entity, data }, world) => {
  const [score, goal] = [world.getResource(Score)!, world.get(data.other, Goal)];
  if (!goal || !world.has(entity, Ball) || score.phase !== "play" || isPredicting(world)) return;
  world.setResource(Score, { [goal.scorer]: score[goal.scorer] + 1 });
  enter(world, "goal");
  raise(world, Scored({ team: goal.scorer }), { entity });
});
