import assert from "node:assert/strict";
import {
  ChildOf,
  Commands,
  field,
  message,
  query,
  reader,
  removals,
  type System,
  system,
  World,
  write,
} from "../../../shared/ecs/index.ts";
import { command, Health, refuses, Score, Tag, ticks } from "./fixtures.ts";

function forgiving(): { world: World; errors: string[] } {
  const world = new World();
  const errors: string[] = [];
  world.onError = (error) => void errors.push(error.message);
  return { world, errors };
}

describe("commands", () => {
  it("gives a spawn's id at once, and its components later", () => {
    const world = new World();
    const spawned = command(world, (commands) => {
      const [first, second] = commands.spawnBatch([Health, Tag]);
      commands.set(first, Health, { current: 2 });
      assert.equal(world.has(first, Health), false);
      return [first, second, commands.clone(first)];
    });
    assert.deepEqual(
      spawned.map((entity) => world.get(entity, Health)?.current),
      [2, undefined, 2],
    );
  });

  it("reports a missing entity under the system's name, but not for the try forms", () => {
    const { world, errors } = forgiving();
    world.addSystems(
      "update",
      system("sloppy", { commands: Commands }, ({ commands }) => {
        commands.tryInsert(9, Tag);
        commands.tryRemove(9, Tag);
        commands.tryDespawn(9);
        commands.insert(9, Tag);
        commands.despawn(9);
        commands.insertResource(Score);
      }),
    );
    world.runTick();
    assert.deepEqual(
      errors,
      ["insert into", "despawn"].map(
        (verb) => `a command of system "sloppy" failed at tick 1: cannot ${verb} entity 9: it is not alive`,
      ),
    );
    assert.deepEqual(world.getResource(Score), { points: 0 });
  });

  it("leaves no empty entity behind a spawn that fails", () => {
    const { world, errors } = forgiving();
    command(world, (commands) => commands.spawn(Tag, ChildOf({ parent: 9 })));
    assert.deepEqual([world.query(), errors.length], [[], 1]);
  });

  it("undoes the whole of a one-shot system that throws, and forgets its commands", () => {
    const world = new World();
    const risky = system("risky", { commands: Commands }, ({ commands }, fail: boolean) => {
      commands.spawn(fail ? Health : Tag);
      if (fail) throw new Error("no");
    });
    refuses(world, () => world.runSystem(risky, true), /system "risky" failed at tick 0: no/);
    world.runSystem(risky, false);
    assert.deepEqual(
      world.query().map((entity) => world.componentsOf(entity)),
      [[Tag]],
    );
  });

  it("drops the commands of an undone attempt, whose ids other entities get", () => {
    const world = new World();
    const other = command(world, (commands) => {
      assert.throws(() => world.attempt(() => [commands.spawn(Health), assert.fail()]));
      return world.spawn(Tag);
    });
    assert.deepEqual(world.componentsOf(other), [Tag]);
  });

  it("applies what a command queues in the same tick, since no snapshot could hold it", () => {
    const world = new World().addSystems(
      "last",
      system("nested", { commands: Commands }, ({ commands }) => commands.queue(() => commands.spawn(Tag))),
    );
    world.runTick();
    assert.equal(world.query(Tag).length, 1);
  });

  it("cuts commands that queue each other without end", () => {
    const { world, errors } = forgiving();
    world.addSystems(
      "update",
      system("hydra", { commands: Commands }, ({ commands }) => {
        const grow = (): void => [1, 2].forEach(() => commands.queue(grow));
        grow();
      }),
    );
    world.runTick();
    assert.match(errors.join("\n"), /^[^\n]*"hydra".*queued over 100000 more$/);
  });

  it("cuts and undoes one-shot systems that run each other without end, even where they branch", () => {
    const { world, errors } = forgiving();
    const fork: System = system("fork", { commands: Commands }, ({ commands }) => {
      commands.spawn(Tag);
      commands.runSystem(fork);
      commands.runSystem(fork);
    });
    refuses(world, () => world.runSystem(fork), /"fork".*64 deep$/);
    world.addSystems("update", fork).runTick();
    assert.deepEqual([errors.length, world.query().length], [2, 1]);
  });
});

describe("an attempt that throws", () => {
  it("takes back writes, and what readers have seen of them", () => {
    const Note = message("Note", { n: field.u8 });
    const params = {
      added: query({}, { added: [Health] }),
      changed: query({}, { changed: [Health] }),
      gone: removals(Health),
      notes: reader(Note),
    };
    const look = system("look", params, ({ added, changed, gone, notes }) => [
      added.entities(),
      changed.entities(),
      gone.read(),
      notes.read(),
    ]);
    const world = new World({ trackWriters: true });
    const [a, b, c] = world.spawnBatch([Health, Health, Health]);
    world.runSystem(look);
    world.set(a, Health, { current: 1 });
    world.despawn(c);
    world.writeMessage(Note({ n: 1 }));
    refuses(
      world,
      () =>
        world.attempt(() => {
          world.runSystem(look);
          world
            .select(query({ health: write(Health) }))
            .runs(({ health }, start, end) => health.max.fill(7, start, end));
          world.spawnBatch(Array(100).fill(Health));
          world.despawn(b);
          world.writeMessage(Note({ n: 2 }));
          ticks(world, 3);
          world.runSystem(look);
          throw new Error("undo");
        }),
      /undo/,
    );
    assert.deepEqual(world.runSystem(look), [[], [a], [c], [{ n: 1 }]]);
  });

  it("leaves the attempt around it alone", () => {
    const world = new World();
    world.attempt(() => {
      const entity = world.spawn(Tag);
      refuses(world, () => world.attempt(() => [world.despawn(entity), world.despawn(entity)]), /not alive/);
    });
    assert.equal(world.query(Tag).length, 1);
  });
});
