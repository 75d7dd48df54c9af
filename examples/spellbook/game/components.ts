import { component, Enchantable, field } from "rollcast";

const axis = field.fixed({ min: -1, max: 1, step: 1 / 64 });

export const Input = component("Input", { x: axis, y: axis });
export const Position = component("Position", { x: field.f32, y: field.f32 });
export const Team = component("Team", { side: field.u8 });

export const Health = component("Health", { current: field.f32.default(1000), max: field.f32.default(1000) });
export const Mana = component("Mana", { current: field.f32.default(200), max: field.f32.default(200) });
export const Energy = component("Energy", { current: field.u8.default(100), max: field.u8.default(100) });
export const Combo = component("Combo", { current: field.u8, max: field.u8.default(5) });

/** Each field is an attribute, which formulas read and enchantments modify. */
export const Stats = component("Stats", { power: field.f32.default(50), speed: field.f32.default(6) });

export const Fighter = component(
  "Fighter",
  {},
  { requires: [Position, Team, Health, Mana, Energy, Combo, Stats, Enchantable] },
);
