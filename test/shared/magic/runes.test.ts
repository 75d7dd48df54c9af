import assert from "node:assert/strict";
import {
  component,
  Enchantable,
  enchantments,
  field,
  magic,
  reader,
  rune,
  runeField,
  SpellCast,
  spells,
  system,
  World,
} from "../../../shared/index.ts";
import { damage, duel } from "./duel.ts";

describe("a game's own rune, in a plain world", () => {
  const Life = component("Life", { points: field.f32.default(100) });
  const hurt = rune("hurt", {
    fields: { amount: field.f32 },
    run({ world, targets }, { amount }) {
      for (const target of targets)
        world.set(target, Life, { points: world.get(target, Life)!.points - amount });
    },
  });

  function scene() {
    const fireball = { id: "fireball", name: "Fireball", runes: [hurt({ amount: 50 })] };
    const world = new World().addPlugins(magic({ runes: [hurt], spells: [fireball] }));
    const [mage, sword, goblin] = [world.spawn(), world.spawn(Enchantable), world.spawn(Life, Enchantable)];
    const seconds = (count: number) => world.update(count);
    return { world, mage, sword, goblin, seconds, life: () => world.get(goblin, Life)!.points };
  }

  it("deals a fireball's 50 damage as it is cast", () => {
    const { world, mage, goblin, life } = scene();
    assert.equal(spells.cast(world, mage, "fireball", { targets: [goblin] }), undefined);
    assert.equal(life(), 50);
  });

  it("burns the host of a timed Burning Aura for 8 a second, until it is removed", () => {
    const { world, mage, goblin, life, seconds } = scene();
    const runes = [hurt({ amount: 8, delay: 1, interval: 1 })];
    enchantments.apply(world, goblin, { name: "Burning Aura", runes }, mage);
    seconds(3);
    assert.equal(life(), 76);
    assert.equal(enchantments.remove(world, goblin, "Burning Aura"), 1);
    seconds(3);
    assert.equal(life(), 76);
  });

  it("burns the target of an on-demand Burning Aura for 8 a second, once it is triggered", () => {
    const { world, mage, sword, goblin, life, seconds } = scene();
    const runes = [hurt({ amount: 8, interval: 1, count: 3 })];
    enchantments.apply(world, sword, { name: "Burning Aura", trigger: "on_demand", runes }, mage);
    seconds(2);
    assert.equal(life(), 100);
    enchantments.trigger(world, sword, "Burning Aura", [goblin]);
    seconds(1);
    assert.equal(life(), 84);
    seconds(5);
    assert.equal(life(), 76);
  });
});

describe("a rune", () => {
  it("runs in list order with its context, and takes its type's timing unless the spell has its own", () => {
    const runs: any[] = [];
    const note = rune("note", {
      fields: { text: field.string },
      defaults: { delay: 0.1 },
      run: ({ world, caster, targets, aim, repeat }, { text }) =>
        void runs.push([text, world.tick, caster, targets, aim, repeat]),
    });
    const runes = [
      note({ text: "late" }),
      note({ text: "a", delay: 0 }),
      note({ text: "b", delay: 0, on: "caster" }),
    ];
    const { cast, run, me, foe } = duel({ spell: { runes } }, { runes: [note] });
    const aim = { x: 1, y: 2 };
    cast("spell", { targets: [foe], aim });
    run(10);
    assert.deepEqual(runs, [
      ["a", 0, me, [foe], aim, 0],
      ["b", 0, me, [me], aim, 0],
      ["late", 6, me, [foe], aim, 0],
    ]);
  });

  it("with delay 0.5 and interval 1.0 fires at +30, +90 and +150", () => {
    const { cast, hits, run } = duel({
      ember: { runes: [damage(8, { delay: 0.5, interval: 1, count: 3 })] },
    });
    run(7);
    cast("ember");
    assert.deepEqual(hits(400), [30, 90, 150]);
  });

  it("with an interval of 0.025 s has not drifted after ten minutes", () => {
    const ticks: number[] = [];
    const note = rune("note", { fields: {}, run: ({ world }) => void ticks.push(world.tick) });
    const { cast, run } = duel({ hum: { runes: [note({ interval: 0.025 })] } }, { runes: [note] });
    cast("hum");
    run(36_000);
    assert.deepEqual([ticks.length, ticks.at(-1)], [24_001, 36_000]);
    assert.ok(ticks.every((tick, n) => Math.abs(tick - 1.5 * n) <= 0.5));
  });

  it("runs several times in a tick if its interval is shorter than one", () => {
    const { cast, run, lost } = duel({ hail: { runes: [damage(1, { interval: 0.005, count: 100 })] } });
    cast("hail");
    run(30);
    assert.equal(lost(), 100);
  });

  it("ends at its duration, on cancel, and with its caster, and is listed until then", () => {
    const { world, cast, hits, me, spawn, foe } = duel({
      short: { runes: [damage(1, { interval: 0.5, duration: 1.5 })] },
      endless: { runes: [damage(1, { interval: 0.5 })] },
    });
    cast("short");
    assert.deepEqual(hits(200), [30, 60]);
    cast("endless");
    const listed = () =>
      spells.active(world, me).map(({ spell, rune, nextRunAt }) => [spell.id, rune, nextRunAt]);
    assert.deepEqual(listed(), [["endless", "damage", 230]]);
    spells.cancel(world, me, "endless");
    assert.deepEqual([listed(), hits(100)], [[], []]);
    const other = spawn(1);
    cast("endless", { targets: [foe] }, other);
    world.despawn(other);
    assert.deepEqual([hits(100), world.query().length], [[], 2]);
  });

  it("drops a despawned target before each run, and goes on with the others", () => {
    const { world, cast, run, spawn, foe, lost } = duel({
      dot: { runes: [damage(1, { interval: 1, count: 3 })] },
    });
    const other = spawn(3);
    cast("dot", { targets: [other, foe] });
    world.despawn(other);
    const heir = spawn(3);
    run(200);
    assert.deepEqual([lost(foe), lost(heir)], [3, 0]);
  });

  it("is announced to systems as a message", () => {
    const { world, cast, me, foe } = duel({ zap: {} });
    cast("zap");
    const read = system("read", { casts: reader(SpellCast) }, ({ casts }) => casts.read());
    assert.deepEqual(world.runSystem(read), [{ caster: me, spell: "zap", targets: [foe] }]);
  });

  it("that throws is named, and its whole cast is taken back", () => {
    const broken = rune("broken", { fields: {}, run: () => assert.fail("on purpose") });
    const { world, cast } = duel({ bad: { cost: 5, runes: [damage(5), broken({})] } }, { runes: [broken] });
    const before = world.checksum();
    assert.throws(() => cast("bad"), /in "bad", the rune "broken" failed at tick 0: on purpose/);
    assert.equal(world.checksum(), before);
  });

  it("that throws later is reported once, and ends", () => {
    const broken = rune("broken", { fields: {}, run: () => assert.fail("on purpose") });
    const { world, cast, run } = duel(
      { bad: { runes: [broken({ delay: 0.1, interval: 0.1 })] } },
      { runes: [broken] },
    );
    const errors: any[] = [];
    world.onError = (error) => errors.push([error.system, error.tick]);
    cast("bad");
    run(60);
    assert.deepEqual(errors, [["broken", 6]]);
  });
});

