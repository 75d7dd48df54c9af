import assert from "node:assert/strict";
import { castRule, component, field, geometry, refuse, Spellbook, spells } from "../../../shared/index.ts";
import { damage, duel, Health, Position, Team } from "./duel.ts";

const runes = [damage(10)];

describe("a cast", () => {
  it("of a spell with no rules takes any living targets, the caster too, at any distance and rate", () => {
    const { cast, spawn, me, lost, mana } = duel({ free: { runes } });
    const far = spawn(9999);
    assert.deepEqual(
      [cast("free", { targets: [me, far, far] }), cast("free", { targets: [far] })],
      ["ok", "ok"],
    );
    assert.deepEqual([lost(me), lost(far), mana()], [10, 20, 100]);
  });

  it("that is refused has the right reason, and changes nothing", () => {
    const walls = [geometry.rectangle({ x: 0, y: 3 }, 4, 1)];
    const { world, cast, spawn, me, foe } = duel(
      {
        bolt: { cost: 10, cooldown: 1, range: 8, target: "enemy", line_of_sight: true, runes },
        dear: { cost: 101 },
        secret: {},
        mend: { target: "ally" },
        brace: { target: "self" },
        rain: { target: "point", range: 8 },
        dash: { target: "direction" },
        pair: { min_targets: 2, max_targets: 2 },
      },
      { walls },
    );
    const [far, hidden, corpse, gone, friend] = [spawn(9), spawn(0, 6), spawn(1), spawn(2), spawn(-1)];
    world.set(corpse, Health, { current: 0 });
    world.despawn(gone);
    for (const entity of [me, friend]) world.insert(entity, Team({ side: 1 }));
    world.insert(me, Spellbook({ spells: ["bolt", "dear", "mend", "brace", "rain", "dash", "pair"] }));
    const before = world.checksum();
    const cases: [string, string, object, number?][] = [
      ["unknown_spell", "nothing", {}],
      ["unknown_spell", "constructor", {}],
      ["not_learned", "secret", {}],
      ["dead", "dear", {}, corpse],
      ["no_mana", "dear", {}],
      ["out_of_range", "bolt", { targets: [far] }],
      ["out_of_range", "bolt", { targets: [hidden] }],
      ["out_of_range", "rain", { aim: { x: 9, y: 0 } }],
      ...[[], [me], [friend], [corpse], [gone]].map(
        (targets) => ["invalid_target", "bolt", { targets }] as any,
      ),
      ["invalid_target", "mend", { targets: [foe] }],
      ["invalid_target", "brace", { targets: [friend] }],
      ["invalid_target", "rain", {}],
      ["invalid_target", "dash", { aim: { x: 0, y: 0 } }],
      ["invalid_target", "pair", { targets: [foe] }],
      ["invalid_target", "pair", { targets: [foe, me, friend] }],
    ];
    for (const [reason, id, options, caster] of cases) assert.equal(cast(id, options, caster), reason, id);
    assert.equal(world.checksum(), before);
    assert.deepEqual(
      [cast("mend", { targets: [friend] }), cast("bolt"), cast("bolt")],
      ["ok", "ok", "cooldown"],
    );
  });

  it("pays its cost, and is ready again at the very tick that its cooldown ends", () => {
    const { cast, run, mana } = duel({ bolt: { cost: 30, cooldown: 0.5 } });
    cast("bolt");
    run(29);
    assert.equal(cast("bolt"), "cooldown");
    run(1);
    assert.deepEqual([cast("bolt"), mana()], ["ok", 40]);
  });

  it("spends charges, which come back one at a time", () => {
    const { world, me, cast, run } = duel({ hop: { cooldown: 1, charges: 3 } });
    assert.deepEqual(
      [1, 2, 3, 4].map(() => cast("hop")),
      ["ok", "ok", "ok", "cooldown"],
    );
    const charges = [59, 1, 60, 60, 60].map(
      (ticks) => (run(ticks), spells.cooldown(world, me, "hop")!.charges),
    );
    assert.deepEqual(charges, [0, 1, 2, 3, 3]);
  });

  it("puts its whole group on cooldown, and no other spell", () => {
    const { cast, run } = duel({
      red: { cooldown: 2, cooldown_group: "potion" },
      blue: { cooldown: 1, cooldown_group: "potion" },
      potion: { cooldown: 1 },
    });
    assert.deepEqual([cast("red"), cast("blue"), cast("potion")], ["ok", "cooldown", "ok"]);
    run(119);
    assert.equal(cast("blue"), "cooldown");
    run(1);
    assert.equal(cast("blue"), "ok");
  });

  it("with a cast time keeps the caster busy, and runs its runes at the end", () => {
    const { world, me, cast, hits } = duel({ slow: { cast_time: 0.5, runes }, quick: {} });
    cast("slow");
    assert.deepEqual([hits(15), cast("quick"), spells.progress(world, me)?.share], [[], "busy", 0.5]);
    assert.deepEqual([hits(20), cast("quick")], [[15], "ok"]);
  });

  it("with a channel repeats its runes for that long, and stops them if the target gets away", () => {
    const { world, foe, cast, hits, lost } = duel({
      beam: { channel: 1, range: 8, runes: [damage(1, { interval: 0.25 })] },
    });
    cast("beam");
    assert.deepEqual([lost(), hits(100)], [1, [15, 30, 45]]);
    cast("beam");
    hits(20);
    world.set(foe, Position, { x: 20 });
    assert.deepEqual(hits(100), []);
  });

  it("is interrupted by what its spell says, and by a stun, with no refund", () => {
    const interrupts = {
      damage: ({ cast, me, foe }) => cast("poke", { targets: [me] }, foe),
      move: ({ world, me }) => world.set(me, Position, { x: 1 }),
      stun: ({ cast, me, foe }) => cast("stun", { targets: [me] }, foe),
      cancel: ({ world, me }) => spells.interrupt(world, me),
    };
    for (const interrupted_by of [[], ["damage"], ["move"]]) {
      for (const [name, act] of Object.entries(interrupts)) {
        const scene = duel({
          slow: { cost: 10, cast_time: 0.5, interrupted_by, runes },
          poke: { runes },
          stun: { runes: [{ type: "status", effect: { kind: "stun" }, duration_secs: 0.1 }] },
        });
        scene.cast("slow");
        scene.run(10);
        act(scene);
        scene.run(60);
        const stops = ["stun", "cancel", ...interrupted_by].includes(name);
        assert.deepEqual([scene.lost(), scene.mana()], [stops ? 0 : 10, 90], `${interrupted_by} and ${name}`);
      }
    }
  });

  it("obeys a game's own rule, which has its own field and reason, and is paid only if all pass", () => {
    const Purse = component("Purse", { gold: field.u16 });
    const price = castRule({
      fields: { gold: field.u16.default(0) },
      check: ({ world, caster }, { gold }) =>
        world.get(caster, Purse)!.gold < gold ? refuse("no_gold", "Too poor.") : undefined,
      pay: ({ world, caster }, { gold }) =>
        world.set(caster, Purse, { gold: world.get(caster, Purse)!.gold - gold }),
    });
    const { world, me, cast, mana } = duel({ bribe: { cost: 1, gold: 7 } }, { rules: [price] });
    world.insert(me, Purse({ gold: 10 }));
    assert.deepEqual([cast("bribe"), cast("bribe")], ["ok", "no_gold"]);
    assert.deepEqual([world.get(me, Purse), mana()], [{ gold: 3 }, 99]);
  });
});
