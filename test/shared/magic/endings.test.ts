import assert from "node:assert/strict";
import {
  component,
  Enchantable,
  enchantments,
  field,
  Killed,
  observer,
  shieldOf,
  spells,
} from "../../../shared/index.ts";
import { damage, duel, Health, Position, Team } from "./duel.ts";

const status = (kind: string, strength: number, duration_secs: number) => ({
  runes: [{ type: "status", effect: { kind, strength }, duration_secs }],
});
const enchant = (name: string, more: object) => ({ type: "enchant", name, ...more });
const pulse = { type: "area", radius: 9, interval: 1, runes: [damage(10)] };
const SLAY = { slay: { runes: [damage(5000)] } };

describe("a status", () => {
  it("keeps its own strength and time beside another of its kind", () => {
    const { cast, run, lost, world, foe } = duel({
      a: status("slow", 0.1, 10),
      b: status("slow", 0.9, 0.5),
      c: status("burn", 1, 10),
      d: status("burn", 50, 1),
    });
    const speed = () => Math.round(enchantments.attribute(world, foe, "speed", 100));
    for (const id of "abcd") cast(id);
    assert.equal(speed(), 10);
    run(60);
    assert.equal(speed(), 90);
    run(600);
    assert.equal(lost(), 60);
  });

  it("burns for the last part of a second, also after a refresh", () => {
    const { cast, run, lost } = duel({ odd: status("burn", 10, 1.9), even: status("burn", 10, 2) });
    cast("odd");
    run(200);
    assert.equal(lost(), 19);
    cast("even");
    run(30);
    cast("even");
    run(200);
    assert.equal(lost(), 19 + 25);
  });
});

describe("whole-number health", () => {
  it("adds up small hits and heals", () => {
    const Whole = component("Whole", { current: field.u16.default(100), max: field.u16.default(100) });
    const often = { amount: 0.4, interval: 0.1, count: 50 };
    const given = {
      hurt: { runes: [{ type: "damage", ...often }] },
      mend: { runes: [{ type: "heal", ...often, count: 25 }] },
    };
    const { cast, run, world, foe } = duel(given, { standard: { health: Whole } });
    world.insert(foe, Whole);
    const after = (id: string) => (cast(id), run(400), world.get(foe, Whole)!.current);
    assert.deepEqual([after("hurt"), after("mend")], [80, 90]);
  });
});

describe("a shield", () => {
  it("is multiplied, and is whole again after a refresh", () => {
    const barrier = { modifiers: [{ attribute: "shield", add: 100 }], stacking: "refresh", duration_secs: 9 };
    const { cast, world, foe, lost } = duel({
      barrier: { runes: [enchant("Barrier", barrier)] },
      double: { runes: [enchant("Double", { modifiers: [{ attribute: "shield", multiply: 2 }] })] },
      hit: { runes: [damage(150)] },
    });
    const after = (id: string) => (cast(id), shieldOf(world, foe));
    assert.deepEqual(
      ["barrier", "double", "hit", "barrier", "hit", "hit"].map(after),
      [100, 200, 50, 200, 50, 0],
    );
    assert.equal(lost(), 100);
  });
});

describe("inner runes", () => {
  const deliveries = [
    { type: "beam", range: 10 },
    { type: "chain", jumps: 0, radius: 1 },
    { type: "projectile", speed: 60 },
  ];
  for (const delivery of [...deliveries, { type: "area", radius: 1 }]) {
    it(`keep their direction after a ${delivery.type} on an enemy, at once or later`, () => {
      for (const delay of [0, 0.2]) {
        const inside = (rune: object) => ({
          target: "enemy",
          runes: [{ ...delivery, runes: [{ ...rune, delay }] }],
        });
        const { cast, run, world, foe, spawn, lost } = duel({
          cone: inside({ type: "area", radius: 5, angle: 20, runes: [damage(1)] }),
          push: inside({ type: "push", distance: 1 }),
          pull: inside({ type: "push", distance: -3 }),
        });
        const behind = spawn(8.5);
        const after = (id: string) => (cast(id), run(30), world.get(foe, Position));
        after("cone");
        assert.deepEqual([lost(behind), after("push")], [1, { x: 6, y: 0 }]);
        if (delivery.type !== "area") assert.deepEqual(after("pull"), { x: 3, y: 0 });
      }
    });
  }

  it("teleport the caster towards the enemy that it named", () => {
    const { cast, world, me } = duel({ x: { target: "enemy", runes: [{ type: "teleport", distance: 3 }] } });
    cast("x");
    assert.deepEqual(world.get(me, Position), { x: 3, y: 0 });
  });
});

