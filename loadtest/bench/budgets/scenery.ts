import { command, component, defineGame, field, interest, query, sync } from "../../../shared/index.ts";
import { Commands, system, Time, write } from "../../../shared/index.ts";
import { TestMatch } from "../../harness/test-match.ts";
import { median } from "../compare.ts";
import type { Figures } from "./list.ts";

const FEW = 1000;
/** How many of the trees are in sight, where the others are hidden. */
const IN_SIGHT = 100;
const WARM_UP_FRAMES = 3000;
const ROUNDS = 40;
const ROUND_FRAMES = 120;

const Position = component("Position", { x: field.f32, y: field.f32 });
const Stick = component("Stick", { x: field.f32.range(-1, 1), y: field.f32.range(-1, 1) });
const Tree = component("Tree", { height: field.u8 });
const Shot = component("Shot", { until: field.int });

const walk = system(
  "walk",
  { rows: query({ at: write(Position), stick: Stick }), time: Time },
  ({ rows, time }) => {
    for (const { at, stick } of rows) {
      at.x += stick.x * time.delta;
      at.y += stick.y * time.delta;
    }
  },
);

const fly = system(
  "fly",
  { rows: query({ at: write(Position), shot: Shot }), time: Time, commands: Commands },
  ({ rows, time, commands }) => {
    for (const { entity, at, shot } of rows) {
      at.x += 0.1;
      if (shot.until < time.tick) commands.despawn(entity);
    }
  },
);

const fire = command(
  "fire",
  {},
  ({ world, spawn }) => void spawn(Position, Shot({ until: world.tick + 40 })),
);

/** Four players walk and shoot at 200 ms. Gives a function that plays, and tells one client's microseconds a frame. */
function forest(trees: number, hidden: boolean): (frames: number) => number {
  const game = defineGame({
    name: "forest",
    input: Stick,
    sync: [sync(Position, { interpolate: true }), Tree, Shot],
    commands: [fire],
    visible: hidden ? interest.radius(Position, 50) : undefined,
    predicted: interest.radius(Position, 3),
    build(world) {
      world.addSystems("update", [walk, fly], { chain: true });
      for (let n = 0; n < trees; n++)
        world.spawn(Tree, Position({ x: hidden && n % (trees / IN_SIGHT) > 0 ? 1000 + n : 40, y: n % 7 }));
    },
    onJoin: (world, { entity }) => world.insert(entity, Position),
    bot: (bot, roll) => () => {
      if (roll.chance(0.05)) bot.setInput({ x: roll.range(-1, 1), y: roll.range(-1, 1) });
      if (roll.chance(0.02)) void bot.send(fire, {});
    },
  });
  const match = new TestMatch(game, { seed: 1, latency: 200 });
  for (let n = 0; n < 3; n++) match.server.addBot();
  const { view } = match.join({ bot: true, verify: false });
  const serve = match.authority.update.bind(match.authority);
  let serverMs = 0;
  match.authority.update = () => {
    const start = performance.now();
    const result = serve();
    serverMs += performance.now() - start;
    return result;
  };
  return (frames) => {
    const start = performance.now() - serverMs;
    for (let frame = 0; frame < frames; frame++) {
      match.advance(1000 / 60);
      view.update();
      for (const entity of [...view.query(Stick), ...view.query(Shot)]) entity.get(Position);
    }
    return (1000 * (performance.now() - serverMs - start)) / frames;
  };
}

/** The two sizes take turns in one process, so that they meet the same machine. */
function compare(effort: number, hidden: boolean): Figures {
  const plays = [FEW, 10 * FEW].map((trees) => forest(trees, hidden));
  for (const play of plays) play(Math.ceil(WARM_UP_FRAMES * effort));
  const rounds = Array.from({ length: Math.ceil(ROUNDS * effort) }, () =>
    plays.map((play) => play(ROUND_FRAMES)),
  );
  return {
    "microseconds.few": median(rounds.map(([few]) => few)),
    "microseconds.many": median(rounds.map(([, many]) => many)),
    ratio: median(rounds.map(([few, many]) => many / few)),
  };
}

export const methods = {
  still: (effort: number): Figures => compare(effort, false),
  hidden: (effort: number): Figures => compare(effort, true),
};
