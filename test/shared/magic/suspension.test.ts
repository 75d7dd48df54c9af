import assert from "node:assert/strict";
import { enchantments, shieldOf, Spellbook } from "../../../shared/index.ts";
import { damage, duel, Position } from "./duel.ts";

const ward = (tag: string) => ({ name: "Ward", suspends: [tag], duration_secs: 1 });
const status = (kind: string) => ({ type: "status", effect: { kind }, duration_secs: 3 });

describe("a suspended enchantment", () => {
  it("has no modifiers, states or silence until the suspension ends, and its time runs", () => {
    const { cast, run, world, me, foe } = duel({ hex: { runes: ["slow", "stun"].map(status) }, free: {} });
    const now = () => [
      enchantments.attribute(world, foe, "speed", 10),
      enchantments.has(world, foe, "stun"),
      cast("free", { targets: [me] }, foe),
    ];
    cast("hex");
    enchantments.apply(world, foe, ward("harmful"));
    const steps = [0, 61, 120].map((ticks) => (run(ticks), now()));
    assert.deepEqual(steps, [
      [10, false, "ok"],
      [0, true, "busy"],
      [10, false, "ok"],
    ]);
  });

  it("does not interrupt or run as it arrives, and skips the runs that it misses", () => {
    const { cast, run, lost, world, me, foe } = duel({ slow: { cast_time: 0.5, runes: [damage(7)] } });
    cast("slow", { targets: [me] }, foe);
    enchantments.apply(world, foe, ward("curse"));
    const runes = [damage(10, { interval: 0.4, count: 5 })];
    enchantments.apply(world, foe, { name: "Curse", tags: ["curse"], silences: true, runes }, me);
    run(120);
    assert.deepEqual([lost(me), lost(foe)], [7, 20]);
  });

  it("may be any passive, with its triggers, its aura and its shield", () => {
    const thorns = { type: "enchant", name: "Thorns", on_damaged: [damage(5)] };
    const aura = { type: "enchant", name: "Gloom", radius: 9, aura: [{ type: "enchant", name: "Sad" }] };
    const { cast, run, lost, world, me, foe } = duel({
      gifts: { passive: [thorns, aura, { type: "shield", amount: 50 }] },
      hit: { runes: [damage(10)] },
    });
    world.insert(foe, Spellbook({ spells: ["gifts"] }));
    run(2);
    enchantments.apply(world, foe, ward("passive"));
    const now = () => [lost(me), lost(foe), shieldOf(world, foe), enchantments.has(world, me, "Sad")];
    const steps = [2, 62].map((ticks) => (run(ticks), cast("hit"), now()));
    assert.deepEqual(steps, [
      [0, 10, 0, false],
      [5, 10, 40, true],
    ]);
  });

  it("neither moves its host nor can be triggered", () => {
    const { run, world, me, foe } = duel();
    enchantments.apply(world, foe, ward("x"));
    enchantments.apply(world, foe, { name: "Call", tags: ["x"], states: ["taunted"], leash: 1 }, me);
    enchantments.apply(world, foe, { name: "Bomb", tags: ["x"], trigger: "on_demand" });
    const now = () => [
      Math.round(world.get(foe, Position)!.x),
      enchantments.trigger(world, foe, "Bomb")?.reason,
    ];
    const steps = [30, 40].map((ticks) => (run(ticks), now()));
    assert.deepEqual(steps, [
      [5, "busy"],
      [1, undefined],
    ]);
  });

  it("is never one that suspends others", () => {
    const { world, foe } = duel();
    const modifiers = [{ attribute: "speed", add: 1 }];
    for (const name of ["A", "B"])
      enchantments.apply(world, foe, { ...ward("x"), name, tags: ["x"], modifiers });
    assert.equal(enchantments.attribute(world, foe, "speed", 0), 2);
  });
});