describe("a death", () => {
  it("ends the dead one's endless runes and toggles, but not what it has let go of", () => {
    const { cast, run, lost, world, me, foe } = duel({
      ...SLAY,
      endless: { runes: [{ ...pulse, delay: 1 }] },
      toggle: { toggle: true, runes: [{ ...pulse, delay: 1 }] },
      later: { runes: [damage(7, { delay: 1 })] },
    });
    for (const id of ["endless", "toggle", "later"]) cast(id);
    cast("slay", { targets: [me] }, foe);
    world.insert(me, Health);
    run(200);
    assert.deepEqual([lost(), spells.stage(world, me, "toggle")], [7, 0]);
  });

  it("ends what was at work on the dead one, so that nothing follows it through a respawn", () => {
    const poison = damage(10, { delay: 1, interval: 1, duration: 9 });
    const { cast, run, lost, world, foe } = duel({
      ...SLAY,
      dart: { runes: [{ type: "projectile", speed: 600, runes: [poison] }] },
      curse: { runes: [enchant("Curse", { runes: [poison] }), enchant("Gift", { trigger: "on_demand" })] },
      stubborn: { runes: [enchant("Stubborn", { duration_secs: 60, survives_death: true })] },
    });
    for (const id of ["dart", "curse", "stubborn"]) cast(id);
    run(5);
    cast("slay");
    world.insert(foe, Health);
    run(300);
    assert.deepEqual(
      [lost(), enchantments.list(world, foe).map(({ name }) => name)],
      [0, ["Gift", "Stubborn"]],
    );
  });

  it("is told once, even if the game's isDead does not know of it", () => {
    const { cast, world } = duel(
      { x: { runes: [5000, 5, 5].map((amount) => damage(amount)) } },
      { isDead: () => false },
    );
    let kills = 0;
    world.addObservers(observer("count", Killed, () => void kills++));
    cast("x");
    assert.equal(kills, 1);
  });

  it("fires on_death and on_kill, also when the game triggers Killed itself", () => {
    const { cast, world, me, foe, lost } = duel({
      x: {
        runes: [
          enchant("Spite", { on_death: [damage(30)] }),
          enchant("Glee", { on: "caster", on_kill: [damage(4, { on: "host" })] }),
        ],
      },
    });
    cast("x");
    world.set(foe, Health, { current: 0 });
    world.trigger(Killed({ killer: me }), foe);
    assert.equal(lost(me), 34);
  });
});

describe("a despawn", () => {
  it("ends the repeats that stand in a summon", () => {
    const { cast, run, lost, world, me } = duel({
      x: { runes: [{ type: "summon", duration_secs: 2.5, runes: [pulse] }] },
    });
    cast("x", {});
    run(600);
    assert.deepEqual([lost(), spells.active(world, me)], [30, []]);
  });

  it("leaves a timed enchantment at work, which needs no applier at all", () => {
    const runes = [damage(10, { delay: 1, interval: 1, count: 3 })];
    const { cast, run, lost, world, me, foe } = duel({ x: { runes: [enchant("Curse", { runes })] } });
    cast("x");
    world.despawn(me);
    for (const applier of [0, me]) enchantments.apply(world, foe, { name: "Swamp", runes }, applier);
    run(300);
    assert.equal(lost(), 90);
  });

  it("leaves the caster's projectiles on its side, and then nothing behind", () => {
    const { cast, run, lost, world, me, spawn } = duel({
      x: { runes: [{ type: "projectile", speed: 5, runes: [damage(9)] }] },
    });
    const mate = spawn(2);
    for (const each of [me, mate]) world.insert(each, Team({ side: 1 }));
    cast("x");
    world.despawn(me);
    run(180);
    assert.deepEqual([lost(mate), lost(), world.query().length], [0, 9, world.query(Enchantable).length]);
  });
});

describe("a channel", () => {
  it("stops when its own rune interrupts it", () => {
    const runes = [damage(5, { on: "caster" }), damage(10, { interval: 1 })];
    const { cast, run, lost } = duel({ x: { channel: 5, interrupted_by: ["damage"], runes } });
    cast("x");
    run(400);
    assert.equal(lost(), 10);
  });

  it("drops for good a target that leaves its range", () => {
    const { cast, run, lost, world, foe, spawn } = duel({
      x: { channel: 5, range: 6, runes: [damage(10, { interval: 1 })] },
    });
    const other = spawn(3);
    cast("x", { targets: [foe, other] });
    world.set(foe, Position, { x: 50 });
    run(30);
    world.set(foe, Position, { x: 5 });
    run(400);
    assert.deepEqual([lost(), lost(other)], [10, 50]);
  });
});

describe("a free cast or trigger", () => {
  it("shifts no other spell's rolls", () => {
    const rolls = (free: boolean) => {
      const { cast, run, lost, world, me } = duel({
        roll: { cooldown: 0.1, runes: [damage(1, { max_amount: 99 })] },
        wave: {},
      });
      enchantments.apply(world, me, { name: "Bell", trigger: "on_demand" });
      return [1, 2, 3, 4].map(() => {
        if (free)
          assert.deepEqual([cast("wave"), enchantments.trigger(world, me, "Bell")], ["ok", undefined]);
        return (cast("roll"), run(9), lost());
      });
    };
    assert.deepEqual(rolls(true), rolls(false));
  });
});

describe("triggers that set each other off", () => {
  it("end at a limit, however many there are, and the world goes on", () => {
    const thorns = enchant("Thorns", { on_damaged: [damage(0.001)] });
    const { cast, run, lost, me, foe } = duel({ thorns: { runes: [thorns] }, hit: { runes: [damage(1)] } });
    for (let i = 0; i < 12; i++) for (const each of [me, foe]) cast("thorns", {}, each);
    assert.deepEqual([cast("hit"), lost(), lost(me)], ["over_limit", 0, 0]);
    run(1);
    assert.equal(cast("thorns", {}), "ok");
  });
});
