import assert from "node:assert/strict";
import { TestMatch } from "../../../loadtest/index.ts";
import { synctest } from "../../../loadtest/synctest/synctest.ts";
import { trySpell } from "../../../server/spell-files/try-spell.ts";
import {
  component,
  defineGame,
  Enchantable,
  field,
  magic,
  spells,
  standardRunes,
  system,
  World,
} from "../../../shared/index.ts";
import { findSetup } from "../../../shared/magic/library/setup.ts";
import { DIMENSIONS, near, spaceOf } from "./spaces.ts";

const Health = component("Health", { current: field.f32.default(100), max: field.f32.default(100) });
const hurt = { type: "damage", amount: 10 };
const around = (rune: object) => ({ type: "area", radius: 4, on: "caster", runes: [rune] });
const wall = { type: "wall", length: 6, duration_secs: 3 };
const RUNES = {
  wall,
  pillar: { ...wall, length: 0 },
  fence: { ...wall, stops: "bodies" },
  screen: { ...wall, stops: "shots" },
  bolt: { type: "projectile", speed: 30, radius: 0.1, runes: [hurt] },
  dash: { type: "dash", distance: 4, full_distance: true, speed: 15 },
  burn: around(hurt),
  knock: around({ type: "knockback", distance: 3, speed: 10 }),
  pull: around({ type: "pull" }),
  push: around({ type: "push", distance: 2 }),
  ghost: { type: "enchant", name: "Ghost", on: "caster", duration_secs: 2, states: ["phasing"] },
};
const SPELLS: any[] = Object.entries(RUNES).map(([id, rune]) => ({
  id,
  name: id,
  target: "point",
  runes: [rune],
}));

