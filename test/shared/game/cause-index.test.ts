import fc from "fast-check";
import assert from "node:assert/strict";
import { CauseIndex } from "../../../shared/game/cause-index.ts";
import { Cause, World } from "../../../shared/index.ts";

describe("the index of causes", () => {
  it("finds what a search of the world would, through spawns, despawns, undos and restores", () => {
    const paths = ["a", "b", "c", "d"];
    const kinds = fc.constantFrom("spawn", "spawn", "despawn", "replace", "undo", "save", "restore", "churn");
    const steps = fc.array(fc.tuple(kinds, fc.constantFrom(...paths), fc.nat(9)), {
      maxLength: 40,
      size: "max",
    });
    const property = fc.property(steps, (list) => {
      const world = new World();
      const index = new CauseIndex(world);
      let saved = world.snapshot();
      for (const [kind, path, n] of list) {
        const entity = world.query(Cause)[n % 3];
        if (kind === "spawn") world.spawn(Cause({ path }));
        if (kind === "despawn" && entity) world.despawn(entity);
        if (kind === "replace" && entity) world.insert(entity, Cause({ path }));
        if (kind === "save") saved = world.snapshot();
        if (kind === "restore") world.restore(saved);
        if (kind === "churn") for (let i = 0; i < 70 * n; i++) world.despawn(world.spawn(Cause({ path })));
        if (kind === "undo" && entity) {
          const refused = () => {
            world.despawn(entity);
            world.spawn(Cause({ path }));
            throw new Error("refused");
          };
          assert.throws(() => world.attempt(refused), /refused/);
        }
        assert.deepEqual(
          paths.map((each) => index.find(each)),
          paths.map((each) => world.query(Cause).find((e) => world.get(e, Cause)!.path === each)),
        );
      }
    });
    fc.assert(property, { seed: 4, numRuns: 100 });
  });

  it("reads only the rows that it finds, also when a spawn comes between two lookups", () => {
    const world = new World();
    const index = new CauseIndex(world);
    for (let i = 0; i < 5000; i++) world.spawn(Cause({ path: `old ${i}` }));
    index.find("");
    const columns = world.storage.store(Cause).columns as unknown[][];
    let reads = 0;
    columns[0] = new Proxy(columns[0], { get: (cells, slot) => (reads++, cells[slot]) });
    for (let i = 0; i < 20; i++) {
      const entity = world.spawn(Cause({ path: `new ${i}` }));
      assert.deepEqual([index.find(`new ${i}`), index.find("none")], [entity, undefined]);
    }
    assert.ok(reads > 0 && reads <= 40, `${reads} reads`);
  });
});
