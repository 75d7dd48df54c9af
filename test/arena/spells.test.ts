import assert from "node:assert/strict";
import { BURNING_AURA } from "../../arena/combat.ts";
import arena, { Health, Player, Position } from "../../arena/index.ts";
import { readSpells } from "../../server/spell-files/index.ts";
import { checkPayload } from "../../shared/game/command.ts";
import { EMPTY_FRAME } from "../../shared/game/frame.ts";
import { Simulation } from "../../shared/game/simulation.ts";
import { spellCommands } from "../../shared/index.ts";

const LOAD = readSpells(arena, [])!;
const SPELLS: any[] = (LOAD.payload as any).spells;
/** Longer than any of them lasts. */
const LIFE = 450;

/** Three players close together. The first casts the spell, and later a fireball, and the second walks about. */
function scene(spell) {
  const simulation = new Simulation(arena, { seed: 3, commands: [LOAD] });
  const joins = ["a", "b", "c"].map((sessionId) => ({ sessionId, options: { name: "" }, bot: false }));
  const players = simulation.step({ ...EMPTY_FRAME, joins }).joined;
  const { world } = simulation;
  players.forEach((player, i) => world.insert(player, Position({ x: 3 * i }), Health({ current: 300 })));
  const [caster, foe] = players;
  const cast = (id: number, options) => ({
    ...EMPTY_FRAME,
    orders: [
      { player: caster, id, name: "cast", due: 0, payload: checkPayload(spellCommands.cast, options) },
    ],
  });
  const walk = (y: number) => ({ ...EMPTY_FRAME, inputs: [{ player: foe, values: { x: 0, y } }] });
  const frames = new Map<number, any>([
    [0, cast(1, { spell: spell.id, targets: spell.target === "self" ? [] : [foe] })],
    [130, cast(2, { spell: "fireball", targets: [foe] })],
    [150, walk(1)],
    [200, walk(-1)],
    [250, walk(0)],
  ]);
  return { world, step: (i: number) => simulation.step(frames.get(i) ?? EMPTY_FRAME) };
}

describe("the arena's spells", () => {
  it("use every kind of delivery and every trigger between them", () => {
    const text = JSON.stringify([SPELLS, BURNING_AURA]);
    const types = "projectile area chain beam summon teleport push status shield dispel chance".split(" ");
    assert.deepEqual(
      types.filter((type) => !text.includes(`"type":"${type}"`)),
      [],
    );
    for (const trigger of ["on_demand", "on_area", "on_cast", "on_despawn"])
      assert.ok(text.includes(trigger));
  });

  for (const spell of SPELLS) {
    it(`give the same checksums with a rollback at every tick of ${spell.name}, and leave nothing behind`, () => {
      const straight = scene(spell);
      const entities = straight.world.query().length;
      const checksums = Array.from({ length: LIFE }, (_, i) => {
        assert.ok(straight.step(i).outcomes.every((outcome) => outcome?.ok));
        return straight.world.checksum();
      });
      assert.equal(straight.world.query().length, entities);
      assert.equal(straight.world.query(Player).length, 3);

      const { world, step } = scene(spell);
      const snapshots = [world.snapshot()];
      for (let end = 1; end <= LIFE; end++) {
        step(end - 1);
        const from = Math.max(0, end - 1 - (end % 7));
        world.restore(snapshots[from]);
        for (let i = from; i < end; i++) {
          step(i);
          assert.equal(world.checksum(), checksums[i], `tick ${i}`);
          snapshots[i + 1] = world.snapshot();
        }
      }
    });
  }
});
