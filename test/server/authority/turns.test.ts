import assert from "node:assert/strict";
import { Writable } from "node:stream";
import { TestMatch } from "../../../loadtest/index.ts";
import { synctest } from "../../../loadtest/synctest/synctest.ts";
import { Recorder } from "../../../server/recording/recorder.ts";
import { Recording } from "../../../server/recording/recording.ts";
import { verify } from "../../../server/recording/verify.ts";
import { command, component, defineGame, field, refuse, resource } from "../../../shared/index.ts";
import { Bullet, Gun, Paid, pay, Position, shoot, skirmish, Wallet } from "../../skirmish.ts";

const Away = component("Away");
const pause = command(
  "pause",
  { on: field.bool },
  ({ world }, { on }) => void (world.time.virtual.paused = on),
);
const tap = command("tap", {}, () => {}, { expires: 1 });
const duel = (more = {}) =>
  skirmish({
    sync: [...skirmish().definition.sync!, Away],
    commands: [shoot, pay, pause, tap],
    onDrop: (world, { entity }) => world.insert(entity, Away),
    onReturn: (world, { entity }) => world.remove(entity, Away),
    ...more,
  });

function started(game = duel(), options = {}) {
  const match = new TestMatch(game, { latency: 100, ...options });
  const [ada, bo] = [match.join(), match.join()];
  match.advance(1000);
  return { match, ada, bo };
}

describe("a drop", () => {
  it("is seen by the game and by hooks, and so is the return, or else the leave", () => {
    const heard: string[] = [];
    const note =
      (name) =>
      (match, { entity, connected }) =>
        void heard.push(`${name} ${connected} ${match.world.has(entity, Away)}`);
    const hooks = { onDropped: note("dropped"), onReturned: note("returned"), onLeft: note("left") };
    const { match, ada, bo } = started(duel(), { hooks, limits: { reconnectSeconds: 2 } });
    ada.drop(1000);
    match.advance(500);
    assert.equal(bo.confirmed.has(ada.me, Away), true);
    assert.deepEqual(JSON.parse(JSON.stringify(match.server.players)), [
      { sessionId: ada.sessionId, entity: ada.me, bot: false, connected: false },
      { sessionId: bo.sessionId, entity: bo.me, bot: false, connected: true },
    ]);
    match.advance(1500);
    ada.drop(Infinity);
    match.advance(2500);
    assert.deepEqual(heard, [
      "dropped false true",
      "returned true false",
      "dropped false true",
      "left false true",
    ]);
    assert.equal(ada.closed?.code, 4003);
  });

  it("ends in a new client, whose input and commands count at once", async () => {
    const { match, ada } = started();
    for (let i = 0; i < 20; i++) {
      ada.setInput({ y: i % 2 });
      match.advance(40);
    }
    void ada.send(pay, { coin: 1 });
    match.advance(60);
    ada.closePage();
    const back = match.join({ seat: ada.seat });
    match.advance(1000);
    const { corrections } = back.stats;
    back.setInput({ x: 1 });
    assert.equal((await match.settle(back.send(pay, { coin: 2 }))).ok, true);
    match.advance(500);
    assert.deepEqual(match.world.get(ada.me, Wallet)!.coins, [1, 2]);
    assert.deepEqual([back.stats.corrections, back.stats.commands.duplicated], [corrections, 0]);
  });
});

describe("a paused match", () => {
  it("stands at one tick on every side, takes commands, joins and reconnects, and goes on", async () => {
    const { match, ada, bo } = started();
    const paid: string[] = [];
    bo.onEffect(Paid, ({ status }) => paid.push(status));
    void ada.send(shoot, { speed: -0.1 });
    const { tick } = (await match.settle(ada.send(pause, { on: true }))) as any;
    match.advance(300);
    const bullet = (world) => world.get(world.query(Bullet)[0], Position).x;
    const x = bullet(match.world);
    ada.drop(500);
    match.advance(8000);
    const late = match.join();
    assert.deepEqual(await match.settle(bo.send(pay, { coin: 5 })), { id: 1, ok: true, tick });
    // It would wait for a cooldown that cannot end, and hold up the command that ends the pause.
    match.world.set(ada.me, Gun, { readyAt: tick + 1 });
    assert.equal(((await match.settle(ada.send(shoot, {}))) as any).reason, "cooldown");
    match.advance(200);
    for (const { status, world, view, stats } of [ada, bo, late]) {
      view.update();
      assert.deepEqual(
        [status, world.tick, world.time.virtual.paused, bullet(world)],
        ["paused", tick, true, x],
      );
      assert.equal(stats.desyncs, 0);
    }
    assert.deepEqual([bo.view.me!.get(Wallet)!.coins, paid, bo.stats.reconnects], [[5], ["confirmed"], 0]);

    void bo.send(pause, { on: false });
    match.advance(1200);
    assert.ok(Math.abs(match.world.tick - tick - 68) < 5, "the paused time was made up, or more was lost");
    assert.deepEqual(
      [ada.status, ada.world.time.virtual.paused, ada.stats.lead > 5],
      ["connected", false, true],
    );
  });

  it("is not paused by a command that is refused", async () => {
    const sly = command("sly", {}, ({ world }) => ((world.time.virtual.paused = true), refuse("no", "No.")));
    const { match, ada } = started(duel({ commands: [sly] }));
    await match.settle(ada.send(sly, {}));
    assert.deepEqual([match.world.time.virtual.paused, ada.status], [false, "connected"]);
  });

  it("replays, with its drops, returns and shuffled commands, and passes the sync test", async () => {
    const game = duel({ commandOrder: "shuffled" });
    const match = new TestMatch(game, { latency: 60 });
    const chunks: Buffer[] = [];
    const stream = new Writable({ write: (chunk, _, done) => (chunks.push(chunk), done()) });
    const recorder = new Recorder(match.authority, stream, console);
    const [ada, bo] = [match.join({ bot: true }), match.join({ bot: true })];
    for (const on of [true, false, true, false]) {
      await match.settle(ada.send(pause, { on }));
      bo.drop(300);
      await match.settle(bo.send(pay, { coin: 3 }));
      match.advance(700);
    }
    match.server.end();
    await recorder.done;
    const bytes = Buffer.concat(chunks);
    assert.deepEqual(verify(game, new Recording(bytes)), {});
    assert.match(verify(duel({ onDrop() {} }), new Recording(bytes)).difference!.message, /Away/);
    assert.equal(bytes.includes(ada.seat.split(":")[1]), false);
    assert.equal(synctest(duel({ bot: undefined }), { ticks: 120, seed: 1 }).fault, undefined);
  });
});

