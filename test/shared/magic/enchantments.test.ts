import assert from "node:assert/strict";
import { Enchantable, enchantments, field, rune } from "../../../shared/index.ts";
import { damage, duel, Position } from "./duel.ts";

function watched(trigger: string, more = {}) {
  const runs: any[] = [];
  const note = rune("note", {
    fields: { text: field.string.default("enchantment") },
    run: ({ caster, targets, origin }, { text }) => void runs.push({ text, caster, targets, origin }),
  });
  const scene = duel({ zap: { runes: [note({ text: "spell" })] } }, { runes: [note] });
  const host = scene.spawn(20, 1);
  enchantments.apply(
    scene.world,
    host,
    { name: "Mark", trigger, runes: [note({})], ...more } as any,
    scene.me,
  );
  return { ...scene, host, runs, told: () => runs.map(({ caster, targets }) => [caster, targets]) };
}

describe("an enchantment", () => {
  it("that is timed fires from its applier on its host, and ends with its runes", () => {
    const { world, me, host, run, told } = watched("timed", {
      runes: [{ type: "note", interval: 1, count: 2 }],
    });
    run(59);
    assert.equal(enchantments.list(world, host).length, 1);
    run(1);
    assert.deepEqual(
      [told(), enchantments.list(world, host)],
      [
        [
          [me, [host]],
          [me, [host]],
        ],
        [],
      ],
    );
  });

  it("on demand fires from its applier at the message's targets, within its range and cooldown", () => {
    const { world, me, foe, host, spawn, run, told } = watched("on_demand", { range: 16, cooldown: 1 });
    const trigger = (name: string, target: number) =>
      enchantments.trigger(world, host, name, [target])?.reason;
    run(5);
    assert.deepEqual(
      [trigger("Other", foe), trigger("Mark", spawn(-30)), trigger("Mark", foe), trigger("Mark", foe)],
      ["unknown_enchantment", "out_of_range", undefined, "cooldown"],
    );
    assert.deepEqual(told(), [[me, [foe]]]);
  });

  it("on area fires once for each entry, and on a trigger message", () => {
    const { world, me, foe, host, run, told } = watched("on_area", { radius: 3 });
    for (const x of [10, 19, 19.5, 10, 21]) {
      world.set(foe, Position, { x });
      run(3);
    }
    enchantments.trigger(world, host, "Mark", [foe]);
    assert.deepEqual(
      told(),
      [1, 2, 3].map(() => [me, [foe]]),
    );
  });

  it("on cast fires from its host at the spell's targets, before the spell's runes", () => {
    const { cast, foe, host, runs } = watched("on_cast");
    cast("zap", { targets: [foe] }, host);
    assert.deepEqual(
      runs.map(({ text, caster, targets }) => [text, caster, targets]),
      [
        ["enchantment", host, [foe]],
        ["spell", host, [foe]],
      ],
    );
  });

  it("on despawn fires once from its applier, at its host's last position, and is then gone", () => {
    const { world, me, host, run, runs } = watched("on_despawn");
    run(5);
    world.despawn(host);
    run(5);
    assert.deepEqual(runs, [{ text: "enchantment", caster: me, targets: [], origin: { x: 20, y: 1 } }]);
    assert.equal(world.query().length, 2);
  });

  it("can fire a spell's runes instead of its own", () => {
    const { world, foe, host, runs } = watched("on_demand", { runes: [], spell: "zap" });
    enchantments.trigger(world, host, "Mark", [foe]);
    assert.deepEqual(
      runs.map(({ text }) => text),
      ["spell"],
    );
  });

  it("is taken only by what is enchantable", () => {
    const { world, foe } = duel();
    world.remove(foe, Enchantable);
    assert.deepEqual(
      [enchantments.apply(world, foe, { name: "Mark" }), enchantments.list(world, foe)],
      [false, []],
    );
  });

  const ENDS = { stack: [70, 80], refresh: [80], replace: [80], ignore: [60] };
  for (const [stacking, ends] of Object.entries(ENDS)) {
    it(`that is applied three times follows the policy ${stacking}`, () => {
      const { world, foe, run } = duel();
      for (let i = 0; i < 3; i++, run(10))
        enchantments.apply(world, foe, {
          name: "Mark",
          duration_secs: 1,
          stacking: stacking as any,
          max_stacks: 2,
        });
      assert.deepEqual(
        enchantments.list(world, foe).map(({ endsAt }) => endsAt),
        ends,
      );
    });
  }

  it("stacks by default, and removal by name takes every stack", () => {
    const { world, foe } = duel();
    for (const name of ["A", "B", "A", "A"]) enchantments.apply(world, foe, { name });
    assert.equal(enchantments.remove(world, foe, "A"), 3);
    assert.deepEqual(
      enchantments.list(world, foe).map(({ name }) => name),
      ["B"],
    );
  });

  it("is dispelled by tag, and kept off by an immunity, as is a type of damage", () => {
    const { world, foe, cast, lost } = duel({
      fire: { runes: [damage(5, { damage_type: "fire" }), damage(1)] },
    });
    const curse = { name: "Curse", tags: ["curse", "dark"] };
    enchantments.apply(world, foe, curse);
    assert.deepEqual(
      [enchantments.dispel(world, foe, "light"), enchantments.dispel(world, foe, "dark")],
      [0, 1],
    );
    enchantments.apply(world, foe, { name: "Charm", immune_to: ["curse", "fire"] });
    cast("fire");
    assert.deepEqual([enchantments.apply(world, foe, curse), lost()], [false, 1]);
  });

  it("modifies a game's attribute, which is exactly its base again at the end", () => {
    const { world, foe, run } = duel({}, { attributes: ["luck"] });
    const luck = () => enchantments.attribute(world, foe, "luck", 0.1);
    enchantments.apply(world, foe, {
      name: "A",
      duration_secs: 1,
      modifiers: [{ attribute: "luck", add: 0.2 }],
    });
    enchantments.apply(world, foe, {
      name: "B",
      duration_secs: 2,
      modifiers: [{ attribute: "luck", multiply: 3 }],
    });
    const values = [0, 60, 60].map((ticks) => (run(ticks), luck()));
    assert.deepEqual(values, [(0.1 + 0.2) * 3, 0.1 * 3, 0.1]);
    const misspelt = { name: "C", modifiers: [{ attribute: "lucky" }] };
    assert.throws(() => enchantments.apply(world, foe, misspelt), /did you mean "luck"/);
  });
});
