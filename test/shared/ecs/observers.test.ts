import assert from "node:assert/strict";
import fc from "fast-check";
import {
  ChildOf,
  Children,
  component,
  type ComponentType,
  type ComponentValue,
  type Entity,
  event,
  field,
  message,
  observer,
  reader,
  resource,
  system,
  Time,
  World,
  writer,
} from "../../../shared/ecs/index.ts";
import { assertLinksAgree, childOf, command, refuses, Tag, ticks } from "./fixtures.ts";

const MOMENTS = ["add", "insert", "replace", "remove", "despawn"] as const;
const Hit = event("Hit", { amount: field.u8 }, { bubbles: true });

describe("hooks and observers", () => {
  it("runs hooks first for a value that comes, and last for one that goes", () => {
    const log: string[] = [];
    const hook = (name: string) => () => void log.push(name);
    const A = component(
      "A",
      { n: field.u8 },
      {
        onAdd: hook("ADD"),
        onInsert: hook("INSERT"),
        onReplace: hook("REPLACE"),
        onRemove: hook("REMOVE"),
        onDespawn: hook("DESPAWN"),
      },
    );
    const world = new World().addObservers(
      ...MOMENTS.map((moment) =>
        observer(moment, { [moment]: A } as { add: typeof A }, ({ data }) => void log.push(moment + data.n)),
      ),
    );
    const heard = (work: () => unknown) => (work(), log.splice(0).join(" "));
    assert.equal(
      heard(() => world.spawn(A({ n: 1 }))),
      "ADD INSERT add1 insert1",
    );
    assert.equal(
      heard(() => world.insert(1, A({ n: 2 }))),
      "replace1 REPLACE INSERT insert2",
    );
    assert.equal(
      heard(() => world.set(1, A, { n: 3 })),
      "",
    );
    assert.equal(
      heard(() => world.remove(1, A)),
      "replace3 remove3 REPLACE REMOVE",
    );
    heard(() => world.insert(1, A));
    assert.equal(
      heard(() => world.despawn(1)),
      "despawn0 DESPAWN replace0 remove0 REPLACE REMOVE",
    );
  });

  it("runs observers while commands apply, and ends an entity's own with it", () => {
    const world = new World();
    const log: string[] = [];
    const entity = world.spawn();
    world.observe(
      entity,
      observer("own", Hit, ({ data }) => void log.push(`own ${data.amount}`)),
    );
    world.addObservers(observer("global", Hit, (on) => void log.push(`global ${on.entity}`)));
    command(world, (commands) => [commands.trigger(Hit({ amount: 3 }), entity), log.push("queued")]);
    world.despawn(entity);
    const next = world.spawn();
    world.trigger(Hit(), next);
    world.trigger(Hit());
    assert.deepEqual(log, ["queued", "global 1", "own 3", `global ${next}`, "global 0"]);
  });

  it("bubbles an event to each parent until it is stopped", () => {
    const world = new World();
    const parent = childOf(world, world.spawn());
    const child = childOf(world, parent);
    const reached: Entity[][] = [];
    world.addObservers(observer("trace", Hit, (on) => void reached.push([on.entity, on.target])));
    world.observe(
      parent,
      observer("shield", Hit, (on) => on.stop()),
    );
    world.trigger(Hit(), child);
    assert.deepEqual(reached, [
      [child, child],
      [parent, child],
    ]);
  });

  it("cuts a runaway chain with an error, and undoes it", () => {
    const world = new World().addObservers(
      observer("echo", Hit, () => [world.spawn(), world.trigger(Hit())]),
      observer("breed", { add: Tag }, () => world.spawn(Tag)),
    );
    refuses(world, () => world.trigger(Hit()), /observer "echo".*64 deep/);
    refuses(world, () => world.spawn(Tag), /observer "breed".*64 deep/);
  });

  it("tells events, messages and their definitions apart", () => {
    const world: any = new World();
    const Note = message("Note");
    refuses(world, () => world.trigger(Note()), /expected an event, got the message Note/);
    refuses(world, () => world.trigger(Hit), /as in Hit\(\)/);
    refuses(world, () => world.trigger(Hit(), 5), /cannot trigger Hit on entity 5/);
    refuses(world, () => world.writeMessage(Hit()), /expected a message, got the event Hit/);
    world.writeMessage(Note());
    refuses(world, () => world.writeMessage(message("Note")()), /two different messages/);
  });

  it("keeps an index and the hierarchy true, whatever hooks and observers do to the entities in hand", () => {
    const Index = resource("Index", { entries: field.list(field.string) });
    const act = fc.tuple(fc.nat(10), fc.nat(5), fc.nat(5));
    fc.assert(
      fc.property(
        fc.array(fc.tuple(act, fc.array(fc.option(act, { freq: 2 }), { maxLength: 14, size: "max" })), {
          minLength: 25,
          maxLength: 25,
        }),
        (script) => {
          const world = new World();
          let reactions: (number[] | null)[] = [];
          const faults: string[] = [];
          const react = (entity: Entity): void => {
            const next = reactions.shift();
            if (next) perform(next, entity);
          };
          const indexed = (name: string) => {
            const note = (present: boolean) => (_: World, entity: Entity) => {
              const entry = `${name} ${entity} ${world.get(entity, type)?.n}`;
              const { entries } = world.getResource(Index)!;
              if (entries.includes(entry) === present) faults.push(entry);
              world.setResource(Index, {
                entries: present ? [...entries, entry] : entries.filter((each) => each !== entry),
              });
              react(entity);
            };
            const meddle = (_: World, entity: Entity) => react(entity);
            const type: ComponentType<{ n: typeof field.u8 }> & ((values: { n: number }) => ComponentValue) =
              component(
                name,
                { n: field.u8 },
                {
                  immutable: true,
                  onInsert: note(true),
                  onReplace: note(false),
                  onAdd: meddle,
                  onRemove: meddle,
                  onDespawn: meddle,
                },
              );
            return type;
          };
          const [A, B] = [indexed("A"), indexed("B")];
          function perform([kind, i, n]: number[], self = 0): void {
            const all = world.query();
            const [entity, other] = [
              i < 4 && world.isAlive(self) ? self : all[i % all.length],
              all[n % all.length],
            ];
            if (kind === 0 || all.length < 2)
              return void world.spawn(A({ n }), B({ n }), other ? ChildOf({ parent: other }) : []);
            [
              () => world.insert(entity, A({ n })),
              () => world.insert(entity, B({ n }), A({ n })),
              () => world.remove(entity, A),
              () => world.remove(entity, B, A),
              () => world.despawn(entity),
              () => world.insert(entity, ChildOf({ parent: other })),
              () => world.remove(entity, n % 2 ? ChildOf : Children),
              () => world.insert(entity, Children({ entities: all.slice(n, n + 2).reverse() })),
              () => childOf(world, entity),
              () => world.spawn(),
            ][kind - 1]();
          }
          world.insertResource(Index);
          for (const type of [A, ChildOf, Children])
            for (const moment of MOMENTS)
              world.addObservers(
                observer(type.name + moment, { [moment]: type } as any, (on) => react(on.entity)),
              );

          for (const [action, meddling] of script) {
            reactions = [...meddling];
            const before = world.checksum();
            try {
              perform(action);
            } catch (error) {
              assert.match(String(error), /cycle|not alive/);
              assert.equal(world.checksum(), before);
            }
            const actual = [A, B].flatMap((type) =>
              world.query(type).map((entity) => `${type.name} ${entity} ${world.get(entity, type)?.n}`),
            );
            assert.deepEqual([faults, [...world.getResource(Index)!.entries].sort()], [[], actual.sort()]);
            assertLinksAgree(world);
          }
        },
      ),
      { seed: 3, numRuns: 400 },
    );
  });
});

describe("messages", () => {
  const Note = message("Note", { tick: field.int });

  it("gives each reader each message once, whether it runs before or after the writer", () => {
    const read: Record<string, number[]> = { early: [], late: [] };
    const reading = (name: string) =>
      system(
        name,
        { notes: reader(Note) },
        ({ notes }) => void read[name].push(...[...notes].map(({ tick }) => tick)),
      );
    const send = system("send", { notes: writer(Note), time: Time }, ({ notes, time }) =>
      notes.write({ tick: time.tick }),
    );
    ticks(new World().addSystems("update", [reading("early"), send, reading("late")], { chain: true }), 3);
    assert.deepEqual(read, { early: [1, 2], late: [1, 2, 3] });
  });

  it("drops a message at the end of the tick after its own", () => {
    const world = new World();
    world.runTick(() => world.writeMessage(Note()));
    assert.equal(world.messages(Note).length, 1);
    world.runTick();
    assert.equal(world.messages(Note).length, 0);
  });
});
