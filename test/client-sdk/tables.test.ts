import assert from "node:assert/strict";
import { SyncedState } from "../../client-sdk/replication/synced-state.ts";
import { checkpoint } from "../../client-sdk/replication/tables.ts";
import { Roll } from "../../shared/ecs/schedule/random.ts";
import { ChildOf, Children, component, field, sync, World } from "../../shared/index.ts";

const Spot = component("Spot", { x: field.f64, y: field.f32 });
const Sign = component("Sign", { text: field.string });
const rules = [Spot, Sign, ChildOf, Children].map((type: any) => sync(type));
const SLOT = 0xfffff;

const contents = (source, entities) =>
  entities.map((entity) => [entity, ...rules.map(({ type }) => source.get(entity, type))]);
const ofWorld = (world) => contents(world, world.storage.entities.living());
const ofState = (state) =>
  contents(
    state,
    state.ids.slots.map((slot) => state.entityAt(slot)),
  );

describe("a client's copies of a world", () => {
  for (const [name, spacing] of [
    ["dense", 1],
    ["sparse", 40],
  ] as const) {
    it(`stay as they were, tell what differs, and bring a ${name} world back, through any writes`, () => {
      const roll = new Roll(spacing, ["tables"]);
      const world = new World();
      const { entities } = world.storage;
      entities.provisional = true;
      for (let n = 1; n <= 120; n++) {
        entities.claim(n * spacing);
        world.insert(n * spacing, Spot, n % 2 ? Sign : []);
        if (n > 60) world.insert(n * spacing, ChildOf({ parent: (n - 60) * spacing }));
      }
      const any = () => roll.pick(entities.living());
      const undone = () =>
        assert.throws(() =>
          world.attempt(() => {
            world.insert(any(), Spot({ x: -1 }));
            world.despawn(any());
            throw new Error("undone");
          }),
        );
      const writes = [
        () => world.set(roll.pick(world.query(Spot)), Spot, { x: roll.int(0, 3) }),
        () => world.insert(any(), Spot({ y: roll.int(0, 3) }), Sign({ text: `${roll.int(0, 3)}` })),
        () => world.remove(any(), Sign),
        () => world.spawn(Spot, Sign, roll.chance(0.5) ? ChildOf({ parent: any() }) : []),
        () => roll.chance(0.4) && world.despawn(any()),
        () => roll.chance(0.05) && world.spawnBatch([Spot, Spot, Spot]),
        undone,
      ];
      const kept: any[] = [];
      let edited = 0;
      for (let round = 0; round < 120; round++) {
        for (let n = roll.chance(0.03) ? 100 : 3; n > 0; n--) roll.pick(writes)();
        const state = new SyncedState(world, rules);
        kept.push({ state, restore: checkpoint(world), truth: ofWorld(world) });
        if (state.tables[0].edits) edited++;

        const old = roll.pick(kept.slice(-12));
        assert.deepEqual(ofState(old.state), old.truth);
        const [was, is] = [old, kept.at(-1)].map(
          ({ truth }) =>
            new Map<number, any>(truth.map(([id, spot]) => [id & SLOT, spot && `${spot.x} ${spot.y}`])),
        );
        const slots = [...new Set([...was.keys(), ...is.keys()])].sort((a, b) => a - b);
        assert.deepEqual(
          [old.state.tables[0].changed(state.tables[0]), old.state.tables[0].reshaped(state.tables[0])],
          [slots.filter((s) => was.get(s) !== is.get(s)), slots.filter((s) => !was.get(s) !== !is.get(s))],
        );
        if (!roll.chance(0.2)) continue;
        old.restore();
        assert.deepEqual(ofWorld(world), old.truth);
      }
      assert.ok(edited > 60, `only ${edited} of 120 copies shared their columns`);
    });
  }
});
