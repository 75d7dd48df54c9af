import { field } from "../../ecs/index.ts";
import { effect } from "../../game/index.ts";

const spell = field.int;
const point = { x: field.f32, y: field.f32 };
const line = { spell, ...point, toX: field.f32, toY: field.f32 };

/** What a page can show of magic. `spell` is a number for `spells.numbered`. */
export const spellEffects = {
  /** On the caster, as the runes start. */
  Cast: effect("Cast", { spell }),
  /** On the caster, when a cast time or a channel ends early. */
  Interrupted: effect("Interrupted", { spell }),
  /** On the victim. `amount` is the health lost, which is 0 if a shield took it all. */
  Damaged: effect("Damaged", { spell, amount: field.f32, critical: field.bool }),
  Healed: effect("Healed", { amount: field.f32 }),
  Died: effect("Died", { spell, killer: field.entity }),
  /** Where a projectile ended. */
  Impact: effect("Impact", { spell, ...point }),
  /** An area opened. A cone has an `angle` under 360 degrees, about `facing`, which is in radians. */
  Blast: effect("Blast", { spell, ...point, radius: field.f32, angle: field.u16, facing: field.f32 }),
  Beam: effect("Beam", line),
  /** One link of a chain. */
  Arc: effect("Arc", line),
  Teleported: effect("Teleported", line),
};