for (const dimensions of DIMENSIONS) {
  const flat = dimensions === 2;
  const p = await spaceOf(dimensions, flat ? { gravity: { x: 0, y: 0 } } : {});
  const { Body, Character, Collider, Velocity } = p;
  const spellsOf = (more = {}) =>
    magic({ ...more, space: p.space(), plugins: [standardRunes({ health: Health })], spells: SPELLS });
  /** A place on the ground, 20 from the origin, so that the floor of a 2D world is out of the way. */
  const on = (x: number, y: number, height = 0.91) => (flat ? p.at(x, 20 + y) : p.at(x, height, 20 + y));
  const walker = [Character, Health, Enchantable, flat ? p.ball(0.4) : []];
  /** It lies across the x axis, with its middle to one side. */
  const gate = [Collider({ width: 0.5, height: flat ? 6 : 2, depth: 6 }), on(2, 1, 1.05)];
  const DOORS: Record<string, (world: World) => number> = {
    fixed: (world) => world.spawn(Body({ kind: "fixed" }), gate),
    kinematic: (world) => world.spawn(Body({ kind: "kinematic" }), gate),
    welded(world) {
      const door = world.spawn(Body, gate);
      world.spawn(p.joint(world, { a: door, kind: "fixed" }));
      return door;
    },
    "post-hung"(world) {
      const [post, door] = [world.spawn(p.ball(0.1), on(2, 5)), world.spawn(Body, gate)];
      world.spawn(p.joint(world, { a: post, b: door, kind: "fixed" }));
      return door;
    },
  };

  function open(more = {}) {
    const yard = p.open();
    const { world, run } = yard;
    world.addPlugins(spellsOf(more));
    const me = world.spawn(walker, on(0, 0));
    return {
      ...yard,
      me,
      x: (entity: number) => yard.place(entity).x,
      health: (entity: number) => world.get(entity, Health)!.current,
      walk: (ticks: number, ...all: number[]) =>
        run(ticks, () => all.forEach((each) => world.set(each, Velocity, { x: 4 }))),
      cast(id: string, ticks = 30, aim = { x: 9, y: 0 }, caster = me) {
        assert.equal(spells.cast(world, caster, id, { aim: { x: aim.x, y: 20 + aim.y } }), undefined);
        run(ticks);
      },
    };
  }

  describe(`a raised wall with physics in ${dimensions}D`, () => {
    it("stops a character and a crate until it ends", () => {
      const { world, me, cast, walk, x } = open();
      const crate = world.spawn(Body({ lockRotation: true }), on(0, 2, 0.5));
      cast("wall", 1, { x: 2, y: 0 });
      walk(90, me, crate);
      near(x(me), 1.1, 0.03);
      near(x(crate), 1, 0.03);
      walk(150, me, crate);
      assert.ok(x(me) > 4 && x(crate) > 4);
    });

    it("lies across the way from the caster, or is a pillar", () => {
      const { world, cast, run } = open();
      cast("wall", 1, { x: 4, y: 4 });
      cast("pillar", 1, { x: -4, y: 0 });
      run(1);
      const solid = (x: number, y: number) =>
        p.overlaps(world, { shape: "ball", radius: 0.01 }, flat ? p.v(x, 20 + y) : p.v(x, 1, 20 + y)).length;
      assert.deepEqual(
        [solid(6, 2), solid(2, 6), solid(5, 5), solid(-4.3, 0.3), solid(-4.4, 0.4)],
        [1, 1, 0, 1, 0],
      );
    });

    for (const [id, stopsBodies] of [
      ["fence", true],
      ["screen", false],
    ] as const)
      it(`stops only ${stopsBodies ? "bodies" : "shots"} if it says so`, () => {
        const { world, me, cast, walk, x, health } = open();
        const foe = world.spawn(walker, on(7, 0));
        cast(id, 1, { x: 2, y: 0 });
        cast("bolt");
        walk(60, me);
        assert.deepEqual([x(me) < 2, health(foe)], [stopsBodies, stopsBodies ? 90 : 100]);
      });
  });

  describe(`doors and spells in ${dimensions}D`, () => {
    for (const [kind, build] of Object.entries(DOORS)) {
      it(`a ${kind} door stops a shot and a dash, and is hurt but not moved`, () => {
        const { world, me, cast, run, x, health } = open();
        const [door, foe] = [build(world), world.spawn(walker, on(3.5, 0))];
        world.insert(door, Health);
        for (const id of ["bolt", "burn", "knock", "pull", "dash"]) {
          cast(id, 0);
          run(30, () => near(x(door), 2, 0.01, `the door after ${id}`));
        }
        assert.deepEqual([health(door), health(foe), x(foe)], [90, 100, 3.5]);
        near(x(me), 1.35, 0.03);
      });

      it(`a phasing character walks through a ${kind} door, and stays on the floor`, () => {
        const { world, me, cast, walk, x, place } = open();
        const door = build(world);
        walk(60, me);
        assert.ok(x(me) < 1.5);
        cast("ghost", 0);
        walk(60, me);
        assert.ok(x(me) > 5, `it is at ${x(me)}`);
        near(x(door), 2, 0.01);
        if (!flat) near(place(me).y, 0.91, 0.01);
      });
    }

    it("lets shots by once a door has slid open, or come off its joint", () => {
      const { world, cast, run, health } = open();
      const [door, foe] = [DOORS.kinematic(world), world.spawn(walker, on(6, 0))];
      const shoot = () => (cast("bolt"), health(foe));
      assert.equal(shoot(), 100);
      world.set(door, Velocity, flat ? { y: 9 } : { z: 9 });
      run(60);
      assert.equal(shoot(), 90);
      DOORS.welded(world);
      assert.equal(shoot(), 90);
      world.despawn(world.query(p.Joint)[0]);
      assert.equal(shoot(), 80);
    });

    it("pushes a hinged door open, and leaves a kinematic one", () => {
      const { world, cast, x } = open();
      const door = world.spawn(Body, gate);
      world.spawn(p.joint(world, { a: door, at: flat ? p.v(2, 24) : p.v(2, 1, 24) }));
      const lift = world.spawn(Body({ kind: "kinematic" }), on(-2, 0));
      cast("push", 10);
      assert.ok(x(door) > 2.2);
      assert.equal(x(lift), -2);
    });

    it("leaves crates out of spells if the game names its bodies", () => {
      const { world, cast, x, health } = open({ body: Health });
      const [crate, foe] = [world.spawn(Body, on(2, 0, 0.5)), world.spawn(walker, on(6, 0))];
      cast("bolt");
      cast("knock");
      near(x(crate), 2, 0.01);
      assert.equal(health(foe), 90);
    });

    it("lets a kinematic body shoot and dash out of its own shape", () => {
      const { world, cast, x, health, me } = open();
      const turret = world.spawn(Body({ kind: "kinematic" }), on(-8, 0));
      cast("bolt", 30, undefined, turret);
      cast("dash", 30, undefined, turret);
      assert.equal(health(me), 90);
      near(x(turret), -4, 0.01);
    });
  });

  describe(`characters and spells in ${dimensions}D`, () => {
    it("dashes through another character at an even speed, and does not move it", () => {
      const { world, me, cast, run, x } = open();
      const other = world.spawn(walker, on(2.5, 0));
      cast("dash", 0);
      for (let tick = 1; tick <= 16; tick++) {
        run(1);
        near(x(me), tick / 4, 0.01);
      }
      assert.equal(x(other), 2.5);
    });

    it("parts two characters when a dash ends with one inside the other", () => {
      const { world, me, cast, place } = open();
      const other = world.spawn(walker, on(4, 0));
      cast("dash");
      const [a, b] = [place(me), place(other)];
      near(Math.hypot(a.x - b.x, flat ? a.y - b.y : a.z - b.z), 0.81, 0.03);
    });

    it("comes out of a wall when its phasing ends", () => {
      const { world, me, cast, walk, run, x } = open();
      DOORS.fixed(world);
      cast("ghost", 0);
      walk(29, me);
      world.set(me, Velocity, { x: 0 });
      run(30);
      near(x(me), 1.93, 0.02);
      run(90);
      near(x(me), 1.34, 0.02);
    });

    const gameOf = (body: unknown) =>
      defineGame({
        name: "heist",
        plugins: [p.physics, spellsOf()],
        sync: [Health],
        build: (world) =>
          world.addSystems(
            "startup",
            system("level", { world: World }, ({ world }) => {
              world.spawn(p.box(100, 1), p.at(0, -0.5));
              DOORS.welded(world);
              world.spawn(
                Body({ kind: "kinematic" }),
                p.box(2, 2),
                on(-4, -4),
                Velocity(flat ? { y: 0.5 } : { z: 0.5 }),
              );
            }),
          ),
        bot: (controls, roll) => () => {
          const aim = { x: roll.int(-6, 6), y: roll.int(16, 24) };
          if (roll.float() < 0.1) void controls.cast(SPELLS[roll.int(0, SPELLS.length - 1)].id, { aim });
        },
        onJoin: (world, { entity }) =>
          world.insert(entity, body as any, on(-2 * world.query(Health).length - 1, 0)),
      });

    it("gives a spell's own distances in check --try", () => {
      for (const body of [walker, [Body({ lockRotation: true }), p.ball(0.9), Health]]) {
        const game = gameOf(body);
        const moves = (id: string) =>
          trySpell(game, findSetup(game.definition)!, [], id, 1).lines.flatMap(
            (line) => /moves (\S+)/.exec(line)?.[1] ?? [],
          );
        near(Number(moves("dash")[0]), 4, 0.05);
        near(Number(moves("knock")[0]), 3, 0.05);
      }
    });

    it("passes a sync test in which bots cast among doors", () => {
      const { fault, commands } = synctest(gameOf(walker), { ticks: 120, seed: 1, players: 3 });
      assert.equal(fault, undefined);
      assert.ok(commands > 20, `only ${commands} casts`);
    });

    it("predicts a raised wall, a dash and phasing exactly", async () => {
      const match = new TestMatch(gameOf(walker), { latency: 200 });
      const [client] = [match.join(), match.join()];
      match.advance(1500);
      const before = client.stats.corrections;
      for (const [id, x] of [
        ["wall", -6],
        ["dash", -9],
        ["ghost", 0],
        ["dash", 9],
        ["dash", 9],
      ] as const) {
        assert.equal((await match.settle(client.cast(id, { aim: { x, y: 20 } }))).ok, true);
        match.advance(300);
      }
      assert.ok(match.world.get(client.me, p.Position)!.x > 2.5);
      assert.deepEqual([client.stats.corrections - before, client.stats.desyncs], [0, 0]);
    });
  });
}

describe("a phasing character in 2D with gravity", () => {
  it("passes through a wall, and not through the floor", async () => {
    const p = await spaceOf(2);
    const { world, run, place } = p.open();
    world.addPlugins(magic({ space: p.space(), spells: SPELLS.filter(({ id }) => id === "ghost") }));
    const me = world.spawn(p.Character, Enchantable, p.at(0, 0.91));
    world.spawn(p.box(2, 4), p.at(3, 2));
    assert.equal(spells.cast(world, me, "ghost", { aim: { x: 1, y: 1 } }), undefined);
    run(90, () => (world.set(me, p.Velocity, { x: 4 }), near(place(me).y, 0.91, 0.05)));
    near(place(me).x, 6, 0.01);
  });
});
