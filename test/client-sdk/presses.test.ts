import assert from "node:assert/strict";
import { TestMatch } from "../../loadtest/index.ts";
import {
  command,
  component,
  defineGame,
  field,
  interest,
  query,
  system,
  World,
  write,
} from "../../shared/index.ts";
import { Roll } from "../../shared/ecs/schedule/random.ts";

const Pad = component("Pad", {
  a: field.bool,
  b: field.bool,
  x: field.f32,
  yaw: field.f32,
  target: field.entity,
});
const Log = component("Log", {
  text: field.string,
  a: field.bool,
  b: field.bool,
  x: field.f32,
  aim: field.f32,
});
const Turret = component("Turret", { repaired: field.int });
const Place = component("Place", { x: field.f32, y: field.f32 });

const note = system("note", { all: query({ pad: Pad, log: write(Log) }), world: World }, ({ all, world }) => {
  for (const { pad, log } of all) {
    if (pad.a && !log.a) log.aim = pad.yaw;
    for (const key of ["a", "b", "x"] as const) {
      if (pad[key] !== log[key]) log.text += pad[key] ? key.toUpperCase() : key;
      (log as any)[key] = pad[key];
    }
    const turret = world.get(pad.target, Turret);
    if (turret) world.set(pad.target, Turret, { repaired: turret.repaired + 1 });
  }
});
const build = command(
  "build",
  { x: field.f32.default(0) },
  ({ spawn }, { x }) => void spawn(Turret, Place({ x })),
);

function joined(definition = {}, latency = 60) {
  const game = defineGame({
    name: "pads",
    input: Pad,
    sync: [Log, Turret, Place],
    commands: [build],
    build: (world) => world.addSystems("update", note),
    onJoin: (world, { entity }) => world.insert(entity, Log, Place),
    ...definition,
  });
  const match = new TestMatch(game, { latency });
  const client = match.join();
  match.advance(2000);
  return { match, client, log: () => match.world.get(client.me, Log)! };
}

describe("a press", () => {
  for (const tickRate of [10, 30, 60, 128]) {
    it(`counts once and in order at ${tickRate} ticks a second, through stalls and under a moving mouse`, () => {
      const { match, client, log } = joined({ tickRate });
      const roll = new Roll(tickRate, ["presses"]);
      const held = { a: false, b: false, x: false };
      let expected = "";
      for (let burst = 0; burst < 12; burst++) {
        if (roll.chance(0.5)) client.stall(200);
        for (let step = 0; step < 6; step++) {
          const key = roll.pick(["a", "b", "x"] as const)!;
          const down = (held[key] = !held[key]);
          expected += down ? key.toUpperCase() : key;
          client.setInput({ yaw: roll.range(1, 3) });
          client.setInput({ [key]: key === "x" ? Number(down) : down });
          match.advance(roll.pick([0, 1, 4, 30])!);
        }
        match.advance(1200);
      }
      assert.deepEqual([log().text, client.world.get(client.me, Log)!.text], [expected, expected]);
    });
  }

  it("keeps the aim that it was made with, and is never taken back on the player's screen", () => {
    const { match, client, log } = joined();
    client.stall(200);
    const shown: string[] = [];
    client.on("tick", () => shown.push(client.world.get(client.me, Log)!.text));
    for (let step = 1; step <= 40; step++) {
      client.setInput({ yaw: 1 + step / 64, a: step === 5 });
      match.advance(4);
    }
    match.advance(1000);
    assert.deepEqual([log().text, log().aim], ["Aa", 1 + 5 / 64]);
    assert.deepEqual(shown, shown.toSorted(), "the text only grows");
  });

  it("leaves no delay behind a stall, and a mouse or a trembling stick makes none", () => {
    const { match, client } = joined();
    client.stall(200);
    for (let step = 1; step <= 600; step++) {
      client.setInput({ yaw: step / 1024, x: (step % 3) / 256 - 1 / 256, a: step > 20 && step < 60 });
      match.advance(1);
    }
    match.advance(30 + 4 * 17);
    assert.equal(match.world.get(client.me, Pad)!.yaw, 600 / 1024);
  });
});

describe("a predicted spawn in an input", () => {
  for (const waitMs of [20, 100, 3000]) {
    it(`names the server's entity when it is picked after ${waitMs} ms`, () => {
      const { match, client } = joined({}, 200);
      void client.send(build, {});
      match.until(() => client.world.query(Turret).length > 0);
      const [id] = client.world.query(Turret);
      match.advance(waitMs);
      client.setInput({ target: id });
      const due = client.engine.dueTick();
      match.advance(500);
      client.setInput({ yaw: 1 });
      match.advance(500);
      const repairs = (world) => world.get(world.query(Turret)[0], Turret).repaired - (world.tick - due + 1);
      assert.deepEqual([repairs(match.world), repairs(client.world)], [0, 0]);
    });
  }

  it("names nothing while it is hidden from the player", () => {
    const { match, client } = joined({ visible: interest.radius(Place, 10) }, 200);
    void client.send(build, { x: 50 });
    match.until(() => client.world.query(Turret).length > 0);
    client.setInput({ target: client.world.query(Turret)[0] });
    match.advance(1000);
    assert.equal(match.world.get(match.world.query(Turret)[0], Turret)!.repaired, 0);
  });
});
