import { component, field, query, system, World, write } from "../../../shared/index.ts";
import { measure, type Measurement, type Workload } from "../workload.ts";
import { DELTA, ENTITIES, hasHealth, hasSpin, type RowsCase } from "./cases.ts";

function workload(name: RowsCase): Workload {
  const Position = component("Position", { x: field.f64, y: field.f64 });
  const Velocity = component("Velocity", { dx: field.f64, dy: field.f64 });
  const Health = component("Health", { current: field.i32, max: field.i32 });
  const Spin = component("Spin", { angle: field.f64, rate: field.f64 });
  const world = new World();
  const entities = Array.from({ length: ENTITIES }, (_, i) =>
    world.spawn(
      Position({ x: i, y: -i - 1 }),
      Velocity({ dx: (i % 7) + 0.5, dy: (i % 5) + 0.5 }),
      hasHealth(i) ? Health({ current: i % 50, max: 100 }) : [],
      hasSpin(i) ? Spin({ rate: i / 8 }) : [],
    ),
  );
  const rows = [
    system("move", { rows: query({ at: write(Position), velocity: Velocity }) }, ({ rows }) => {
      for (const { at, velocity } of rows) {
        at.x += velocity.dx * DELTA;
        at.y += velocity.dy * DELTA;
      }
    }),
    system("steer", { rows: query({ velocity: write(Velocity), at: Position }) }, ({ rows }) => {
      for (const { velocity, at } of rows) {
        velocity.dx -= at.x * DELTA;
        velocity.dy -= at.y * DELTA;
      }
    }),
    system("heal", { rows: query({ health: write(Health) }) }, ({ rows }) => {
      for (const { health } of rows) health.current = (health.current + 1) % health.max;
    }),
    system("turn", { rows: query({ spin: write(Spin), velocity: Velocity }) }, ({ rows }) => {
      for (const { spin, velocity } of rows) spin.angle += (spin.rate + velocity.dx) * DELTA;
    }),
  ];
  const getSet = [
    system("move", { world: World }, ({ world }) => {
      for (const entity of entities) {
        const at = world.get(entity, Position);
        const velocity = world.get(entity, Velocity);
        if (at && velocity)
          world.set(entity, Position, { x: at.x + velocity.dx * DELTA, y: at.y + velocity.dy * DELTA });
      }
    }),
    system("steer", { world: World }, ({ world }) => {
      for (const entity of entities) {
        const velocity = world.get(entity, Velocity);
        const at = world.get(entity, Position);
        if (at && velocity)
          world.set(entity, Velocity, { dx: velocity.dx - at.x * DELTA, dy: velocity.dy - at.y * DELTA });
      }
    }),
    system("heal", { world: World }, ({ world }) => {
      for (const entity of entities) {
        const health = world.get(entity, Health);
        if (health) world.set(entity, Health, { current: (health.current + 1) % health.max });
      }
    }),
    system("turn", { world: World }, ({ world }) => {
      for (const entity of entities) {
        const spin = world.get(entity, Spin);
        const velocity = world.get(entity, Velocity);
        if (spin && velocity)
          world.set(entity, Spin, { angle: spin.angle + (spin.rate + velocity.dx) * DELTA });
      }
    }),
  ];
  world.addSystems("update", { rows, getSet }[name], { chain: true });
  return {
    run: () => void world.runTick(),
    result: () =>
      entities.map((e) => [
        world.get(e, Position),
        world.get(e, Velocity),
        world.get(e, Health),
        world.get(e, Spin),
      ]),
  };
}

export const methods = {
  measure: ({ name, effort }: { name: RowsCase; effort: number }): Measurement =>
    measure(workload(name), effort),
};
