import assert from "node:assert/strict";
import {
  castRule,
  command,
  component,
  field,
  interest,
  lagCompensated,
  magic,
  rewind,
  rune,
  runeField,
  seenTickOf,
  spellCommands,
  spellEffects,
  standardRunes,
  sync,
  hadSince,
} from "../../../shared/index.ts";
import { fieldGame, filmed, Position } from "../../client-sdk/field.ts";

const Health = component("Health", { current: field.f32.default(100), max: field.f32.default(100) });
const Dead = component("Dead");
const hurt = [{ type: "damage", amount: 10 }];
const stab = rune("stab", {
  fields: { lag_compensated: runeField.lagCompensated, runes: runeField.runes },
  run: (context, { runes }) =>
    context.run(runes, {
      targets: context.bodies.near(context.place, 0).nearest(context.place, { maxDistance: 0 }),
    }),
});

/** The victim runs along y, 5 units from the shooter. `cast` aims `lead` units ahead of where it is drawn. */
function range(spell, { game = {}, options = {}, setup = {} }: any = {}) {
  const plugin = magic({
    plugins: [standardRunes({ health: Health })],
    runes: [stab],
    position: Position,
    body: Health,
    isDead: (world, entity) => world.has(entity, Dead),
    spells: [{ id: "x", name: "X", ...spell }],
    ...setup,
  });
  const definition = {
    plugins: [plugin],
    sync: [Health, sync(Dead, { rewind: true })],
    player: [Health],
    position: { rewind: true },
    ...game,
  };
  const scene = filmed(fieldGame(definition), 2, options);
  const { world, client, other, film } = scene;
  world.set(other.me, Position, { x: 5, y: -6 });
  other.setInput({ y: 1 });
  const drawn = () => client.view.get(other.me)!.get(Position)!;
  film(600);
  while (drawn().y < 0) film(17);
  const story: string[] = [];
  client.onEffect(spellEffects.Damaged, ({ status }) => story.push(status));
  const damage = () => (film(1500), 100 - world.get(other.me, Health)!.current);
  const cast = (lead = 0) => {
    void client.cast(
      "x",
      spell.target === "enemy" ? { targets: [other.me] } : { aim: { x: 5, y: drawn().y + lead } },
    );
    return damage();
  };
  return { ...scene, drawn, cast, damage, story };
}

