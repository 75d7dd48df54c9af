import fc from "fast-check";
import assert from "node:assert/strict";
import crypto from "node:crypto";
import { syncBuiltinESMExports } from "node:module";
import { TestMatch } from "../../../loadtest/index.ts";
import { mapRecordEntities } from "../../../shared/ecs/fields/entity-references.ts";
import { Roll, SecretSeed } from "../../../shared/ecs/schedule/random.ts";
import { Cause, ChildOf, Owner, spellEffects, spells } from "../../../shared/index.ts";
import { hear } from "../../client-sdk/watching.ts";
import { Body, Deck, draw, Drift, Halo, Hand, Hat, Health, horn, LASTING, lock } from "./secrets-game.ts";
import { Position, secrets, stealth, Stealthed, Team } from "./secrets-game.ts";

// Two matches play the same steps, and differ in all that is drawn from `secret`. The watched player stands at the
// origin. Hidden things are 60 to 90 units to its right. With `fates`, the secret also decides which of them exist.

const STEPS = {
  "name a hidden entity"({ me, ghosts, note }) {
    for (const target of ghosts) {
      me.setInput({ target });
      note(me.send(lock, { target }), me.cast("poison", { targets: [target] }), me.trigger(target, "Aura"));
    }
  },
  "a hidden player acts"({ rival, ghosts, secret }) {
    rival.setInput({ target: secret.pick(ghosts), lean: secret.float() });
    void rival.send(horn, { at: secret.pick(ghosts) });
    void rival.send(draw, {});
  },
  "a hidden player casts"({ rival, secret, fates }) {
    for (let n = fates ? secret.int(0, 3) : 1; n > 0; n--)
      void rival.cast(fates ? secret.pick(["imp", "arrow", "mortar"]) : "imp", {
        aim: { x: 200, y: secret.float() },
      });
  },
  "a passenger draws a card": ({ rider }) => void rider.send(draw, {}),
  "a hidden entity walks into view"({ world, match, lurk }) {
    const entity = lurk();
    match.advance(300);
    world.remove(entity, Drift);
    world.set(entity, Position, { x: 0, y: -9 });
    match.advance(300);
    world.despawn(entity);
  },
  "a hidden caster teleports into view"({ world, match, lurk }) {
    const entity = lurk();
    world.remove(entity, Drift);
    world.set(entity, Position, { y: -8 });
    spells.cast(world, entity, "blink", { aim: { x: 0, y: -8 } });
    match.advance(200);
    world.despawn(entity);
  },
  "a hidden caster strikes what is seen": ({ world, lurk, rider }) =>
    spells.cast(world, lurk(), "arc", { targets: [rider.me] }),
  "a hidden caster despawns with its arrow in flight"({ world, lurk }) {
    const entity = lurk();
    spells.cast(world, entity, "arrow", { aim: { x: 200, y: 0 } });
    world.despawn(entity);
  },
  "a beam stops at a hidden body"({ world, me, lurk, note }) {
    world.set(lurk(), Position, { y: 0 });
    note(me.cast("ray", { aim: { x: 1, y: 0 } }));
  },
  "an aura reaches hidden bodies": ({ match, me, note }) => {
    note(me.cast("aura"));
    // It must end before the next step, or what it has hurt could come into view.
    match.advance(400);
  },
  ...Object.fromEntries(
    Object.keys(LASTING).map((spell) => [
      `the target of ${spell} goes out of sight`,
      ({ world, match, me, note, far, secret, fates }) => {
        const prey = world.spawn(Body, Position({ y: 4 }));
        match.advance(100);
        me.setInput({ target: prey });
        note(me.cast(spell, { targets: [prey] }));
        match.advance(250);
        world.set(prey, Position, far());
        if (fates ? secret.chance(0.5) : spell === "bomb") world.despawn(prey);
        match.advance(500);
      },
    ]),
  ),
};

