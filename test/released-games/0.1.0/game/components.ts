import { component, field } from "rollcast";

/** The square in which the game is played reaches this far from the middle. */
export const HALF_SIZE = 10;

/** The direction in which a player wants to walk. */
export const Input = component("Input", { x: field.f32.range(-1, 1), y: field.f32.range(-1, 1) });

export const Position = component("Position", { x: field.f32, y: field.f32 });

export const Purse = component("Purse", { coins: field.u32.default(10) });
