import RAPIER2 from "@dimforge/rapier2d-deterministic-compat";
import RAPIER3 from "@dimforge/rapier3d-deterministic-compat";
import { type Bundle, defineGame, World } from "../../../shared/index.ts";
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
/** The mesh has 9,800 triangles in 3D, and 9,800 lines in 2D. */
const MESH_POINTS = { 2: 9801, 3: 71 * 71 };

type Game = Physics<Space3d, string>;

/** Stacks of four boxes. They never sleep, and no more than a body's width is between two. */
function placeOf(i: number, flat: boolean): Vec3 {
  const [stack, y] = [Math.floor(i / 4), 0.5 + (i % 4)];
  return flat
    ? { x: stack * 1.5 - 170, y, z: 0 }
    : { x: (stack % 5) * 1.5, y, z: Math.floor(stack / 5) * 1.5 - 37 };
}

function make(flat: boolean, precision?: number): Promise<Game> {
  const heights = Array.from({ length: MESH_POINTS[flat ? 2 : 3] }, (_, i) => (i % 3) / 1000);
  const shapes = { level: { shape: "heightField", heights, width: flat ? 9800 : 140, depth: 140 } } as const;
  const options = { iterations: ITERATIONS, precision, shapes };
  return (flat ? physics2d(RAPIER2, options) : physics3d(RAPIER3, options)) as Promise<Game>;
}

function boxAt({ Position, Body }: Game, { x, y, z }: Vec3, flat: boolean, canSleep: boolean): Bundle {
  return [Body({ canSleep }), Position(flat ? { x, y } : { x, y, z })];
}

function ours(physics: Game, flat: boolean, crowded: boolean): () => void {
  const { Collider, Position, Asleep } = physics;
  const world = new World().addPlugins(physics);
  world.spawn(
    crowded ? Collider({ shape: "level" }) : [Collider({ width: 500, depth: 500 }), Position({ y: -0.5 })],
  );
  for (let i = 0; i < AWAKE + (crowded ? ASLEEP : 0); i++)
    world.spawn(boxAt(physics, placeOf(i, flat), flat, i >= AWAKE), i >= AWAKE ? Asleep : []);
  return () => world.runTick();
}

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
  const ticks = [bare(flat), ours(physics, flat, false), ours(physics, flat, true)];
  const rounds = Array.from({ length: 2 * Math.ceil(ROUNDS * effort) }, () =>
    ticks.map((tick) => {
      const start = performance.now();
      for (let i = 0; i < TICKS; i++) tick();
      return (performance.now() - start) / TICKS;
    }),
  );
  const [bareMs, awakeMs, crowdedMs] = ticks.map((_, i) =>
    median(rounds.slice(rounds.length / 2).map((round) => round[i])),
  );
  const seconds = Math.max(0.5, 3 * effort);
  const perBody = (each: Game): number =>
    (bytesOf(each, flat, AWAKE, seconds) - bytesOf(each, flat, 0, seconds)) / AWAKE;
  return {
    ...{ bareMs, awakeMs, crowdedMs, awakeOverBare: awakeMs / bareMs, crowdedOverAwake: crowdedMs / awakeMs },
    "bytesPerBodySecond.f32": perBody(physics),
    "bytesPerBodySecond.rounded": perBody(rounded),
  };
}

export const methods = {
  flat: (effort: number) => measure(true, effort),
  solid: (effort: number) => measure(false, effort),
};
