import assert from "node:assert/strict";
import {
  component,
  enchantments,
  field,
  Owner,
  projectiles,
  shieldOf,
  Spellbook,
  spells,
} from "../../../shared/index.ts";
import { damage, duel, Health, Mana, Position } from "./duel.ts";

const east = { aim: { x: 20, y: 0 } };
const onSelf = (more: object) => ({ runes: [{ type: "enchant", name: "x", on: "caster", ...more }] });

describe("the rune recall", () => {
  it("turns a projectile back from inside its own hit, and its runes know which way it flies", () => {
    const runes = [damage(1, { amount: "if(returning, 100, 10)" }), { type: "recall", when: "distance > 4" }];
    const axe = { runes: [{ type: "projectile", speed: 20, pierce: 9, returns: true, runes }] };
    const { cast, run, spawn, lost, foe, world } = duel({ axe });
    const [near, far] = [spawn(2), spawn(9)];
    cast("axe", east);
    run(60);
    assert.deepEqual([[near, foe, far].map(lost), projectiles(world)], [[110, 110, 0], []]);
  });

  it("ends only the caster's projectiles of the spells that it names", () => {
    const shot = { runes: [{ type: "projectile", speed: 1 }] };
    const { cast, run, world, me, foe } = duel({
      a: { ...shot, tags: ["bomb"] },
      b: shot,
      pop: { runes: [{ type: "recall", tags: ["bomb"] }] },
    });
    for (const id of ["a", "b"]) cast(id, east);
    cast("a", east, foe);
    run(10);
    cast("pop");
    run(1);
    const left = projectiles(world).map(({ caster, spell }) => `${caster} ${spell.id}`);
    assert.deepEqual(left.sort(), [`${me} b`, `${foe} a`].sort());
  });
});

describe("a trigger's amount", () => {
  it("is the mana cost in on_cast, at the spell's level and after a cast time", () => {
    const { cast, run, lost, world, me } = duel({
      toll: onSelf({ trigger: "on_cast", runes: [damage(1, { amount: "amount" })] }),
      free: {},
      quick: { cost: 7 },
      slow: { cost: [10, 30], cast_time: 0.1 },
    });
    spells.learn(world, me, "slow", 2);
    const steps = ["toll", "free", "quick", "slow"].map((id) => (cast(id), run(10), lost()));
    assert.deepEqual(steps, [0, 0, 7, 37]);
  });

  it("is the size of a new shield in on_enchanted", () => {
    const { cast, lost, me, foe } = duel({
      price: onSelf({ on_enchanted: [damage(1, { amount: "amount" })] }),
      guard: { runes: [{ type: "shield", amount: 40 }] },
      slow: { runes: [{ type: "status", effect: { kind: "slow" }, duration_secs: 1 }] },
    });
    cast("price");
    const steps = ["guard", "slow"].map((id) => (cast(id, { targets: [me] }, foe), lost(foe)));
    assert.deepEqual(steps, [40, 40]);
  });
});

describe("the attribute enchantment_strength", () => {
  const slow = { name: "Mud", tags: ["slow"], modifiers: [{ attribute: "speed", add: -2, multiply: 0.5 }] };

  it("scales the modifiers of the enchantments with its tags, and may fade", () => {
    const modifiers = [{ attribute: "enchantment_strength", multiply: "min(1, age)" }];
    const { cast, run, world, me } = duel({ x: onSelf({ for_tags: ["slow"], modifiers }) });
    enchantments.apply(world, me, slow);
    enchantments.apply(world, me, { name: "Haste", modifiers: [{ attribute: "speed", multiply: 2 }] });
    cast("x");
    const speeds = [0, 30, 30].map((ticks) => (run(ticks), enchantments.attribute(world, me, "speed", 10)));
    assert.deepEqual(speeds, [20, 13.5, 8]);
  });

  it("leaves shields alone, and does nothing in a game that has an attribute of that name", () => {
    const x = onSelf({ modifiers: [{ attribute: "enchantment_strength", multiply: 0 }] });
    const guard = { runes: [{ type: "shield", amount: 40, on: "caster" }] };
    const results = [[], ["enchantment_strength"]].map((attributes) => {
      const { cast, world, me } = duel({ x, guard }, { attributes });
      enchantments.apply(world, me, slow);
      for (const id of ["x", "guard"]) cast(id);
      return [enchantments.attribute(world, me, "speed", 10), shieldOf(world, me)];
    });
    assert.deepEqual(results, [
      [10, 40],
      [4, 40],
    ]);
  });
});

describe("a summon", () => {
  const bite = { cooldown: 9, runes: [damage(10)] };
  const pet = (more: object) => ({
    runes: [{ type: "summon", runes: [{ type: "behave", speed: 0, seek: 20, casts: ["bite"], ...more }] }],
  });

  it("goes for the nearest enemy that meets where and is lowest by order_by", () => {
    const choices = [{}, { where: "target.x > 5" }, { order_by: "target.x < 9" }, { where: "target.x > 99" }];
    const bitten = choices.map((choice) => {
      const { cast, run, spawn, lost, foe } = duel({ bite, pet: pet(choice) });
      const foes = [foe, spawn(7), spawn(12), spawn(10), spawn(30)];
      cast("pet", {});
      run(5);
      return foes.findIndex((each) => lost(each) > 0);
    });
    assert.deepEqual(bitten, [0, 1, 3, -1]);
    assert.throws(() => duel({ bite, pet: pet({ where: "target.helth" }) }), /did you mean "health"/);
  });

  it("copies the resources, stats, levels and passives of the caster or the target", () => {
    const Stats = component("Stats", { power: field.f32 });
    const might = {
      passive: [{ type: "enchant", name: "M", modifiers: [{ attribute: "power", add: "level" }] }],
    };
    const doubles = ["caster", "target"].map((copies) => {
      const twin = { runes: [{ type: "summon", copies }] };
      const { cast, run, world, me, foe } = duel({ might, twin }, { stats: Stats });
      world.insert(me, Stats({ power: 10 }), Mana({ current: 7 }), Spellbook({ spells: ["twin"] }));
      world.insert(foe, Stats({ power: 20 }), Health({ current: 300 }), Spellbook({ spells: [] }));
      spells.learn(world, foe, "might", 3);
      cast("twin");
      run(1);
      const [double] = world.query(Owner, Health);
      const pools = [world.get(double, Health)!.current, world.get(double, Mana)!.current];
      return [...pools, enchantments.attribute(world, double, "power")];
    });
    assert.deepEqual(doubles, [
      [1000, 7, 10],
      [300, 100, 23],
    ]);
  });
});

describe("a rune that moves the host", () => {
  it("takes its direction from the origin, the target or the caster, as it does for any other body", () => {
    const xAfter = (rune: object, atOrigin: boolean): number => {
      const moves = [{ ...rune, on: "host", distance: 2 }];
      const on_damaged = atOrigin ? [{ type: "place", at: { x: 20, y: 0 }, runes: moves }] : moves;
      const { cast, run, world, foe } = duel({
        x: { runes: [{ type: "enchant", name: "x", on_damaged }, damage(1)] },
      });
      cast("x");
      run(30);
      return Math.round(world.get(foe, Position)!.x);
    };
    const types = ["dash", "leap", "teleport", "pull", "push", "knockback"];
    const ends = [true, false].map((atOrigin) => types.map((type) => xAfter({ type }, atOrigin)));
    assert.deepEqual(ends, [
      [7, 7, 7, 7, 3, 3],
      [3, 3, 3, 3, 7, 7],
    ]);
  });
});
