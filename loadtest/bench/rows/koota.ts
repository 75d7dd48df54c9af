import { createRequire } from "node:module";
import { measure, type Measurement, type Workload } from "../workload.ts";
import { DELTA, ENTITIES, hasHealth, hasSpin, type RowsCase } from "./cases.ts";

type Numbers = Record<string, number>;
type Trait = (values: Numbers) => object;

/** The part of koota that is measured. */
interface Koota {
  trait(schema: Numbers): Trait;
  createQuery(...traits: Trait[]): object;
  createWorld(): {
    spawn(...values: object[]): {
      get(trait: Trait): Numbers | undefined;
      set(trait: Trait, values: Numbers): void;
    };
    query(query: object): { updateEach(update: (row: Numbers[]) => void): unknown };
  };
}

const { createQuery, createWorld, trait } = createRequire(import.meta.url)("koota") as Koota;

function workload(name: RowsCase): Workload {
  const Position = trait({ x: 0, y: 0 });
  const Velocity = trait({ dx: 0, dy: 0 });
  const Health = trait({ current: 0, max: 0 });
  const Spin = trait({ angle: 0, rate: 0 });
  const world = createWorld();
  const entities = Array.from({ length: ENTITIES }, (_, i) =>
    world.spawn(
      Position({ x: i, y: -i - 1 }),
      Velocity({ dx: (i % 7) + 0.5, dy: (i % 5) + 0.5 }),
      ...(hasHealth(i) ? [Health({ current: i % 50, max: 100 })] : []),
      ...(hasSpin(i) ? [Spin({ rate: i / 8 })] : []),
    ),
  );
  // Queries that are made ahead of time are koota's faster form.
  const moving = createQuery(Position, Velocity);
  const living = createQuery(Health);
  const spinning = createQuery(Spin, Velocity);
  const rows = [
    () =>
      world.query(moving).updateEach(([at, velocity]) => {
        at.x += velocity.dx * DELTA;
        at.y += velocity.dy * DELTA;
      }),
    () =>
      world.query(moving).updateEach(([at, velocity]) => {
        velocity.dx -= at.x * DELTA;
        velocity.dy -= at.y * DELTA;
      }),
    () =>
      world.query(living).updateEach(([health]) => {
        health.current = (health.current + 1) % health.max;
      }),
    () =>
      world.query(spinning).updateEach(([spin, velocity]) => {
        spin.angle += (spin.rate + velocity.dx) * DELTA;
      }),
  ];
  const getSet = [
    () => {
      for (const entity of entities) {
        const at = entity.get(Position);
        const velocity = entity.get(Velocity);
        if (at && velocity)
          entity.set(Position, { x: at.x + velocity.dx * DELTA, y: at.y + velocity.dy * DELTA });
      }
    },
    () => {
      for (const entity of entities) {
        const velocity = entity.get(Velocity);
        const at = entity.get(Position);
        if (at && velocity)
          entity.set(Velocity, { dx: velocity.dx - at.x * DELTA, dy: velocity.dy - at.y * DELTA });
      }
    },
    () => {
      for (const entity of entities) {
        const health = entity.get(Health);
        if (health) entity.set(Health, { current: (health.current + 1) % health.max });
      }
    },
    () => {
      for (const entity of entities) {
        const spin = entity.get(Spin);
        const velocity = entity.get(Velocity);
        if (spin && velocity) entity.set(Spin, { angle: spin.angle + (spin.rate + velocity.dx) * DELTA });
      }
    },
  ];
  const systems: (() => unknown)[] = { rows, getSet }[name];
  return {
    run: () => systems.forEach((run) => run()),
    result: () => entities.map((e) => [e.get(Position), e.get(Velocity), e.get(Health), e.get(Spin)]),
  };
}

export const methods = {
  measure: ({ name, effort }: { name: RowsCase; effort: number }): Measurement =>
    measure(workload(name), effort),
};
