import {
  Cause,
  causes,
  command,
  component,
  defineGame,
  field,
  observer,
  query,
  resource,
} from "../../../shared/index.ts";
import { system, World } from "../../../shared/index.ts";
import type { Physics, Space3d } from "../../../shared/physics/index.ts";

export const Stick = component("Stick", {
  x: field.f32.range(-1, 1),
  z: field.f32.range(-1, 1),
  jump: field.bool,
});
export const Tally = resource("Tally", { began: field.u32, ended: field.u32, thrown: field.u32 });
const Thrown = component("Thrown", { until: field.int });
const Lift = component("Lift");

export const yardShapes = (flat: boolean) => ({
  dunes: {
    shape: "heightField",
    heights: flat ? [1, 0, 0.3, 0, 1] : [1, 0, 1, 0, 0.4, 0, 1, 0, 1],
    width: 8,
    depth: 8,
  },
});

/** A game with some of everything: a stack, a chain, a sensor, sleepers, a lift, walkers, and things that they throw. */
export function yardGame(physics: Physics<Space3d, string>, flat: boolean, more: object = {}) {
  const { Body, Collider, Position, Velocity, Contacts, Character, Standing, Asleep } = physics;
  const v = (x: number, y: number, z = 0): any => (flat ? { x, y } : { x, y, z });
  const at = (x: number, y: number, z = 0) => Position(v(x, y, z));

  /** Throws two balls on a hinge, so that a predicted spawn has a joint and contacts. */
  const toss = command("toss", { x: field.f32.range(-1, 1) }, ({ world, player, spawn }, { x }) => {
    const from = world.get(player, Position)!;
    const [a, b] = [1.5, 2.1].map((up) =>
      spawn(
        [
          Body,
          Collider({ shape: "ball", radius: 0.25, bounce: 0.4 }),
          Contacts,
          Thrown({ until: world.tick + 150 }),
        ],
        [at(from.x, from.y + up, from.z), Velocity(v(x * 6 * up, 1, -from.z))],
      ),
    );
    spawn(physics.joint(world, { a, b, axis: { x: 0, y: 0, z: 1 } }));
    world.setResource(Tally, { thrown: world.getResource(Tally)!.thrown + 1 });
  });

  const rules = system(
    "rules",
    { world: World, walkers: query({ stick: Stick, standing: Standing }) },
    ({ world, walkers }) => {
      for (const { entity, stick, standing } of walkers) {
        const y = stick.jump && standing.on ? 5 : world.get(entity, Velocity)!.y;
        world.set(entity, Velocity, v(stick.x * 5, y, stick.z * 3));
      }
      for (const entity of world.query(Thrown))
        if (world.get(entity, Thrown)!.until <= world.tick) world.despawn(entity);
      for (const lift of world.query(Lift)) {
        world.set(lift, Velocity, { y: [0.5, 0, -0.5, 0][Math.floor(world.tick / 120) % 4] });
        if (world.tick % 200 === 0)
          world.spawn(
            Body,
            Collider({ width: 0.4, height: 0.4, depth: 0.4 }),
            at(-7, 4),
            Thrown({ until: world.tick + 190 }),
            Cause({ path: causes.child(causes.of(world, lift), world.tick) }),
          );
      }
    },
  );
  const count = (key: "began" | "ended") => (_: unknown, world: World) =>
    world.setResource(Tally, { [key]: world.getResource(Tally)![key] + 1 });
  const observers = [
    observer("began", physics.ContactBegan, count("began")),
    observer("ended", physics.ContactEnded, count("ended")),
  ];

  const build = system("build", { world: World }, ({ world }) => {
    world.spawn(Collider({ width: 60, depth: 60 }), at(0, -0.5));
    for (const side of [-1, 1]) {
      world.spawn(Collider({ width: 2, height: 40, depth: 40 }), at(side * 15, 10));
      if (!flat) world.spawn(Collider({ width: 40, height: 40, depth: 2 }), at(0, 10, side * 5));
    }
    world.spawn(Collider({ shape: "dunes" }), at(10, 0));
    world.spawn(Collider({ width: 2, height: 3, depth: 8, sensor: true }), at(1, 1.5), Contacts);
    world.spawn(
      Body({ kind: "kinematic" }),
      Collider({ width: 2, height: 0.2, depth: 2 }),
      at(-7, 0.1),
      Lift,
    );
    for (let i = 0; i < 4; i++) world.spawn(Body, at(4, 0.5 + i * 1.01), Contacts);
    for (let i = 0; i < 3; i++) world.spawn(Body, at(-11, 0.5 + i), Asleep);
    for (let i = 0, b = 0; i < 3; i++) {
      const a = world.spawn(Body({ damping: 0.5 }), Collider({ height: 0.2, depth: 0.2 }), at(-3.5 + i, 5));
      world.spawn(
        physics.joint(world, {
          kind: i === 2 ? "fixed" : "hinge",
          a,
          b,
          at: v(-4 + i, 5),
          axis: { x: 0, y: 0, z: 1 },
        }),
      );
      b = a;
    }
  });

  const game = defineGame({
    name: "yard",
    input: Stick,
    plugins: [physics],
    sync: [Tally, Thrown, Lift],
    commands: [toss],
    build(world) {
      world.insertResource(Tally);
      world
        .addObservers(...observers)
        .addSystems("startup", build)
        .addSystems("update", rules);
    },
    onJoin: (world, { entity }) =>
      world.insert(entity, Character, Contacts, at((entity % 4) - 2, 1 + (entity % 3) * 2)),
    bot: (controls, roll) => () => {
      if (roll.float() < 0.03)
        controls.setInput({ x: roll.int(-1, 1), z: roll.int(-1, 1), jump: roll.float() < 0.3 } as any);
      if (roll.float() < 0.01) void controls.send(toss, { x: roll.float() * 2 - 1 });
    },
    ...more,
  });
  return { game, toss };
}
