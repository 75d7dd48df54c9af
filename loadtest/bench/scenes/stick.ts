import { type Bot, component, field, vec2 } from "../../../shared/index.ts";

export const axis = field.fixed({ min: -1, max: 1, step: 1 / 64 });
export const Stick = component("Stick", { x: axis, y: axis });

/** It takes a new direction about three times a second. */
export const wanderer: Bot<typeof Stick.fields> = (controls, roll) => () => {
  if (roll.chance(1 / 20)) controls.setInput(vec2.fromAngle(roll.range(0, 2 * Math.PI)));
};
