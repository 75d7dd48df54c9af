import { type Bot, spellCommands, spells } from "rollcast";
import { Fighter, type Input, Position } from "./components.ts";

/** Wanders, and casts any spell at any fighter. It is here for the sync test and the load test. */
export const wanderer: Bot<typeof Input.fields> = (controls, roll) => () => {
  const { world, me } = controls;
  const here = world.get(me, Position);
  if (!here) return;
  if (roll.chance(0.03))
    controls.setInput({ x: Math.sign(roll.range(-8, 8) - here.x), y: Math.sign(roll.range(-8, 8) - here.y) });
  if (!roll.chance(0.1)) return;
  if (spells.progress(world, me)?.spell.charge_time) return void controls.send(spellCommands.release, {});
  const spell = roll.pick(spells.list(world, me));
  const target = roll.pick(world.query(Fighter));
  if (!spell || !target) return;
  const options = { targets: spell.target === "self" ? [] : [target] };
  if (!spells.check(world, me, spell.id, options)) void controls.cast(spell.id, options);
};
