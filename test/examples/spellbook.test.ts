import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import spellbook from "../../examples/spellbook/game/index.ts";
import { readSpells } from "../../server/spell-files/index.ts";
import { checkPayload } from "../../shared/game/command.ts";
import { EMPTY_FRAME } from "../../shared/game/frame.ts";
import { Simulation } from "../../shared/game/simulation.ts";
import { findSetup } from "../../shared/magic/library/setup.ts";
import { spellCommands, spells } from "../../shared/index.ts";
import { SCENES, stage } from "./spellbook-scenes.ts";

const LOAD = readSpells(spellbook, [])!;
const tickOf = (seconds: number) => Math.round(seconds * 60);

function begin(id: string) {
  const simulation = new Simulation(spellbook, { seed: 1, commands: [LOAD] });
  const joins = [{ sessionId: "me", options: { passives: [id] }, bot: false }];
  const [player] = simulation.step({ ...EMPTY_FRAME, joins }).joined;
  const { acts, checks } = SCENES[id](stage(simulation.world, player));
  const frames = new Map(
    acts.map(([seconds, act, payload], i) => {
      if (act === "input")
        return [
          tickOf(seconds),
          { ...EMPTY_FRAME, inputs: [{ player, values: { x: 0, y: 0, ...payload } }] },
        ];
      const type = spellCommands[act];
      const order = { player, id: i + 1, name: type.name, due: 0, payload: checkPayload(type, payload) };
      return [tickOf(seconds), { ...EMPTY_FRAME, orders: [order] }];
    }) as [number, any][],
  );
  const step = (tick: number) => simulation.step(frames.get(tick) ?? EMPTY_FRAME);
  return { world: simulation.world, player, checks, step, ticks: tickOf(checks.at(-1)![0]) + 1 };
}

describe("the spellbook", () => {
  it("has a scene for each of its abilities, and uses every rune but the plainest", () => {
    const files = readdirSync(new URL("../../examples/spellbook/spells", import.meta.url));
    assert.deepEqual(Object.keys(SCENES).sort(), files.map((file) => file.replace(".spell", "")).sort());
    const text = JSON.stringify(LOAD.payload);
    const unused = [...findSetup(spellbook.definition)!.runes.keys()].filter(
      (type) => !text.includes(`"type":"${type}"`),
    );
    assert.deepEqual(unused, ["push", "chain", "beam", "chance"]);
  });

  it("fills in its descriptions for a level and for a caster", () => {
    const { world, player } = begin("jab");
    assert.deepEqual(
      [spells.describe(world, "cinder", { level: 3 }), spells.describe(world, "cinder", { caster: player })],
      [
        "Deals (100 + 0.6 × caster's power) fire damage, and burns for 12 a second.",
        "Deals 70 fire damage, and burns for 4 a second.",
      ],
    );
    for (const { id } of spells.list(world)) assert.doesNotMatch(spells.describe(world, id)!, /[{}]/);
  });

  for (const id of Object.keys(SCENES)) {
    it(`gives the numbers of ${id}, with or without a rollback at every tick`, () => {
      const straight = begin(id);
      const checksums = Array.from({ length: straight.ticks }, (_, tick) => {
        for (const outcome of straight.step(tick).outcomes)
          assert.equal(outcome?.ok, true, JSON.stringify(outcome));
        for (const [seconds, read, expected] of straight.checks)
          if (tickOf(seconds) === tick)
            assert.deepEqual({ seconds, got: read() }, { seconds, got: expected });
        return straight.world.checksum();
      });

      const { world, step, ticks } = begin(id);
      const snapshots = [world.snapshot()];
      for (let end = 1; end <= ticks; end++) {
        step(end - 1);
        const from = Math.max(0, end - 1 - (end % 5));
        world.restore(snapshots[from]);
        for (let tick = from; tick < end; tick++) {
          step(tick);
          assert.equal(world.checksum(), checksums[tick], `tick ${tick}`);
          snapshots[tick + 1] = world.snapshot();
        }
      }
    });
  }
});