/** All that reaches a client. Entities are named in the order in which it first hears of them. */
function record(game, client) {
  const heard = { bytes: [] as string[], states: [] as unknown[], effects: [] as any[] };
  const names = new Map<number, string>();
  let uncaused = 0;
  const name = (entity) => {
    if (!names.has(entity)) names.set(entity, client.confirmed.get(entity, Cause)?.path ?? `#${uncaused++}`);
    return names.get(entity);
  };
  // The cause of what a monster casts starts with the monster's id.
  const text = (fields, values) =>
    JSON.stringify(mapRecordEntities(fields, values, name)).replace(/"\w*@/g, '"@');
  client.link.onFrame = (frame) => heard.bytes.push(Buffer.from(frame).toString("hex"));
  client.on("patch", () => {
    const world = client.confirmed;
    const rows = game.synced.flatMap(({ type }: any) =>
      type.kind === "resource"
        ? []
        : world
            .query(type)
            .map((entity) => `${name(entity)} ${type.name} ${text(type.fields, world.get(entity, type))}`),
    );
    heard.states.push([world.tick, rows.sort()]);
  });
  for (const type of game.effects) {
    client.onEffect(type, ({ status, entity, data, tick }) => {
      if (status === "confirmed")
        heard.effects.push([type.name, tick, entity && name(entity), text(type.fields, data)]);
    });
  }
  return { ...heard, names };
}

/** More props in sight than the budget has room for, and nearer than those, prowlers that must take none of it. */
function crowd(world, secret, fates) {
  for (let i = 0; i < 14; i++) world.spawn(Position({ x: -12 - i / 2, y: -1 }));
  const near = () => Position({ x: secret.range(-3, 3), y: secret.range(-3, 3) });
  const prowl = () =>
    world.spawn(near(), Drift({ x: secret.range(-0.05, 0.05) }), Team({ side: 1 }), Stealthed);
  for (const prowler of Array.from({ length: 8 }, prowl))
    if (fates && secret.chance(0.5)) world.despawn(prowler);
}

const { randomBytes } = crypto;

function setRandomBytes(source) {
  crypto.randomBytes = source;
  syncBuiltinESMExports();
}

async function play(game, steps, seed, fates) {
  // A welcome holds the seat's own random secret, which must not make the bytes differ.
  let draws = 0;
  setRandomBytes((size) => Buffer.alloc(size, ++draws));
  const match = new TestMatch(game, { latency: 50 });
  const { world } = match;
  const secret = new Roll(seed, []);
  const [me, rider, rival] = [match.join(), match.join({ predict: false }), match.join({ predict: false })];
  const far = () => ({ x: secret.range(60, 90), y: secret.range(-20, 20) });
  const lurkers: number[] = [];
  const lurk = () => {
    lurkers.push(world.spawn(Body, Position(far()), Drift({ x: secret.range(-0.01, 0.01) })));
    return lurkers.at(-1)!;
  };

  world.insertResource(Deck({ top: secret.int(0, 99) }), SecretSeed({ value: secret.int(1, 2 ** 32) }));
  world.set(rival.me, Position, far());
  world.insert(rider.me, ChildOf({ parent: world.spawn(Position({ x: -5 }), Owner({ player: me.me })) }));
  if (game === stealth) crowd(world, secret, fates);
  const ghosts = [lurk(), lurk(), lurk()];
  for (const ghost of ghosts) {
    world.set(ghost, Health, { current: secret.int(1e5, 1e6) });
    world.spawn(
      Hat({ size: secret.int(0, 999) }),
      Hand({ note: `${secret.float()}` }),
      ChildOf({ parent: ghost }),
    );
    world.spawn(Halo({ host: ghost, glow: secret.int(0, 999) }));
  }
  if (fates) for (const ghost of ghosts) if (secret.chance(0.5)) world.set(ghost, Health, { current: 0 });
  if (fates) world.despawn(world.query(Halo)[seed % 3]);
  if (fates) world.despawn(ghosts[seed % 3]);

  const [mine, rivals] = [record(game, me), record(game, rival)];
  const outcomes: Promise<unknown>[] = [];
  const note = (...promises) => outcomes.push(...promises);
  for (const step of steps) {
    STEPS[step]({ match, world, me, rider, rival, ghosts, secret, fates, far, lurk, note });
    match.advance(600);
  }
  // The first state that a connection gets must be as discreet as its patches.
  me.drop();
  match.advance(500);
  assert.equal(me.stats.desyncs, 0);
  const ids = `${lurkers} ${[...mine.names.keys()]}`;
  return { ...mine, ids, outcomes: await Promise.all(outcomes), rivals: rivals.states };
}

/** Compares item by item, so that a failure shows the first difference and not two whole matches. */
function assertSame(a, b, part) {
  a[part].forEach((item, i) => assert.deepEqual(item, b[part][i]));
  assert.equal(a[part].length, b[part].length);
}

describe("two matches that differ only in what a client may not see", () => {
  afterEach(() => setRandomBytes(randomBytes));
  const all = Object.keys(STEPS);
  const check = (game, fates, parts, numRuns = 2) => {
    const steps = fc.shuffledSubarray(all, { minLength: all.length });
    const property = fc.asyncProperty(steps, fc.nat(), async (order, seed) => {
      const [a, b] = [await play(game, order, seed, fates), await play(game, order, seed + 1, fates)];
      for (const part of parts) {
        // A projectile flies longer to a further target, so now and then the slots are reused in another order.
        if (part === "bytes") fc.pre(a.ids === b.ids);
        assertSame(a, b, part);
      }
      assert.notDeepEqual(a.rivals, b.rivals);
      const kinds = new Set(a.effects.map(([kind]) => kind));
      for (const kind of ["Horn", "Blast", "Beam", "Arc", "Teleported", "Impact"])
        assert.ok(kinds.has(kind), kind);
    });
    return fc.assert(property, { seed: 11, numRuns, endOnFailure: true });
  };

  it("send it the very same bytes, if the same entities exist", () =>
    check(secrets, false, ["effects", "states", "outcomes", "bytes"]));

  it("send it the same state, effects and outcomes up to ids, whichever hidden entities live or die", () =>
    check(secrets, true, ["effects", "states", "outcomes"]));

  it("do both with teams, a game's own rule, a margin and a budget", async () => {
    await check(stealth, false, ["effects", "states", "outcomes", "bytes"], 1);
    await check(stealth, true, ["effects", "states", "outcomes"], 1);
  });
});

describe("a spell whose target goes out of sight", () => {
  const hits = (spell) => {
    const match = new TestMatch(secrets);
    const [{ world }, me] = [match, match.join()];
    const prey = world.spawn(Body, Position({ y: 4 }));
    const blasts = hear(me, spellEffects.Blast);
    match.advance(100);
    void me.cast(spell, { targets: [prey] });
    match.advance(250);
    world.set(prey, Position, { y: 70 });
    match.advance(1500);
    return {
      hits: 1e6 - world.get(prey, Health)!.current,
      blasts: blasts.filter(({ status }) => status === "confirmed"),
    };
  };

  it("goes on hitting it, and shows the caster only what came before", () => {
    assert.equal(hits("poison").hits, 8);
    const mortar = hits("mortar");
    assert.deepEqual([mortar.hits, mortar.blasts.map(({ data }) => data.y)], [8, [4, 4, 4]]);
  });

  it("is interrupted if it is still being cast, as for a dead target", () => {
    assert.equal(hits("slow").hits, 0);
  });
});
