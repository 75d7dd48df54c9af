import assert from "node:assert/strict";
import { TestMatch } from "../../../loadtest/index.ts";
import { defineGame, Enchantable, enchantments, interest, magic } from "../../../shared/index.ts";
import { spells, standardRunes } from "../../../shared/index.ts";
import { Health, Position, Team } from "./duel.ts";

const eye = { type: "enchant", name: "Eye", sight: "2 + level" };
const game = defineGame({
  name: "wards",
  plugins: [
    magic({
      plugins: [standardRunes({ health: Health })],
      spells: [{ id: "ward", name: "Ward", runes: [{ type: "summon", duration_secs: 2, runes: [eye] }] }],
      position: Position,
      body: Health,
      stealth: true,
      team: (world, player) => world.get(player, Team)?.side,
    }),
  ],
  sync: [Position, Health, Team],
  visible: interest.any(interest.radius(Position, 5), spells.sight),
  onJoin: (world, { entity }) => world.insert(entity, Position, Health, Enchantable),
});

function fog() {
  const match = new TestMatch(game, { latency: 50 });
  const clients = [match.join(), match.join(), match.join()];
  match.advance(500);
  const { world } = match;
  clients.forEach(({ me }, i) => world.insert(me, Team({ side: i < 2 ? 0 : 1 })));
  const [near, far] = [52, 54].map((x) => world.spawn(Position({ x }), Health, Enchantable));
  /** For the caster, its ally and its enemy. */
  const seen = (entity: number) => (
    match.advance(300),
    clients.map((each) => each.confirmed.has(entity, Position))
  );
  return { match, world, caster: clients[0], near, far, seen };
}

describe("an enchantment with sight", () => {
  const [TEAM, NOBODY] = [
    [true, true, false],
    [false, false, false],
  ];

  it("shows the applier's team what is near its host, for as long as it lasts", async () => {
    const { match, caster, near, far, seen } = fog();
    assert.deepEqual(seen(near), NOBODY);
    await match.settle(caster.cast("ward", { aim: { x: 50, y: 0 } }));
    assert.deepEqual([seen(near), seen(far)], [TEAM, NOBODY]);
    match.advance(2000);
    assert.deepEqual([seen(near), caster.stats.desyncs], [NOBODY, 0]);
  });

  it("shows only the host at 0, and not while that is stealthed", () => {
    const { world, caster, near, far, seen } = fog();
    enchantments.apply(world, near, { name: "Tracked", sight: 0 }, caster.me);
    assert.deepEqual([seen(near), seen(far)], [TEAM, NOBODY]);
    enchantments.apply(world, near, { name: "Veil", states: ["stealthed"] });
    assert.deepEqual(seen(near), NOBODY);
  });
});
