import type { FieldType } from "../../shared/ecs/fields/field.ts";
import { sameData } from "../../shared/ecs/fields/plain-data.ts";
import { isProvisional } from "../../shared/ecs/storage/entities.ts";
import type { EffectType } from "../../shared/game/effect.ts";

type Data = Readonly<Record<string, unknown>>;

/** How the server's data compare with those that the player was shown. */
export const SAME = 0;
/** Only measures differ, such as a place. To play the effect again would be worse than the error. */
export const NEAR = 1;
/** The same thing happened, by another amount. */
export const AMOUNT = 2;
export const OTHER = 3;

function compare(type: FieldType, shown: unknown, sent: unknown): number {
  if (sameData(shown, sent)) return SAME;
  if (shown === null || sent === null) return OTHER;
  switch (type.kind) {
    case "optional":
      return compare(type.of.type, shown, sent);
    case "struct":
      return compareData(type, shown as Data, sent as Data);
    case "list": {
      const [a, b] = [shown, sent] as unknown[][];
      if (a.length !== b.length) return OTHER;
      return a.reduce<number>((most, item, i) => Math.max(most, compare(type.of.type, item, b[i])), SAME);
    }
    case "entity":
      // The server has another id for a predicted spawn, and sends 0 for what is hidden.
      return isProvisional(shown as number) || sent === 0 ? NEAR : OTHER;
    case "f32":
    case "f64":
    case "fixed":
      // Whole numbers are amounts and not measures, and so is nothing at all.
      return shown === 0 || sent === 0 || (Number.isInteger(shown) && Number.isInteger(sent)) ? AMOUNT : NEAR;
    default:
      return OTHER;
  }
}

export function compareData({ fields }: Pick<EffectType, "fields">, shown: Data, sent: Data): number {
  let most = SAME;
  for (const key in fields) most = Math.max(most, compare(fields[key].type, shown[key], sent[key]));
  return most;
}
