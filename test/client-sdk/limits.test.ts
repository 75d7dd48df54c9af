import assert from "node:assert/strict";
import { TestMatch } from "../../loadtest/index.ts";
import { command, component, defineGame, field } from "../../shared/index.ts";

const Typing = component("Typing", { draft: field.string });
const Said = component("Said", { text: field.string });
const say = command("say", { text: field.string }, ({ world, player }, said) =>
  world.set(player, Said, said),
);
const note = command("note", { value: field.data<unknown>(null) }, () => {});
const game = defineGame({
  name: "chat",
  input: Typing,
  sync: [Said],
  commands: [say, note],
  onJoin: (world, { entity }) => world.insert(entity, Said),
});

describe("a client, at the limits of its server's messages", () => {
  it("sends every command that fits, and refuses the others itself", async () => {
    const match = new TestMatch(game, { latency: 50, limits: { messageBytes: 300 } });
    const client = match.join();
    const sizes: number[] = [];
    const send = client.link.send.bind(client.link);
    client.link.send = (frame) => (sizes.push(frame.length), send(frame));
    let said = "";
    for (let length = 240; length < 300; length++) {
      const text = "あ".repeat(80) + "a".repeat(length - 240);
      const outcome = await match.settle(client.send(say, { text }));
      if (outcome.ok) said = text;
      else assert.match(`${outcome.reason} ${outcome.message}`, /^malformed say: .* messageBytes is 300$/);
      assert.equal(client.world.get(client.me, Said)!.text, said);
    }
    assert.ok(Math.max(...sizes) >= 298 && client.stats.commands.sent < 60);
    assert.equal((await match.settle(client.send(say, { text: "still here" }))).ok, true);
  });

  it("reconnects with more unsettled commands than messageBytes has room to name", async () => {
    const match = new TestMatch(game, { limits: { messageBytes: 100 } });
    const client = match.join();
    client.drop(500);
    const sent = Array.from({ length: 110 }, (_, i) => client.send(say, { text: `${i}` }));
    const outcomes = await match.settle(Promise.all(sent));
    assert.deepEqual([client.status, outcomes.every(({ ok }) => ok)], ["connected", true]);
  });

  it("refuses a command that nests too deep", async () => {
    const match = new TestMatch(game, { limits: { messageDepth: 4 } });
    const client = match.join();
    const outcome = await match.settle(client.send(note, { value: [[[1]]] }));
    assert.equal(outcome.message, "note: the message nests deeper than 4 levels");
    assert.equal((await match.settle(client.send(note, { value: [[1]] }))).ok, true);
  });

  it("throws for an input that is too large, and holds the last one", () => {
    const match = new TestMatch(game);
    const client = match.join();
    client.setInput({ draft: "hello" });
    assert.throws(() => client.setInput({ draft: "あ".repeat(1400) }), /input: .* messageBytes is 4096/);
    match.advance(500);
    assert.deepEqual([client.status, match.world.get(client.me, Typing)], ["connected", { draft: "hello" }]);
  });
});
