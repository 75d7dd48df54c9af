import { enchantments, shieldOf, spells } from "rollcast";
import { Health, Mana } from "../index.ts";
import { listIn, make, part, setText, setVariable } from "./dom.ts";
import { statusColour } from "./looks.ts";
import { type ArenaClient, shownWorld } from "./session.ts";

function fill(meter: HTMLElement, share: number, text: string): void {
  setVariable(meter, "--share", Math.min(1, share || 0).toFixed(3));
  setText(meter.children[1], text);
}

const showStatuses = listIn(part("statuses"), ([name, left]: [string, string]) => {
  const chip = make("span", "", `${name} ${left}`);
  setVariable(chip, "--colour", statusColour(name));
  return chip;
});

/** The player's health, mana, cast bar and statuses. */
export function showVitals(client: ArenaClient): void {
  const { me, view } = client;
  const world = shownWorld(client);
  const [health, mana] = [view.me?.get(Health), view.me?.get(Mana)];
  part("hud").hidden = !health || !mana;
  if (!health || !mana) return;
  const shield = Math.ceil(shieldOf(world, me));
  const healthText = `${Math.ceil(health.current)} / ${health.max}${shield > 0 ? ` + ${shield}` : ""}`;
  fill(part("health"), health.current / health.max, healthText);
  part("health").classList.toggle("low", health.current < 0.3 * health.max);
  fill(part("mana"), mana.current / mana.max, `${Math.floor(mana.current)} / ${mana.max}`);

  const cast = spells.progress(world, me, view.predictedTick);
  part("cast").hidden = !cast;
  if (cast) fill(part("cast"), cast.phase === "casting" ? cast.share : 1 - cast.share, cast.spell.name);
  showStatuses(
    enchantments.list(world, me).map(({ name, endsAt }) => {
      const seconds = Math.ceil((endsAt - world.tick) * world.time.delta);
      return [name, Number.isFinite(seconds) ? `${seconds} s` : ""];
    }),
  );
}
