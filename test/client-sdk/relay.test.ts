import assert from "node:assert/strict";
import { TestMatch } from "../../loadtest/index.ts";
import { component, defineGame, field, query, sync, system, write } from "../../shared/index.ts";

const Pad = component("Pad", { punch: field.bool, target: field.entity });
const Swing = component("Swing", { frame: field.u8 });
const Hidden = component("Hidden");
const swing = system("swing", { all: query({ move: write(Swing), pad: Pad }) }, ({ all }) => {
  for (const { move, pad } of all) if (move.frame || pad.punch) move.frame = (move.frame + 1) % 30;
});
const duel = (more = {}) =>
  defineGame({
    name: "duel",
    input: Pad,
    sync: [Swing],
    predict: "all",
    patchRate: 60,
    relayInputs: true,
    build: (world) => void world.addSystems("update", swing),
    onJoin: (world, { entity }) => world.insert(entity, Swing),
    ...more,
  });

/** The mean frames of the other's swing that a 20 ms player and a 150 ms player never draw. */
function framesLost(game, inputDelay = 0) {
  const match = new TestMatch(game);
  const both = [match.join({ latency: 20, inputDelay }), match.join({ latency: 150 })];
  match.advance(5000);
  const lost = both.map((watcher, i) => {
    const attacker = both[1 - i];
    let sum = 0;
    for (let n = 0; n < 10; n++) {
      let first = 0;
      attacker.setInput({ punch: true });
      for (let frame = 0; frame < 50; frame++) {
        match.advance(16.9);
        if (frame === 3) attacker.setInput({ punch: false });
        watcher.view.update();
        first ||= watcher.view.get(attacker.me)!.get(Swing)!.frame;
      }
      sum += first - 1;
    }
    return sum / 10;
  });
  for (const { stats } of both) assert.equal(stats.desyncs, 0);
  return lost;
}

describe("relayed inputs", () => {
  it("let a near player's input delay help the far one", () => {
    const [without, delayed] = [0, 6].map((delay) => framesLost(duel(), delay)[1]);
    assert.ok(without - delayed >= 5, `the far player lost ${without} frames, and then ${delayed}`);
    assert.ok(framesLost(duel({ relayInputs: false }), 6)[1] > 8, "they help with no relay");
  });

  it("are evened out, as far as the game allows", () => {
    const [near, far] = framesLost(duel({ evenLatency: 0.1 }));
    assert.ok(Math.abs(near - far) <= 1 && far < 6.5, `they lose ${near} and ${far} frames`);
    const [limited] = framesLost(duel({ evenLatency: 0.02 }));
    assert.ok(limited < near - 2, `the near player loses ${limited} frames`);
    assert.throws(() => duel({ evenLatency: 0.1, relayInputs: false }), /needs relayInputs/);
  });

  it("reach only those who see the player, and all that its input names", () => {
    const heard = (more, hide: "player" | "target" | "nothing") => {
      const visible = (world, _viewer, entity) => !world.has(entity, Hidden);
      const match = new TestMatch(duel({ visible, ...more }));
      const [ada, bo] = [match.join({ inputDelay: 20 }), match.join()];
      const target = match.world.spawn(Swing);
      if (hide !== "nothing") match.world.insert(hide === "player" ? ada.me : target, Hidden);
      match.advance(500);
      let count = 0;
      bo.engine.unsettled.relayed.add = () => (count++, Infinity);
      ada.setInput({ target });
      match.advance(100);
      return count;
    };
    const own = { sync: [Swing, sync(Pad, { to: "owner" })] };
    assert.deepEqual(
      [heard({}, "nothing"), heard({}, "player"), heard({}, "target"), heard(own, "nothing")],
      [1, 0, 0, 0],
    );
  });
});
