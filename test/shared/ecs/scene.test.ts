import assert from "node:assert/strict";
import {
  ChildOf,
  component,
  event,
  field,
  loadScene,
  observer,
  reflect,
  resource,
  saveScene,
  type Scene,
  state,
  World,
} from "../../../shared/ecs/index.ts";
import {
  assertLinksAgree,
  childOf,
  Health,
  logging,
  Position,
  refuses,
  Score,
  Tag,
  Target,
  ticks,
} from "./fixtures.ts";
import { busyWorld } from "./busy-game.ts";

const Squad = component("Squad", {
  members: field.list(field.struct({ who: field.optional(field.entity), rank: field.u8.default(1) })),
});
const fresh = () => new World().register(Health, Position, Target, Tag, Score, Squad);
const sceneOf = (rest: object) => ({ format: "rollcast-scene", version: 1, ...rest }) as Scene;
const withEntities = (...components: object[]) =>
  sceneOf({ entities: components.map((each, i) => ({ id: i + 1, components: each })) });

describe("scenes", () => {
  it("writes and reads version 1 exactly so", () => {
    const text =
      '{"format":"rollcast-scene","version":1,"tick":7,"tickRate":60,"resources":{"Score":{"points":3}},"entities":[' +
      '{"id":1,"components":{"Children":{"entities":[2]},"Tag":{}}},' +
      '{"id":2,"components":{"ChildOf":{"parent":1},"Target":{"entity":1}},"observers":["guard"]}]}';
    const world = new World({ tick: 7 }).register(
      Tag,
      Target,
      Score,
      observer("guard", event("Alarm"), () => {}),
    );
    assert.deepEqual(loadScene(world, text).warnings, []);
    assert.equal(JSON.stringify(saveScene(world)), text);
  });

  it("gives new ids, and remaps references at any depth and in resources", () => {
    const Leader = resource("Leader", { entity: field.entity });
    const source = new World();
    const hero = source.spawn(Health);
    const squad = source.spawn(
      Squad({
        members: [
          { who: hero, rank: 2 },
          { who: null, rank: 3 },
        ],
      }),
      Target,
    );
    source.insertResource(Leader({ entity: hero }));
    const world = fresh().register(Leader);
    for (const expected of [1, 3]) {
      const { entities } = loadScene(world, saveScene(source));
      assert.deepEqual(
        [...entities],
        [
          [hero, expected],
          [squad, expected + 1],
        ],
      );
      assert.deepEqual(
        world.get(expected + 1, Squad)?.members.map(({ who }) => who),
        [expected, null],
      );
      assert.deepEqual(
        [world.getResource(Leader)?.entity, world.get(expected + 1, Target)?.entity],
        [expected, 0],
      );
    }
  });

  it("keeps dangling references dead, however many entities come later", () => {
    const world = fresh();
    const bystanders = world.spawnBatch(Array(9).fill(Tag));
    loadScene(
      world,
      withEntities({ Target: { entity: 5 } }, { Target: { entity: 2 ** 20 + 6 } }, { Target: { entity: 5 } }),
    );
    for (const entity of bystanders) world.despawn(entity);
    world.spawnBatch(Array(50).fill(Tag));
    const [a, b, again] = world.query(Target).map((entity) => world.get(entity, Target)!.entity);
    assert.deepEqual(
      [a === again, a === b, a % 2 ** 20, b % 2 ** 20, world.isAlive(a), world.isAlive(b)],
      [true, false, 0, 0, false, false],
    );
  });

  it("keeps the order of children, from either side of the link", () => {
    const world = fresh();
    loadScene(
      world,
      withEntities(
        { ChildOf: { parent: 4 } },
        {},
        { ChildOf: { parent: 4 } },
        { Children: { entities: [3, 2] } },
      ),
    );
    assert.deepEqual(world.hierarchy.children(4), [3, 2, 1]);
    assertLinksAgree(world);
  });

  it("saves by allow, deny and entities, and cuts links to what is left out", () => {
    const world = new World();
    const root = world.spawn(Tag);
    const [kept] = world.spawnBatch([[ChildOf({ parent: root }), Tag, Position]]);
    childOf(world, kept);
    world.insertResource(Score);
    const names = ({ resources, entities }: Scene) =>
      [resources, ...entities.map(({ components }) => components)].map((each) => Object.keys(each).join());
    assert.deepEqual(names(saveScene(world, { allow: [Tag, "Position"], deny: [Position] })), [
      "",
      "Tag",
      "Tag",
      "",
    ]);
    assert.deepEqual(names(saveScene(world, { deny: [ChildOf, Score] })), ["", "Tag", "Position,Tag", ""]);
    assert.deepEqual(names(saveScene(world, { entities: [kept] })), ["Score", "Position,Tag"]);
    assert.throws(() => saveScene(world, { deny: ["Tga"] }), /did you mean "Tag"/);
    assert.throws(() => saveScene(world, { entities: [99] }), /entity 99: it is not alive/);
  });

  it("holds the seed only if it is allowed by name, and the secret never", () => {
    const world = new World({ seed: 5, secret: 6 });
    assert.deepEqual(
      [saveScene(world).resources, saveScene(world, { allow: ["Seed"] }).resources],
      [{}, { Seed: { value: 5 } }],
    );
    assert.throws(() => saveScene(world, { allow: ["#secret"] }), /unknown component or resource/);
  });

  it("sets states as they were, without entering them again", () => {
    const Match = state("Match", ["lobby", "playing"]);
    const log: string[] = [];
    const [source, world] = [1, 2].map(() =>
      new World().addState(Match).addSystems(Match.onEnter("playing"), logging(log, "enter")),
    );
    source.runTick(() => source.setState(Match, "playing"));
    loadScene(world, saveScene(source));
    world.runTick();
    assert.deepEqual([world.getState(Match), log], ["playing", ["enter"]]);
  });

  it("lets a timer go on from where it was, at any tick and tick rate", () => {
    const Fuse = component("Fuse", { timers: field.list(field.timer) });
    const source = new World({ tick: 1000 });
    source.spawn(Fuse({ timers: [source.time.timer(2)] }));
    ticks(source, 30);
    const world = new World({ tickRate: 20, tick: 4 }).register(Fuse);
    loadScene(world, saveScene(source));
    assert.equal(world.time.remaining(world.get(1, Fuse)!.timers[0]), 1.5);
  });

  it("tolerates a field that was added or dropped, and says so once", () => {
    const world = fresh();
    const old = { Health: { current: 2, armour: 1 }, Squad: { members: [{ who: null }] } };
    assert.deepEqual(loadScene(world, withEntities(old, old)).warnings, [
      "Health.armour is not a field any more, and is dropped",
      "Health.max is not in the scene, and takes its default",
      "Squad.members[].rank is not in the scene, and takes its default",
    ]);
    assert.deepEqual(
      [world.get(2, Health), world.get(2, Squad)],
      [{ current: 2, max: 10 }, { members: [{ who: null, rank: 1 }] }],
    );
  });

  it("carries a busy game through JSON unchanged", () => {
    const source = busyWorld(2);
    ticks(source, 60);
    const scene = saveScene(source, { deny: ["Census", "Target"] });
    const world = busyWorld(2, 60);
    // Its observers and types are known once it has met them.
    const empty = world.snapshot();
    world.restore(source.snapshot());
    world.restore(empty);
    const { entities } = loadScene(world, JSON.stringify(scene));
    assert.ok(entities.size > 5);
    const renamed = JSON.stringify(scene, (key, value) =>
      ["id", "parent", "target", "owner"].includes(key)
        ? entities.get(value)
        : key === "entities"
          ? value.map((each: any) => entities.get(each) ?? each)
          : value,
    );
    assert.equal(JSON.stringify(saveScene(world, { deny: ["Census"] })), renamed);
    assert.deepEqual(reflect(world).getResource("Census"), reflect(source).getResource("Census"));
  });

  const broken: [string, unknown, RegExp][] = [
    [
      "an unknown component",
      withEntities({ Tag: {} }, { Helth: {} }),
      /scene entity 2: unknown component "Helth"; did you mean "Health"/,
    ],
    ["an unknown resource", sceneOf({ resources: { Score: {}, Scor: {} } }), /unknown resource "Scor"/],
    ["a resource on an entity", withEntities({ Score: {} }), /Score is a resource, not a component/],
    ["a forged type", withEntities(JSON.parse('{"__proto__":{}}')), /unknown component "__proto__"/],
    [
      "a repeated type",
      JSON.stringify(withEntities({ Tag: {}, Tug: {} })).replace("Tug", "Tag"),
      /scene:1:\d+: "Tag" is given twice/,
    ],
    ["a repeated id", sceneOf({ entities: [{ id: 1 }, { id: 1 }] }), /entity 1 is given twice/],
    ["a bad id", sceneOf({ entities: [{ id: 0 }] }), /entities\[0\]\.id: expected a whole number/],
    [
      "a bad value",
      withEntities({ Squad: { members: [{ rank: 1.5 }] } }),
      /entity 1: Squad\.members\[0\]\.rank: expected a whole number/,
    ],
    [
      "an unknown observer",
      sceneOf({ entities: [{ id: 1, observers: ["ghost"] }] }),
      /unknown observer "ghost"/,
    ],
    [
      "a cycle",
      withEntities({ ChildOf: { parent: 2 } }, { ChildOf: { parent: 1 } }),
      /scene entity 2: .*cycle/,
    ],
    [
      "links that disagree",
      withEntities({ Children: { entities: [3] } }, {}, { ChildOf: { parent: 2 } }),
      /entity 3 is a child of 1 already/,
    ],
    ["a missing parent", withEntities({ ChildOf: { parent: 8 } }), /8 is not in the scene/],
    ["a newer version", sceneOf({ version: 2, more: true }), /version 2, and this Rollcast reads up to 1/],
    ["a misspelt key", sceneOf({ entites: [] }), /unknown key "entites"; did you mean "entities"/],
    ["other JSON", "{}", /scene\.format: expected "rollcast-scene"/],
    ["text that is cut off", '{"format":', /scene:1:\d+: /],
  ];
  for (const [name, scene, message] of broken) {
    it(`names ${name}, and leaves the world as it was`, () => {
      const world = fresh();
      world.spawn(Health);
      refuses(world, () => loadScene(world, scene as Scene), { name: "SceneError", message });
    });
  }
});
