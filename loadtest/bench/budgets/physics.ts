import RAPIER2 from "@dimforge/rapier2d-deterministic-compat";
import RAPIER3 from "@dimforge/rapier3d-deterministic-compat";
import { type Bundle, component, defineGame, field, World } from "../../../shared/index.ts";
import type { Vec3 } from "../../../shared/math/index.ts";
import { type Physics, physics2d, physics3d, type Space3d } from "../../../shared/physics/index.ts";
import { TestMatch } from "../../harness/test-match.ts";
import { median } from "../compare.ts";
import type { Figures } from "./list.ts";

const AWAKE = 100;
const ASLEEP = 900;
const ITERATIONS = 8;
const ROUNDS = 15;
const TICKS = 20;
const FRAMES = 12;
/** The mesh has 9,800 triangles in 3D, and 9,800 lines in 2D. */
const MESH_POINTS = { 2: 9801, 3: 71 * 71 };

type Game = Physics<Space3d, string>;

function cpuMs(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

/** Stacks of four boxes. They never sleep, and no more than a body's width is between two. */
function placeOf(i: number, flat: boolean): Vec3 {
  const [stack, y] = [Math.floor(i / 4), 0.5 + (i % 4)];
  return flat
    ? { x: stack * 1.5 - 170, y, z: 0 }
    : { x: (stack % 5) * 1.5, y, z: Math.floor(stack / 5) * 1.5 - 37 };
}

function make(flat: boolean, precision?: number, iterations = ITERATIONS): Promise<Game> {
  const heights = Array.from({ length: MESH_POINTS[flat ? 2 : 3] }, (_, i) => (i % 3) / 1000);
  const shapes = { level: { shape: "heightField", heights, width: flat ? 9800 : 140, depth: 140 } } as const;
  const options = { iterations, precision, shapes };
  return (flat ? physics2d(RAPIER2, options) : physics3d(RAPIER3, options)) as Promise<Game>;
}

function boxAt({ Position, Body }: Game, { x, y, z }: Vec3, flat: boolean, canSleep: boolean): Bundle {
  return [Body({ canSleep }), Position(flat ? { x, y } : { x, y, z })];
}

function fill(world: World, physics: Game, flat: boolean, awake: number, crowded: boolean): World {
  const { Collider, Position, Asleep } = physics;
  world.spawn(
    crowded ? Collider({ shape: "level" }) : [Collider({ width: 500, depth: 500 }), Position({ y: -0.5 })],
  );
  for (let i = 0; i < awake + (crowded ? ASLEEP : 0); i++)
    world.spawn(boxAt(physics, placeOf(i, flat), flat, i >= awake), i >= awake ? Asleep : []);
  return world;
}

/** The median of each measure's later rounds. They take turns, so that they meet the same machine. */
function mediansOf(measures: (() => number)[], effort: number): number[] {
  const rounds = Array.from({ length: 2 * Math.ceil(ROUNDS * effort) }, () => measures.map((each) => each()));
  return measures.map((_, i) => median(rounds.slice(rounds.length / 2).map((round) => round[i])));
}

const timed = (tick: () => void) => (): number => {
  const start = cpuMs();
  for (let i = 0; i < TICKS; i++) tick();
  return (cpuMs() - start) / TICKS;
};

/** A world that is kept from step to step, as in a game with no rollback. */
function bare(flat: boolean): () => void {
  const { World, ColliderDesc, RigidBodyDesc } = flat ? (RAPIER2 as unknown as typeof RAPIER3) : RAPIER3;
  const world = new World({ x: 0, y: -9.81, z: 0 });
  world.numSolverIterations = ITERATIONS;
  world.createCollider(ColliderDesc.cuboid(250, 0.5, 250).setTranslation(0, -0.5, 0));
  for (let i = 0; i < AWAKE; i++) {
    const { x, y, z } = placeOf(i, flat);
    const body = world.createRigidBody(RigidBodyDesc.dynamic().setCanSleep(false).setTranslation(x, y, z));
    world.createCollider(ColliderDesc.cuboid(0.5, 0.5, 0.5), body);
  }
  return () => world.step();
}

/** Boxes that tumble and bounce on a floor, each in its own way. */
function bytesOf(physics: Game, flat: boolean, count: number, seconds: number): number {
  const { Collider, Position, Velocity, Spin } = physics;
  const match = new TestMatch(defineGame({ name: "boxes", plugins: [physics], onJoin() {} }));
  match.world.spawn(Collider({ width: 500, depth: 500, bounce: 0.7 }), Position({ y: -0.5 }));
  const client = match.join({ predict: false, verify: false });
  for (let i = 0; i < count; i++) {
    const { x, z } = placeOf(4 * i, flat);
    const spin = Spin((flat ? { angle: (i % 5) - 2.5 } : { x: (i % 5) - 2.5, y: 1, z: i % 3 }) as Vec3);
    match.world.spawn(
      boxAt(physics, { x: flat ? x : 2 * x, y: 4 + (i % 7), z: 2 * z }, flat, false),
      Velocity({ x: (i % 3) - 0.9 }),
      spin,
    );
  }
  match.advance(500);
  const { bytesIn } = client.stats;
  match.advance(1000 * seconds);
  return (client.stats.bytesIn - bytesIn) / seconds;
}

async function measure(flat: boolean, effort: number): Promise<Figures> {
  const [physics, rounded] = [await make(flat), await make(flat, 1 / 1024)];
  const sizes = [
    [AWAKE, false],
    [AWAKE, true],
    [0, true],
  ] as const;
  const worlds = sizes.map(([awake, crowded]) =>
    fill(new World().addPlugins(physics), physics, flat, awake, crowded),
  );
  const ticks = [bare(flat), ...worlds.map((world) => () => world.runTick())];
  const [bareMs, awakeMs, crowdedMs, asleepMs] = mediansOf(ticks.map(timed), effort);
  const sleepers = worlds.map((world) => world.query(physics.Asleep).length);
  if (sleepers.join() !== [0, ASLEEP, ASLEEP].join()) throw new Error(`the scenes have ${sleepers} sleepers`);
  const seconds = Math.max(0.5, 3 * effort);
  const perBody = (each: Game): number =>
    (bytesOf(each, flat, AWAKE, seconds) - bytesOf(each, flat, 0, seconds)) / AWAKE;
  return {
    ...{
      bareMs,
      awakeMs,
      crowdedMs,
      asleepMs,
      awakeOverBare: awakeMs / bareMs,
      crowdedOverAwake: crowdedMs / awakeMs,
    },
    "bytesPerBodySecond.f32": perBody(physics),
    "bytesPerBodySecond.rounded": perBody(rounded),
  };
}

/** Each call plays one client at 200 ms, and tells its milliseconds a frame. With `surprised`, each patch is a rollback. */
function clientOf(
  physics: Game,
  flat: boolean,
  awake: number,
  crowded: boolean,
  surprised: boolean,
): () => number {
  const Stick = component("Stick", { x: field.u8 });
  const match = new TestMatch(defineGame({ name: "boxes", input: Stick, plugins: [physics], onJoin() {} }), {
    latency: 200,
  });
  fill(match.world, physics, flat, awake, crowded);
  const client = match.join({ verify: false });
  match.advance(500);
  const serve = match.authority.update.bind(match.authority);
  let serverMs = 0;
  match.authority.update = () => {
    const start = cpuMs();
    const result = serve();
    serverMs += cpuMs() - start;
    return result;
  };
  let warm = false;
  const [box] = match.world.query(physics.Body);
  return () => {
    const start = cpuMs() - serverMs;
    const { rollbacks } = client.stats;
    for (let frame = 0; frame < FRAMES; frame++) {
      if (surprised) physics.applyImpulse(match.world, box, { x: frame % 2 ? 0.1 : -0.1, y: 0, z: 0 });
      match.advance(1000 / 60);
      client.view.update();
    }
    const count = client.stats.rollbacks - rollbacks;
    if (warm && (surprised ? count < FRAMES / 3 - 1 : count > 0))
      throw new Error(`${count} rollbacks in ${FRAMES} frames`);
    warm = true;
    return (cpuMs() - serverMs - start) / FRAMES;
  };
}

async function measureClient(effort: number): Promise<Figures> {
  const plays = new Map<string, () => number>();
  for (const flat of [false, true]) {
    const physics = await make(flat, 1 / 1024);
    for (const [awake, crowded] of [
      [20, false],
      [100, false],
      [20, true],
    ] as const)
      for (const surprised of [false, true]) {
        const name = `${flat ? 2 : 3}d.${awake}${crowded ? "+900" : ""}.${surprised ? "wrong" : "right"}`;
        plays.set(`frameMs.${name}`, clientOf(physics, flat, awake, crowded, surprised));
      }
  }
  const times = mediansOf([...plays.values()], effort);
  return Object.fromEntries([...plays.keys()].map((name, i) => [name, times[i]]));
}

/** The most boxes, in steps of two, that stand on each other for a minute. Also the most mass on top of two boxes of mass 1. */
async function measureStacks(effort: number): Promise<Figures> {
  const figures: Figures = {};
  for (const flat of [false, true])
    for (const iterations of [8, 16]) {
      const physics = await make(flat, undefined, iterations);
      const stands = (count: number, topMass: number, canSleep = true): boolean => {
        const world = fill(new World().addPlugins(physics), physics, flat, 0, false);
        const boxes = Array.from({ length: count }, (_, i) =>
          world.spawn(
            boxAt(physics, { x: (i % 3) * 0.02, y: 0.5 + i * 1.01, z: (i % 2) * 0.02 }, flat, canSleep),
          ),
        );
        const top = boxes[count - 1];
        world.set(top, physics.Body, { mass: topMass });
        const isUp = (): boolean => (world.get(top, physics.Position)?.y ?? 0) > count - 1;
        for (let tick = 0; tick < 3600 * effort && isUp(); tick++) world.runTick();
        return isUp();
      };
      let [count, restless, mass] = [2, 2, 1];
      while (count < 40 && stands(count + 2, 1)) count += 2;
      while (restless < 40 && stands(restless + 2, 1, false)) restless += 2;
      while (mass < 1024 && stands(3, 2 * mass)) mass *= 2;
      figures[`boxes.${flat ? 2 : 3}d.${iterations}`] = count;
      figures[`neverAsleep.${flat ? 2 : 3}d.${iterations}`] = restless;
      figures[`topMass.${flat ? 2 : 3}d.${iterations}`] = mass;
    }
  return figures;
}

export const methods = {
  client: measureClient,
  stacks: measureStacks,
  flat: (effort: number) => measure(true, effort),
  solid: (effort: number) => measure(false, effort),
};
