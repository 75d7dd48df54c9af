import { component, Enchantable, field, magic, spells, standardRunes, World } from "../../../shared/index.ts";
import { collectEffects } from "../../../shared/game/effect.ts";

export const Health = component("Health", { current: field.f32.default(1000), max: field.f32.default(1000) });
export const Mana = component("Mana", { current: field.f32.default(100) });
export const Position = component("Position", { x: field.f64, y: field.f64 });
export const Team = component("Team", { side: field.u8 });
export const Imp = component("Imp", {}, { requires: [Health({ current: 20, max: 20 })] });

export const damage = (amount: number, more = {}) => ({ type: "damage", amount, ...more });

/** A plain world with magic, a caster at the origin and a foe 5 to its right. Spells are given by id. */
export function duel(given: Record<string, object> = {}, { standard = {}, seed = 0, ...options }: any = {}) {
  const world = new World({ seed }).addPlugins(
    magic({
      plugins: [standardRunes({ health: Health, summons: { imp: Imp }, ...standard })],
      spells: Object.entries(given).map(([id, spell]) => ({ id, name: id, runes: [], ...spell })),
      mana: Mana,
      position: Position,
      body: Health,
      team: (world, player) => world.get(player, Team)?.side,
      ...options,
    }),
  );
  const effects: any[] = [];
  collectEffects(world, { push: (effect) => effects.push(effect) > 0, pop: () => effects.pop() });
  const spawn = (x: number, y = 0) => world.spawn(Health, Mana, Enchantable, Position({ x, y }));
  const [me, foe] = [spawn(0), spawn(5)];
  /** How much health it has lost. */
  const lost = (entity = foe) => 1000 - world.get(entity, Health)!.current;
  const run = (ticks: number) => {
    for (let i = 0; i < ticks; i++) world.runTick();
  };
  return {
    world,
    me,
    foe,
    spawn,
    lost,
    run,
    effects,
    mana: () => world.get(me, Mana)!.current,
    /** Gives "ok", or the reason of the refusal. */
    cast: (id: string, options: any = { targets: [foe] }, caster = me) =>
      spells.cast(world, caster, id, options)?.reason ?? "ok",
    /** Runs, and gives the ticks from now at which it lost health. */
    hits(ticks: number, entity = foe) {
      const found: number[] = [];
      for (let i = 1, before = lost(entity); i <= ticks; i++, before = lost(entity)) {
        run(1);
        if (lost(entity) > before) found.push(i);
      }
      return found;
    },
  };
}
