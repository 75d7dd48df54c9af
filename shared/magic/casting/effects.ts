import { field } from "../../ecs/index.ts";
import { effect } from "../../game/index.ts";

const spell = field.int;
const point = { x: field.f32, y: field.f32 };
const line = { spell, ...point, toX: field.f32, toY: field.f32 };

/**
 * The effects that spells raise, for a page to show. To get the spell from an effect's `spell` number, call
 * `spells.numbered`.
 */
export const spellEffects = {
  /** Raised on the caster when the runes start. */
  Cast: effect("Cast", { spell }),
  /** Raised on the caster when a cast time or a channel ends early. */
  Interrupted: effect("Interrupted", { spell }),
  /** Raised on the victim. `amount` is the health lost, which is 0 if a shield absorbed all the damage. */
  Damaged: effect("Damaged", { spell, amount: field.f32, critical: field.bool }),
  Healed: effect("Healed", { amount: field.f32 }),
  Died: effect("Died", { spell, killer: field.entity }),
  /** Raised where a projectile ended. */
  Impact: effect("Impact", { spell, ...point }),
  /**
   * Raised when an area takes effect. A cone has an `angle` below 360 degrees, centered on `facing`, which is
   * in radians.
   */
  Blast: effect("Blast", { spell, ...point, radius: field.f32, angle: field.u16, facing: field.f32 }),
  Beam: effect("Beam", line),
  /** Raised for each jump of a chain. */
  Arc: effect("Arc", line),
  Teleported: effect("Teleported", line),
};
