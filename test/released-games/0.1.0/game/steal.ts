import { effect, field, rune } from "rollcast";
import { Purse } from "./components.ts";

/** An effect is for the page to show. The rules never read it. */
export const Stolen = effect("Stolen", { coins: field.u32 });

/** A rune is what spell files are made of: `(type: "steal", coins: 2)`. */
export const steal = rune("steal", {
  fields: { coins: field.u8.default(1) },
  run(context, data) {
    const { world, caster } = context;
    for (const target of context.targets) {
      const theirs = world.get(target, Purse)?.coins ?? 0;
      const mine = world.get(caster, Purse)?.coins;
      const coins = Math.min(theirs, data.coins);
      if (coins === 0 || mine === undefined || target === caster) continue;
      world.set(target, Purse, { coins: theirs - coins });
      world.set(caster, Purse, { coins: mine + coins });
      context.raise(Stolen({ coins }), target);
    }
  },
});