describe("lag compensation in spells", () => {
  const bolt = { type: "projectile", speed: 30, runes: hurt };
  const CASES: Record<string, [spell: object, lead?: number]> = {
    "a projectile": [{ runes: [bolt] }, 1],
    "a projectile's burst": [
      { runes: [{ ...bolt, runes: [{ type: "area", radius: 0.5, runes: hurt }] }] },
      1,
    ],
    "a projectile after a cast time": [{ cast_time: 0.25, runes: [bolt] }, 2.7],
    "an area": [{ runes: [{ type: "area", radius: 0.2, runes: hurt }] }],
    "a delayed area": [{ runes: [{ type: "area", delay: 0.5, radius: 0.2, runes: hurt }] }, 3],
    "a cone": [{ runes: [{ type: "area", radius: 9, angle: 5, runes: hurt }] }],
    "a chain": [{ runes: [{ type: "chain", jumps: 0, radius: 0.2, runes: hurt }] }],
    "a delayed beam": [{ runes: [{ type: "beam", delay: 0.5, range: 9, runes: hurt }] }, 3],
    "an enchanted area": [
      {
        runes: [
          {
            type: "summon",
            duration_secs: 0.1,
            runes: [{ type: "enchant", name: "Trap", trigger: "on_area", radius: 0.2, runes: hurt }],
          },
        ],
      },
    ],
    "a range check": [{ target: "enemy", range: 5.1, runes: hurt }],
    "a game's own rune": [{ runes: [{ type: "stab", runes: hurt }] }],
  };
  for (const [what, [spell, lead]] of Object.entries(CASES)) {
    it(`judges ${what} as drawn, and predicts the hit, only if the spell asks`, () => {
      const compensated = range({ ...spell, lag_compensated: true });
      assert.deepEqual([compensated.cast(lead), compensated.story], [10, ["predicted", "confirmed"]]);
      assert.equal(range(spell).cast(lead), 0);
    });
  }

  it("lets a rune decide for itself and for those inside it", () => {
    const burst = { ...bolt, runes: [{ type: "area", radius: 0.5, runes: hurt }] };
    assert.equal(range({ runes: [{ ...burst, lag_compensated: true }] }).cast(1), 10);
    assert.equal(range({ lag_compensated: true, runes: [{ ...burst, lag_compensated: false }] }).cast(1), 0);
  });

  it("leaves a rule's own field of that name to the game", () => {
    const rules = [castRule({ fields: { lag_compensated: field.string.default("") }, check() {} })];
    assert.equal(range({ lag_compensated: "mine", runes: [bolt] }, { setup: { rules } }).cast(1), 0);
  });

  it("judges a body that the caster draws predicted in the present", () => {
    const spell = { lag_compensated: true, runes: [{ type: "area", radius: 0.2, runes: hurt }] };
    assert.equal(range(spell, { game: { predicted: () => true } }).cast(), 10);
  });

  it("does not hurt a player through the corpse that it has left", () => {
    for (const delivery of [
      { type: "beam", range: 9 },
      { type: "area", radius: 1 },
      { type: "projectile", speed: 300 },
    ]) {
      const { world, client, other, film, cast } = range({
        lag_compensated: true,
        runes: [{ ...delivery, runes: hurt }],
      });
      other.setInput({ y: 0 });
      world.insert(other.me, Dead);
      film(1000);
      world.remove(other.me, Dead);
      world.set(other.me, Position, { x: -20 });
      film(50);
      const { tick } = client.view;
      assert.deepEqual(
        [hadSince(world, tick, other.me, Dead), hadSince(world, world.tick, other.me, Dead)],
        [true, false],
      );
      assert.equal(cast(), 0, delivery.type);
    }
  });

  it("gives a client no more than the limit, whatever time it claims", () => {
    const lags: number[] = [];
    const probe = command("probe", {}, ({ world, seen, spawn, player }) => {
      const bullet = spawn(lagCompensated(world, seen));
      if (world === scene.world) lags.push(world.tick - seenTickOf(world, bullet));
      assert.ok(rewind(world, seenTickOf(world, bullet), player, Position), "it has a past");
    });
    const scene = range(
      { runes: [] },
      { game: { commands: [probe] }, options: { limits: { rewindSeconds: 0.1 } } },
    );
    const { engine, me } = scene.client;
    [0, -1e300, 1e300, NaN, -Infinity, "0" as never].forEach((seen, i) => {
      void engine.uplink.command({
        player: me,
        id: i + 1,
        name: "probe",
        payload: {},
        due: engine.dueTick() + 30,
        seen,
      });
    });
    scene.film(1500);
    assert.deepEqual(lags, [6, 6, 0, 0, 0, 0]);
  });

  it("refuses a hidden target, even one that was in sight when it was drawn, and lets a projectile hit it", async () => {
    const Cloak = component("Cloak");
    const game = { visible: interest.all((world, _, entity) => !world.has(entity, Cloak)) };
    const named = range({ lag_compensated: true, target: "enemy", range: 9, runes: hurt }, { game });
    named.world.insert(named.other.me, Cloak);
    const outcome: any = await named.match.settle(
      named.client.send(spellCommands.cast, { spell: "x", targets: [named.other.me] }),
    );
    assert.deepEqual([outcome.reason, named.damage()], ["invalid_target", 0]);
    const aimed = range({ lag_compensated: true, runes: [bolt] }, { game });
    aimed.world.insert(aimed.other.me, Cloak);
    assert.equal(aimed.cast(1), 10);
  });
});
