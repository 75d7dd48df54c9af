// Each part reads only what it shows, so a kill renders one row, and a frame in which nothing changed renders nothing.

import { memo, type ReactNode } from "react";
import type { ViewEntity } from "rollcast/client";
import { useClient, useComponent, useQuery, useResource, useStatus, useView } from "rollcast/react";
import { Fallen, Health, Hero, Monster, Night } from "../../game/components.ts";
import { experienceFor } from "../../game/levels.ts";
import { NIGHT_SECONDS, secondsOfNight } from "../../game/night.ts";
import { Progress } from "../../game/progress.ts";
import { robeOf } from "../art.ts";
import { Icon } from "./icon.tsx";
import { Lobby } from "./lobby.tsx";
import { Bar, clock } from "./meters.tsx";
import { Offers, SpellBar } from "./spell-bar.tsx";

const Member = memo(function Member({ entity }: { entity: ViewEntity }): ReactNode {
  const [hero, health] = [useComponent(entity, Hero), useComponent(entity, Health)];
  if (!hero || !health) return null;
  return (
    <li className={health.current === 0 ? "fallen" : ""}>
      <Icon picture="hero" seat={hero.seat} zoom={2} />
      <b>{hero.name}</b>
      <small>{health.current === 0 ? "needs help" : `${hero.kills} slain`}</small>
      <Bar share={health.current / health.max} color={robeOf(hero.seat)[0]} />
    </li>
  );
});

function Party(): ReactNode {
  return (
    <ul className="party">
      {useQuery(Hero).map((entity) => (
        <Member key={entity.key} entity={entity} />
      ))}
    </ul>
  );
}

function Experience(): ReactNode {
  const { level, experience } = useResource(Night)!;
  return (
    <div className="experience">
      <Bar share={experience / experienceFor(level)} color="#49b2e8" />
      <b>Level {level}</b>
    </div>
  );
}

function Countdown(): ReactNode {
  const { world } = useClient();
  const left = useView(() => Math.max(0, Math.ceil(NIGHT_SECONDS - secondsOfNight(world))));
  return (
    <div className="countdown">
      <b>{clock(left)}</b> <small>until dawn</small>
    </div>
  );
}

function Tally(): ReactNode {
  const gold = useView((view) => view.me?.get(Progress)?.gold);
  const monsters = useView((view) => view.query(Monster).length);
  return (
    <div className="tally">
      <b aria-label="Gold">{gold}</b> <Icon picture="coin" />
      {monsters > 0 && (
        <>
          <b aria-label="Monsters">{monsters}</b> <Icon picture="skeleton" zoom={2} />
        </>
      )}
    </div>
  );
}

export function Hud(): ReactNode {
  const fighting = useView((view) => view.getResource(Night)?.phase === "fighting");
  const fallen = useView((view) => view.me?.has(Fallen));
  const reconnecting = useStatus() === "reconnecting";
  return (
    <div className="hud">
      <Party />
      <Tally />
      {fighting ? (
        <>
          <Experience />
          <Countdown />
          <Offers />
          <SpellBar />
        </>
      ) : (
        <Lobby />
      )}
      {(reconnecting || fallen) && (
        <p className="notice">
          {reconnecting ? "Reconnecting…" : "You have fallen. A friend can help you up."}
        </p>
      )}
    </div>
  );
}