describe("a command that expires", () => {
  for (const [how, delay] of Object.entries({
    "a drop": (client, ms) => client.drop(ms),
    "a stall": (client, ms) => client.stall(ms),
  })) {
    for (const on of [false, true]) {
      it(`is refused after ${how} that outlasts it${on ? ", in a pause too" : ""}`, async () => {
        const { match, ada } = started();
        await match.settle(ada.send(pause, { on }));
        const reasons: unknown[] = [];
        for (const ms of [700, 1500]) {
          match.advance(1000);
          delay(ada, ms);
          reasons.push(((await match.settle(ada.send(tap, {}))) as any).reason);
        }
        assert.deepEqual(reasons, [undefined, "expired"]);
      });
    }
  }

  it("takes a number of seconds above 0", () => {
    for (const expires of [0, -1, NaN, "2"])
      assert.throws(() => command("tap", {}, () => {}, { expires } as any), /"expires" of tap/);
  });
});

describe("a command that is not predicted", () => {
  const Deck = resource("Deck", { cards: field.list(field.u8).default([3, 4, 5]) });
  const Hand = component("Hand", { card: field.u8 });
  const drawing = (options) => {
    const draw = command(
      "draw",
      {},
      ({ world, player }) => {
        const cards = world.getResource(Deck)?.cards ?? [0];
        world.set(player, Hand, { card: world.random.secretRoll("draw").pick(cards) });
      },
      options,
    );
    const game = defineGame({
      name: "cards",
      sync: [Hand],
      commands: [draw],
      onJoin: (world, { entity }) => (world.insertResource(Deck), world.insert(entity, Hand({ card: 9 }))),
    });
    const { match, ada } = started(game);
    const warnings: string[] = [];
    ada.world.onWarning = (message) => void warnings.push(message);
    const shown = new Set<number>();
    for (let i = 0; i < 2; i++) {
      void ada.send(draw, {});
      assert.equal(ada.isPending(draw), true);
      match.until(() => (shown.add(ada.world.get(ada.me, Hand)!.card), !ada.isPending(draw)));
    }
    return { warnings, guessed: shown.has(0), game };
  };

  it("shows no guess, and is pending until its outcome", () => {
    const { warnings, guessed, game } = drawing({ predict: false });
    assert.deepEqual([warnings, guessed], [[], false]);
    assert.equal(synctest(game, { ticks: 120, seed: 1 }).fault, undefined);
  });

  it("is advised once, to a command that makes a secret roll and does not say", () => {
    const { warnings, guessed } = drawing({});
    assert.deepEqual([warnings.length, guessed], [1, true]);
    assert.match(warnings[0], /draw uses secretRoll.*predict: false/);
    assert.deepEqual(drawing({ predict: true }).warnings, []);
  });
});

describe("a shuffled order of commands", () => {
  const Log = resource("Log", { order: field.list(field.int) });
  const note = command("note", { n: field.int }, ({ world }, { n }) =>
    world.setResource(Log, { order: [...world.getResource(Log)!.order, n] }),
  );
  const orders = (seed: number) => {
    const game = defineGame({ name: "snap", commandOrder: "shuffled", commands: [note], onJoin() {} });
    const match = new TestMatch(game, { seed });
    const players = [match.join(), match.join(), match.join()];
    return Array.from({ length: 600 }, () => {
      match.world.insertResource(Log);
      players.forEach(({ me }, i) =>
        [1, 2].forEach((k) => match.server.issue(note, { n: 10 * (i + 1) + k }, me)),
      );
      void match.server.issue(note, { n: 0 });
      match.advance(1000 / 60 + 0.001);
      return match.world.getResource(Log)!.order.join();
    });
  };

  it("gives each order of players about equally often, by the seed, with the server first", () => {
    const all = orders(1);
    const kinds = [...new Set(all)];
    assert.equal(kinds.length, 6);
    for (const kind of kinds) {
      assert.match(kind, /^0(,(\d)1,\2(?:2)){3}$/);
      assert.ok(Math.abs(all.filter((each) => each === kind).length - 100) < 35, `${kind} is favoured`);
    }
    assert.deepEqual(orders(1), all);
    assert.notDeepEqual(orders(2), all);
  });
});