describe("a spell that starts itself", () => {
  const again = rune("again", {
    fields: { spell: runeField.spell },
    run: (context, { spell }) => context.run(spell!),
  });

  it("at once is refused, and costs nothing", () => {
    const { world, cast } = duel(
      { loop: { cost: 5, runes: [damage(1), again({ spell: "loop" })] } },
      { runes: [again] },
    );
    const before = world.checksum();
    assert.deepEqual([cast("loop"), world.checksum()], ["over_limit", before]);
  });

  const twice = (more = {}) => [again({ spell: "bomb", ...more }), again({ spell: "bomb", ...more })];
  const BOMBS = {
    timers: twice({ delay: 0.02 }),
    projectiles: [{ type: "projectile", speed: 60, range: 1, runes: twice() }],
    enchantments: [{ type: "enchant", name: "Bomb", runes: twice({ delay: 0.02 }) }],
    summons: [{ type: "summon", runes: twice({ delay: 0.02 }) }],
  };
  for (const [what, runes] of Object.entries(BOMBS)) {
    it(`twice over through ${what} is ended at a limit, and other spells go on`, () => {
      const dot = { runes: [damage(1, { interval: 0.5 })] };
      const { world, cast, run, me, lost } = duel({ bomb: { runes }, dot }, { runes: [again] });
      const errors: string[] = [];
      world.onError = ({ message }) => errors.push(message);
      cast("dot");
      cast("bomb", { targets: [me] });
      run(60);
      assert.match(
        errors.join("\n"),
        /^the spell "bomb" failed at tick \d+: one \w+ can have at most \d+ of \w+$/,
      );
      assert.deepEqual([spells.active(world, me).length, lost()], [1, 3]);
    });
  }
});

describe("loading spells", () => {
  const dot = (amount: number) => ({
    id: "dot",
    name: "Dot",
    runes: [damage(amount, { interval: 1, count: 3 })],
  });

  it("lets a running spell finish as it began, and gives the next cast the new one", () => {
    const { world, cast, run, lost } = duel();
    spells.load(world, [dot(1)]);
    cast("dot");
    spells.load(world, [dot(100)]);
    run(200);
    assert.equal(lost(), 3);
    cast("dot");
    assert.equal(lost(), 103);
  });

  it("keeps no version that nothing refers to", () => {
    const [fresh, used] = [duel(), duel()];
    for (let amount = 1; amount < 30; amount++) {
      spells.load(used.world, [dot(amount)]);
      used.cast("dot", {});
      used.run(60);
    }
    used.run(300);
    spells.load(fresh.world, [dot(29)]);
    const size = ({ world }) => JSON.stringify(world.storage.named("SpellLibrary").read(0)).length;
    assert.ok(size(used) < size(fresh) + 10);
  });

  it("throws every fault, and keeps the old spells", () => {
    const { world, cast } = duel();
    spells.load(world, [dot(1)]);
    const broken = { id: "x", name: "X", cost: -1, runes: [{ type: "damge" }] };
    assert.throws(() => spells.load(world, [broken]), /cost.*negative\n.*did you mean "damage"/);
    assert.equal(cast("dot"), "ok");
  });
});
