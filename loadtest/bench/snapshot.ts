import { component, field, query, World, write } from "../../shared/index.ts";
import { measure, type Measurement, type Workload } from "./workload.ts";

const ENTITIES = 10_000;
const COMPONENTS = 4;

interface State<Saved> {
  /** Changes every value. */
  write(): void;
  save(): Saved;
  load(saved: Saved): void;
  /** By component, then field, then entity. */
  values(): number[];
}

/** The writes are not timed. They come before the restore too, or it would have nothing to put back. */
function workload<Saved>(state: State<Saved>): Workload {
  return {
    run() {
      state.write();
      const start = performance.now();
      const saved = state.save();
      const saving = performance.now() - start;
      state.write();
      const restart = performance.now();
      state.load(saved);
      return saving + performance.now() - restart;
    },
    result: state.values,
  };
}

function ours(): Workload {
  const types = Array.from({ length: COMPONENTS }, (_, i) =>
    component(`C${i}`, { x: field.f32, y: field.f32 }),
  );
  const world = new World();
  const entities = Array.from({ length: ENTITIES }, (_, i) =>
    world.spawn(types.map((type, c) => type({ x: 2 * c * ENTITIES + i, y: (2 * c + 1) * ENTITIES + i }))),
  );
  const queries = types.map((type) => world.select(query({ it: write(type) })));
  return workload({
    write() {
      for (const rows of queries) {
        rows.runs(({ it: { x, y } }, start, end) => {
          for (let i = start; i < end; i++) x[i] += 1;
          for (let i = start; i < end; i++) y[i] += 1;
        });
      }
    },
    save: () => world.snapshot(),
    load: (saved) => world.restore(saved),
    values: () =>
      types.flatMap((type) =>
        (["x", "y"] as const).flatMap((key) =>
          entities.map((entity) => world.get(entity, type)?.[key] ?? NaN),
        ),
      ),
  });
}

function copy(): Workload {
  const data = Float32Array.from({ length: 2 * COMPONENTS * ENTITIES }, (_, i) => i);
  return workload({
    write() {
      for (let i = 0; i < data.length; i++) data[i] += 1;
    },
    save: () => data.slice(),
    load: (saved) => data.set(saved),
    values: () => [...data],
  });
}

export const methods = {
  measure: ({ side, effort }: { side: string; effort: number }): Measurement =>
    measure(side === "rollcast" ? ours() : copy(), effort),
};
