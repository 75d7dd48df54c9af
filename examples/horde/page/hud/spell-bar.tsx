import { type ReactNode, useEffect } from "react";
import { spells } from "rollcast";
import { useClient, useView } from "rollcast/react";
import { choose, offersTo, TOP_SPELL_LEVEL, UPGRADES } from "../../game/levels.ts";
import { pictureOf } from "../art.ts";
import { Icon } from "./icon.tsx";
import { Pips } from "./meters.tsx";

function Slot({ id, name }: { id: string; name: string }): ReactNode {
  const { world, me } = useClient();
  const level = useView(() => spells.level(world, me, id));
  // It changes once for each cast. From there a CSS animation runs, and React has nothing to do.
  const readyAt = useView(() => {
    const cooldown = spells.cooldown(world, me, id);
    return cooldown?.charges === 0 ? cooldown.readyAt : 0;
  });
  const seconds = (readyAt - world.tick) * world.time.delta;
  return (
    <li title={name}>
      <Icon picture={pictureOf(id)} />
      {readyAt > 0 && <span key={readyAt} className="cooling" style={{ animationDuration: `${seconds}s` }} />}
      {id === "dash" ? <kbd>space</kbd> : <Pips count={level} of={TOP_SPELL_LEVEL} />}
    </li>
  );
}

export function SpellBar(): ReactNode {
  const { world, me } = useClient();
  const known = useView(() => ["dash", ...UPGRADES].filter((id) => spells.level(world, me, id) > 0));
  const names = new Map(spells.list(world).map(({ id, name }) => [id, name]));
  return (
    <ul className="spells">
      {known.map((id) => (
        <Slot key={id} id={id} name={names.get(id) ?? id} />
      ))}
    </ul>
  );
}

/** The choice at a new level. The night does not wait for it. */
export function Offers(): ReactNode {
  const client = useClient();
  const { world, me } = client;
  const offers = useView(() =>
    offersTo(world, me).map((id) => ({ id, level: spells.level(world, me, id) + 1 })),
  );
  const take = (spell: string): void => void client.send(choose, { spell });
  useEffect(() => {
    const press = ({ code, repeat }: KeyboardEvent): void => {
      const offer = offers.find((_, i) => code === `Digit${i + 1}`);
      if (offer && !repeat) take(offer.id);
    };
    addEventListener("keydown", press);
    return () => removeEventListener("keydown", press);
  });
  return (
    <div className="offers">
      {offers.map(({ id, level }, i) => (
        <button key={`${id} ${level}`} onClick={() => take(id)}>
          <kbd>{i + 1}</kbd>
          <Icon picture={pictureOf(id)} />
          <b>
            {spells.list(world).find((spell) => spell.id === id)?.name} <em>{level === 1 ? "new" : level}</em>
          </b>
          <small>{spells.describe(world, id, { level })}</small>
        </button>
      ))}
    </div>
  );
}
