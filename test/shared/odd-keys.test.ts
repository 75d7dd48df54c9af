import fc from "fast-check";
import { pack } from "msgpackr";
import assert from "node:assert/strict";
import { TestMatch } from "../../loadtest/index.ts";
import { command, component, defineGame, effect, field, raise } from "../../shared/index.ts";
import { COMMAND } from "../../shared/protocol/packets.ts";
import { packPlain, unpackPlain } from "../../shared/protocol/plain-pack.ts";
import { hear } from "../client-sdk/watching.ts";
import { authorityOf } from "../server/authority/stock-client.ts";

const ODD = [...Object.getOwnPropertyNames(Object.prototype), "toJSON", "then", "length", "", "0", "é"];
const text = (value) => JSON.stringify(value);
const { data } = fc.letrec((tie) => ({
  data: fc.oneof(
    { maxDepth: 3 },
    fc.oneof(fc.integer(), fc.constantFrom(null, true, "text", 0.1)),
    fc.array(tie("data"), { maxLength: 2 }),
    fc.array(fc.tuple(fc.constantFrom(...ODD), tie("data")), { maxLength: 4 }).map(Object.fromEntries),
  ),
}));

const extra = field.data<unknown>(null);
const Note = component("Note", { extra });
const Held = component("Held", { extra });
const Emote = effect("Emote", { extra });
const emote = command("emote", { extra }, ({ world, player }, payload) => {
  world.insert(player, Note(payload));
  raise(world, Emote(payload), { entity: player });
});
const game = defineGame({
  name: "keys",
  input: Held,
  sync: [Note],
  commands: [emote],
  effects: [Emote],
  onJoin() {},
});

describe("data with any keys", () => {
  it("is unpacked as it was packed, and ordinary data has msgpackr's own bytes", () => {
    const property = fc.property(data, (value) => {
      assert.equal(text(unpackPlain(packPlain(value))), text(value));
    });
    fc.assert(property, { seed: 1, numRuns: 500 });
    const ordinary = [1, "two", [3.5, null]];
    assert.deepEqual([...packPlain(ordinary)], [...pack(ordinary)]);
  });

  it("arrives whole as a command, an input, state and an effect, and checksums agree", () => {
    const match = new TestMatch(game);
    const [sender, other] = [match.join(), match.join({ predict: false })];
    const events = hear(other, Emote);
    const all = Object.fromEntries(ODD.map((key) => [key, { [key]: 1 }]));
    for (const value of [all, ...fc.sample(data, { seed: 2, numRuns: 30 })]) {
      void sender.send(emote, { extra: value });
      sender.setInput({ extra: value });
      match.advance(value === all ? 1200 : 200);
      const arrived = [match.world, other.confirmed].flatMap((world) =>
        [Note, Held].map((type) => world.get(sender.me, type)!.extra),
      );
      assert.deepEqual([...arrived, events.pop().data.extra].map(text), Array(5).fill(text(value)));
    }
    assert.deepEqual([other.stats.checks > 3, other.stats.desyncs], [true, 0]);
  });

  it("is stored as UTF-8 can carry it, with half a surrogate pair in a key replaced", () => {
    assert.deepEqual(Emote({ extra: { "\ud800": 1 } }).data.extra, { "\ufffd": 1 });
  });

  it("is refused as malformed in place of a command's name", () => {
    const { join, run, logged } = authorityOf(game);
    const client = join();
    client.packet(COMMAND, 0, 1, 0, { toString: 1, valueOf: 1 }, {}, null, null);
    run();
    assert.deepEqual([client.outcomes.map(({ reason }) => reason), logged], [["malformed"], []]);
  });
});
