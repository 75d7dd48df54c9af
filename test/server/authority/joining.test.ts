import assert from "node:assert/strict";
import { TestMatch } from "../../../loadtest/index.ts";
import { component, defineGame, effect, field, raise, system, World } from "../../../shared/index.ts";
import { authorityOf } from "./stock-client.ts";

const Position = component("Position", { x: field.f32 });
const Step = effect("Step");
const steps = system("steps", { world: World }, ({ world }) => {
  for (const entity of world.query(Position)) raise(world, Step(), { entity });
});

/** A game with no spectators, and the viewers that its `visible` is asked about. */
function fog() {
  const viewers = new Set<number>();
  const game = defineGame({
    name: "fog",
    sync: [Position],
    effects: [Step],
    build: (world) => world.addSystems("update", steps),
    visible: (_world, viewer) => Boolean(viewers.add(viewer)),
    onJoin: (world, { entity }) => world.insert(entity, Position),
  });
  return { game, viewers };
}

describe("a game that takes no spectators", () => {
  it("seats no client that names another build", () => {
    const { authority, join } = authorityOf(fog().game);
    for (const rollcast of [1, "", false, {}]) assert.throws(() => join({ rollcast }), { code: 4102 });
    assert.equal(authority.sessions.size, 0);
  });

  it("is not asked about viewer 0 in the tick in which a player joins", () => {
    const { game, viewers } = fog();
    const match = new TestMatch(game);
    const players = [match.join().me, match.join().me];
    assert.deepEqual([...viewers].sort(), players);
  });

  it("is not asked about viewer 0 by a patch that comes before a join's tick", () => {
    const { game, viewers } = fog();
    const { authority, join, world } = authorityOf(game);
    join();
    world.stepping.enable();
    const waiting = join();
    authority.end();
    assert.deepEqual([viewers.has(0), waiting.state.Position?.size ?? 0], [false, 0]);
  });
});
