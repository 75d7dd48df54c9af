import assert from "node:assert/strict";
import { enchantments, geometry, ownerOf, projectiles, shieldOf } from "../../../shared/index.ts";
import { damage, duel, Health, Imp, Position, Team } from "./duel.ts";

/** A duel with one spell, "it". */
const having = (runes: object[], options = {}, rules = {}) => duel({ it: { runes, ...rules } }, options);
const status = (kind: string, strength?: number) => ({
  type: "status",
  effect: { kind, strength },
  duration_secs: 2,
});
const wallAt = (x: number) => ({ walls: [geometry.rectangle({ x, y: 0 }, 0.1, 20)] });
const near = (actual: number, expected: number) => assert.ok(Math.abs(actual - expected) < 0.02, `${actual}`);

describe("the standard rune", () => {
  describe("damage", () => {
    it("is cut by a resistance to its type, and stops at no health, with one death", () => {
      const resistance = (_world, _entity, type) => (type === "fire" ? 0.75 : 0);
      const runes = [damage(100, { damage_type: "fire" }), damage(100, { damage_type: "ice" })];
      const { cast, lost, effects } = having(runes, { standard: { resistance } });
      cast("it");
      assert.equal(lost(), 125);
      while (cast("it") === "ok");
      assert.deepEqual([lost(), effects.filter(({ type }) => type.name === "Died").length], [1000, 1]);
    });

    it("rolls within its range, is critical at about its chance, and no other caster's roll shifts it", () => {
      const rolls = (meddle: boolean) => {
        const { world, cast, spawn, foe, effects, me } = having([
          damage(10, { max_amount: 12, crit_chance: 0.25 }),
        ]);
        const other = spawn(1);
        for (let i = 0; i < 400; i++) {
          for (const entity of [me, foe]) world.set(entity, Health, { current: 1000 });
          if (meddle) cast("it", { targets: [me] }, other);
          cast("it");
        }
        return effects
          .filter(({ type, entity }) => type.name === "Damaged" && entity === foe)
          .map(({ data }) => data);
      };
      const alone = rolls(false);
      const crits = alone.filter(({ critical }) => critical).length;
      assert.deepEqual([...new Set(alone.map(({ amount }) => amount))].sort(), [10, 11, 12, 20, 22, 24]);
      assert.ok(crits > 70 && crits < 130);
      assert.deepEqual(rolls(true), alone);
    });
  });

  it("heal stops at the maximum, and takes the caster if no target is named", () => {
    const { world, cast, me, foe, lost } = having([{ type: "heal", amount: 50 }]);
    for (const entity of [me, foe]) world.set(entity, Health, { current: 920 });
    cast("it", {});
    assert.deepEqual([lost(me), lost(foe)], [30, 80]);
    cast("it", {});
    assert.equal(lost(me), 0);
  });

  it("shield takes damage until it is spent or has run out", () => {
    const { world, cast, foe, lost, run } = duel({
      ward: { runes: [{ type: "shield", amount: 25, duration_secs: 1 }] },
      hit: { runes: [damage(15)] },
    });
    const after = (id: string) => (cast(id), [shieldOf(world, foe), lost()]);
    assert.deepEqual(["ward", "hit", "hit", "ward"].map(after), [
      [25, 0],
      [10, 0],
      [0, 5],
      [25, 5],
    ]);
    run(60);
    assert.deepEqual(after("hit"), [0, 20]);
  });

  it("status burns each second of its time", () => {
    const { cast, hits, lost } = having([status("burn", 7)]);
    cast("it");
    assert.deepEqual([hits(300), lost()], [[60, 120], 14]);
  });

  const HINDRANCES = { freeze: [0, "ok"], slow: [5, "ok"], stun: [0, "busy"], silence: [10, "busy"] };
  for (const [kind, expected] of Object.entries(HINDRANCES)) {
    it(`status ${kind} hinders walking or casting, for its time`, () => {
      const { world, cast, foe, run } = having([status(kind)]);
      const state = () => [enchantments.attribute(world, foe, "speed", 10), cast("it", {}, foe)];
      cast("it");
      run(119);
      assert.deepEqual(state(), expected);
      run(1);
      assert.deepEqual(state(), [10, "ok"]);
    });
  }

  it("teleport moves the caster by an offset's x and z, or towards the aim, and a wall stops it", () => {
    const { world, cast, me } = duel(
      {
        step: { runes: [{ type: "teleport", offset: [1, 99, 2] }] },
        blink: { runes: [{ type: "teleport", distance: 7 }] },
      },
      wallAt(4),
    );
    cast("step");
    assert.deepEqual(world.get(me, Position), { x: 1, y: 2 });
    cast("blink", { aim: { x: 1, y: -20 } });
    assert.deepEqual(world.get(me, Position), { x: 1, y: -5 });
    cast("blink", { aim: { x: 20, y: -5 } });
    near(world.get(me, Position)!.x, 3.45);
  });

  it("push moves a target away up to a wall, and a pull ends at the caster", () => {
    const { world, cast, foe } = duel(
      {
        push: { runes: [{ type: "push", distance: 9 }] },
        pull: { runes: [{ type: "push", distance: -99 }] },
      },
      wallAt(8),
    );
    cast("push");
    near(world.get(foe, Position)!.x, 7.45);
    cast("pull");
    near(world.get(foe, Position)!.x, 0);
  });

  describe("projectile", () => {
    const shot = (speed: number, more = {}) => [{ type: "projectile", speed, runes: [damage(10)], ...more }];

    it("takes its time, and hits the first enemy in its way", () => {
      const { world, cast, spawn, hits, lost, me, run } = having(shot(6));
      const [friend, screen] = [spawn(1.5), spawn(3.8)];
      for (const entity of [me, friend]) world.insert(entity, Team);
      cast("it");
      run(10);
      near(projectiles(world)[0].position.x, 1);
      assert.deepEqual([hits(100, screen), lost(friend), lost(), projectiles(world)], [[21], 0, 0, []]);
    });

    it("never tunnels through a body or a thin wall, at any speed", () => {
      for (const speed of [30, 300, 30_000, 1e6]) {
        const [open, walled] = [having(shot(speed)), having(shot(speed), wallAt(3))];
        for (const { cast, run } of [open, walled]) {
          cast("it");
          run(30);
        }
        assert.deepEqual([open.lost(), walled.lost()], [10, 0]);
      }
    });

    it("can open an area that burns, even where it hits nobody", () => {
      const area = { type: "area", radius: 3, runes: [status("burn", 4)] };
      const { cast, spawn, run, lost } = having(shot(20, { range: 10, runes: [area] }));
      const [close, away] = [spawn(2, 10), spawn(5, 10)];
      cast("it", { aim: { x: 0, y: 1 } });
      run(300);
      assert.deepEqual([lost(close), lost(away), lost()], [8, 0, 0]);
    });

    it("heals nobody when it misses", () => {
      const { world, cast, run, me, lost } = having(
        shot(20, { range: 2, runes: [{ type: "heal", amount: 5 }] }),
      );
      world.set(me, Health, { current: 900 });
      cast("it");
      run(60);
      assert.equal(lost(me), 100);
    });
  });

  it("area takes enemies in its circle or cone, but none behind a wall", () => {
    const struck = (area: object, options = {}) => {
      const { cast, spawn, lost, me, foe } = having(
        [{ type: "area", radius: 6, runes: [damage(1)], ...area }],
        options,
      );
      const all = [me, foe, spawn(-4), spawn(0, 7)];
      cast("it", { aim: "angle" in area ? { x: -1, y: 0 } : undefined });
      return all.map(lost).join("");
    };
    assert.deepEqual(
      [
        struck({}),
        struck({ affects: "all" }),
        struck({ max_targets: 1 }),
        struck({ angle: 90 }),
        struck({}, wallAt(-2)),
      ],
      ["0110", "1110", "0010", "0010", "0100"],
    );
  });

  it("chain jumps to the nearest that it has not struck", () => {
    const { cast, spawn, lost, foe } = having([{ type: "chain", jumps: 2, radius: 3, runes: [damage(1)] }]);
    const line = [foe, spawn(7), spawn(9.5), spawn(12), spawn(5, 2.9)];
    cast("it");
    assert.deepEqual(line.map(lost), [1, 1, 1, 0, 0]);
  });

  it("beam hits at once, through as many as it pierces, up to a wall", () => {
    const beam = [{ type: "beam", range: 20, pierce: 1, runes: [damage(1)] }];
    for (const [options, expected] of [
      [{}, "110"],
      [wallAt(6), "100"],
    ] as const) {
      const { cast, spawn, lost, foe } = having(beam, options);
      const line = [foe, spawn(8), spawn(11)];
      cast("it", { aim: { x: 1, y: 0 } });
      assert.equal(line.map(lost).join(""), expected);
    }
  });

  it("summon makes the caster's own entity, which goes at its time, its death or its caster's end", () => {
    const ends = [
      ({ run }) => run(60),
      ({ cast, foe }, imp) => cast("slay", { targets: [imp] }, foe),
      ({ world, me }) => world.despawn(me),
    ];
    for (const end of ends) {
      const scene = duel({
        call: { runes: [{ type: "summon", kind: "imp", duration_secs: 1 }] },
        slay: { runes: [damage(99)] },
      });
      scene.cast("call", { aim: { x: 2, y: 3 } });
      const [imp] = scene.world.query(Imp);
      assert.deepEqual(
        [scene.world.get(imp, Position), ownerOf(scene.world, imp)],
        [{ x: 2, y: 3 }, scene.me],
      );
      end(scene, imp);
      scene.run(1);
      assert.equal(scene.world.isAlive(imp), false);
    }
  });

  it("dispel removes the oldest that have a tag, up to its limit", () => {
    const { world, cast, foe, run } = having([{ type: "dispel", tags: ["bad"], limit: 2 }]);
    for (const name of ["bad 1", "good", "bad 2", "bad 3"]) {
      enchantments.apply(world, foe, { name, tags: [name.split(" ")[0]] });
      run(1);
    }
    cast("it");
    assert.deepEqual(
      enchantments.list(world, foe).map(({ name }) => name),
      ["good", "bad 3"],
    );
  });

  it("chance starts one list or the other", () => {
    const { cast, lost, me } = having([
      { type: "chance", probability: 0.3, runes: [damage(1)], otherwise: [damage(1, { on: "caster" })] },
    ]);
    for (let i = 0; i < 500; i++) cast("it");
    assert.equal(lost() + lost(me), 500);
    assert.ok(lost() > 110 && lost() < 190);
  });
});
