import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import arena, {
  Dead,
  Health,
  Mana,
  Phase,
  Player,
  Position,
  Round,
  Score,
  setBots,
  Totem,
} from "../../arena/index.ts";
import { TestMatch } from "../../loadtest/index.ts";
import { enchantments, projectiles, spellCommands, spellEffects, spells } from "../../shared/index.ts";
import { rollbacksOf, settled, TICK } from "../client-sdk/watching.ts";
import { cleanUp, scratchFolder } from "../running.ts";
import { ledShots } from "./led-shots.ts";

const health = (world, entity) => world.get(entity, Health).current;

describe("the arena", () => {
  afterEach(cleanUp);

  it("shows a move, a cost and a projectile in the next tick at 200 ms, and undoes a refused cast alone", async () => {
    const { match, client } = settled({}, 1, arena as any) as any;
    const { me } = client;
    const { x } = client.world.get(me, Position);
    match.world.set(me, Mana, { current: 20 });
    client.setInput({ x: 1, y: 0 });
    const casts = [
      client.cast("meteor", { aim: { x: 0, y: 0 } }),
      client.cast("fireball", { aim: { x, y: -9 } }),
    ];
    match.advance(TICK + 4);
    assert.ok(client.world.get(me, Position).x > x);
    assert.deepEqual([client.world.get(me, Mana).current, projectiles(client.world).length], [45, 1]);
    assert.deepEqual([match.world.get(me, Position).x, projectiles(match.world)], [x, []]);

    const outcomes = await match.settle(Promise.all(casts));
    assert.deepEqual(
      outcomes.map(({ ok, reason }) => reason ?? ok),
      ["no_mana", true],
    );
    assert.deepEqual([spells.active(client.world, me), projectiles(client.world).length], [[], 1]);
    assert.equal(spells.cooldown(client.world, me, "meteor")!.charges, 1);
  });

  for (const [jitter, share] of [
    [0, 0],
    [40, 0.01],
  ]) {
    it(`corrects a lone player who moves and casts for a minute at 200 ms, with ${jitter} ms of jitter, on at most ${share} of patches`, () => {
      const { match, client } = settled({ jitter, seed: 2 }, 1, arena as any) as any;
      const roll = match.world.random.roll("player");
      const before = structuredClone(client.stats);
      for (const end = match.now + 60_000; match.now < end; match.advance(roll.range(100, 600))) {
        client.setInput({ x: roll.range(-1, 1), y: roll.range(-1, 1) });
        void client.cast(roll.pick(spells.list(client.world))!.id, {
          aim: { x: roll.range(-9, 9), y: roll.range(-9, 9) },
        });
      }
      const { corrections, patches, commands } = client.stats;
      assert.ok(commands.applied > 20);
      assert.ok(corrections - before.corrections <= share * (patches - before.patches), `${corrections}`);
    });
  }

  it("lets Sunlance hit a runner whom the caster sees dead on at 150 ms, but not without lag compensation", async () => {
    for (const [rewindSeconds, hits] of [
      [0.5, true],
      [0, false],
    ] as const) {
      const { match, client, other } = settled(
        { latency: 150, limits: { rewindSeconds } },
        2,
        arena as any,
      ) as any;
      match.world.set(client.me, Position, { x: 0, y: 0 });
      match.world.set(other.me, Position, { x: -9, y: 7 });
      other.setInput({ x: 1, y: 0 });
      client.view.update();
      match.advance(1400);
      client.view.update();
      await match.settle(client.cast("sunlance", { aim: client.view.get(other.me).get(Position) }));
      assert.equal(health(match.world, other.me) < 500, hits);
    }
  });

  it("lets led fireballs hit at 200 ms, and bursts them on the victim on the shooter's screen and an onlooker's", () => {
    const { hits, onShooter, onOnlooker } = ledShots({ latency: 200, shots: 20 });
    assert.ok(hits >= 12, `${hits} of 20 hit`);
    assert.deepEqual([onShooter, onOnlooker.away], [{ bursts: hits, away: 0 }, 0]);
  });

  it("takes a foe's totem off the screen in the frame in which its burst hurts the player", () => {
    const { match, client, other } = settled({}, 2, arena as any) as any;
    match.world.set(client.me, Position, { x: -2, y: 0 });
    match.world.set(other.me, Position, { x: 6, y: 0 });
    match.advance(500);
    void other.cast("storm_totem", { aim: { x: 0, y: 0 } });
    const frames = Array.from({ length: 7 * 60 }, () => {
      match.advance(1000 / 60);
      client.view.update();
      return `${client.view.query(Totem).length} ${client.view.me.get(Health).current}`;
    });
    assert.deepEqual([...new Set(frames)], ["0 500", "1 470", "0 410"]);
  });

  it("starts to drag a hooked foe on the shooter's screen within 100 ms of the hit, and never by a jump", () => {
    const { match, client, other } = settled({}, 2, arena as any) as any;
    match.world.set(client.me, Position, { x: -5, y: 0 });
    match.world.set(other.me, Position, { x: 4, y: 0 });
    match.advance(1000);
    let hit = false;
    client.onEffect(spellEffects.Impact, () => (hit = true));
    void client.cast("grapnel", { aim: { x: 4, y: 0 } });
    const xs = Array.from({ length: 120 }, () => {
      match.advance(1000 / 60);
      client.view.update();
      return hit ? [client.view.get(other.me).get(Position).x] : [];
    }).flat();
    const steps = xs.slice(1).map((x, i) => xs[i] - x);
    assert.ok(xs.findIndex((x) => x < 3.9) < 6, `${xs}`);
    assert.ok(steps.every((step) => Math.abs(step) < 0.8) && xs.at(-1)! < -3.7, `${steps}`);
  });

  it("never shows a death that the server does not confirm", () => {
    const { match, client, other } = settled({}, 2, arena as any) as any;
    match.world.set(other.me, Health, { current: 10 });
    match.advance(500);
    const shown: unknown[] = [];
    client.onEffect(spellEffects.Died, ({ status }) => shown.push(status));
    client.on("tick", () => client.world.has(other.me, Dead) && shown.push("dead"));
    void client.cast("sunlance", { aim: match.world.get(other.me, Position) });
    match.advance(50);
    assert.equal(health(client.world, other.me), 0);
    match.world.set(other.me, Health, { current: 500 });
    match.advance(1000);
    assert.deepEqual([shown, health(match.world, other.me) < 500], [[], true]);
  });

  it("lets a late joiner see a spell finish as it began, though it was reloaded meanwhile", async () => {
    const folder = scratchFolder();
    const runes = (amount) => [{ type: "damage", amount, interval: 1, count: 4 }];
    writeFileSync(join(folder, "rot.json"), JSON.stringify({ name: "Rot", runes: runes(10) }));
    const match = new TestMatch(arena, { latency: 100, spells: [folder] });
    const early = match.join();
    await match.settle(early.cast("rot", { targets: [early.me] }));
    await match.settle(
      match.server.issue(spellCommands.load, { spells: [{ id: "rot", name: "Rot", runes: runes(99) }] }),
    );
    const late = match.join();
    match.advance(500);
    const rollbacks = rollbacksOf(late);
    match.advance(4000);
    // The one surprise is that the server drops the old version.
    const surprises = rollbacks.flatMap(({ differences }) => differences.map(({ component }) => component));
    assert.deepEqual(
      [health(late.world, early.me), surprises, late.stats.desyncs],
      [460, ["SpellLibrary"], 0],
    );
  });

  it("lets a projectile that is in flight at a reload land as it began, on a client too", async () => {
    const { match, client, other } = settled({ latency: 0 }, 2, arena as any) as any;
    match.world.set(other.me, Position, { x: -11, y: 0 });
    await match.settle(client.cast("fireball", { targets: [other.me] }));
    await match.settle(
      match.server.issue(spellCommands.load, { spells: [{ id: "x", name: "X", runes: [] }] }),
    );
    match.advance(4000);
    assert.equal(health(client.world, other.me), 438);
  });

  it("counts a kill, refuses the dead, and brings them back whole", async () => {
    const { match, client, other } = settled({ latency: 0 }, 2, arena as any) as any;
    match.world.set(other.me, Health, { current: 5 });
    const { weapon } = client.world.get(client.me, Player);
    await match.settle(client.trigger(weapon, "Burning Aura", { targets: [other.me] }));
    assert.deepEqual(client.confirmed.get(client.me, Score), { kills: 1, deaths: 0 });
    assert.equal((await match.settle(other.cast("ward"))).reason, "dead");
    match.until(() => !other.confirmed.has(other.me, Dead));
    const sword = other.confirmed.get(other.me, Player).weapon;
    assert.deepEqual(
      [health(other.confirmed, other.me), enchantments.list(other.confirmed, sword).map(({ name }) => name)],
      [500, ["Burning Aura"]],
    );
  });

  it("has bots only when asked, and a winner when a round ends", async () => {
    const match = new TestMatch(arena);
    const client = match.join();
    const players = () => client.confirmed.query(Player).length;
    match.advance(1000);
    assert.equal(players(), 1);
    for (const count of [3, 0]) {
      await match.settle(client.send(setBots, { count }));
      match.until(() => players() === count + 1);
    }
    match.world.set(client.me, Score, { kills: 2 });
    match.world.setResource(Round, { endsAt: 0 });
    match.until(() => client.confirmed.getState(Phase) === "results");
    assert.equal(client.confirmed.getResource(Round)?.winner, client.me);
    match.until(() => client.confirmed.getResource(Round)?.number === 2, 15_000);
    assert.equal(client.confirmed.get(client.me, Score)?.kills, 0);
  });

  it("lets a light client's bot read the spells, and fight", () => {
    const match = new TestMatch(arena);
    const [client] = [1, 2].map(() => match.join({ bot: true, predict: false }));
    match.until(() => client.stats.commands.applied > 2);
  });
});
