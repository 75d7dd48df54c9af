import { type ReactNode, useRef, useState } from "react";
import { useClient, useComponent, useQuery, useResource, useView } from "rollcast/react";
import { Hero, leaderOf, Night } from "../../game/components.ts";
import { begin, PARTY_SIZE, recruit, secondsOfNight } from "../../game/night.ts";
import { BLESSINGS, buy, priceAfter, Progress, TOP_RANK } from "../../game/progress.ts";
import { Icon } from "./icon.tsx";
import { clock, Pips } from "./meters.tsx";

const GIFTS = {
  vigour: { name: "Vigour", gives: "More health", picture: "heart" },
  might: { name: "Might", gives: "More damage", picture: "firebolt" },
  lodestone: { name: "Lodestone", gives: "A longer reach", picture: "jewel" },
} as const;

function Invitation(): ReactNode {
  const { roomId } = useClient();
  const link = useRef<HTMLInputElement>(null);
  const [copied, setCopied] = useState(false);
  function copy(): void {
    link.current!.select();
    // A page on plain HTTP has no clipboard, and the player copies the selection.
    void navigator.clipboard?.writeText(link.current!.value).then(
      () => setCopied(true),
      () => setCopied(false),
    );
  }
  return (
    <div className="row">
      <input
        ref={link}
        readOnly
        aria-label="Link to share"
        value={new URL(`?room=${roomId}`, location.href).href}
      />
      <button onClick={copy}>{copied ? "Copied" : "Copy link"}</button>
    </div>
  );
}

function Shrine(): ReactNode {
  const client = useClient();
  const progress = useComponent(client.me, Progress);
  if (!progress) return null;
  return (
    <>
      <h3>
        Shrine <small>Your best night: {clock(progress.best)}</small>
      </h3>
      {BLESSINGS.map((blessing) => {
        const [{ name, gives, picture }, rank] = [GIFTS[blessing], progress[blessing]];
        return (
          <button
            key={blessing}
            className="blessing"
            disabled={rank === TOP_RANK || progress.gold < priceAfter(rank)}
            onClick={() => void client.send(buy, { blessing })}
          >
            <Icon picture={picture} zoom={2} />
            <span>
              {name} <small>{gives}</small>
            </span>
            <Pips count={rank} of={TOP_RANK} />
            <b>{rank < TOP_RANK && `${priceAfter(rank)} gold`}</b>
          </button>
        );
      })}
    </>
  );
}

export function Lobby(): ReactNode {
  const client = useClient();
  const { phase } = useResource(Night)!;
  const leads = useView(() => leaderOf(client.world) === client.me);
  const full = useQuery(Hero).length >= PARTY_SIZE;
  const lasted = clock(Math.floor(secondsOfNight(client.world)));
  return (
    <section className="panel lobby">
      <h2>
        {phase === "won" ? "Dawn breaks!" : phase === "lost" ? `Overrun at ${lasted}` : "Gather by the fire"}
      </h2>
      <p>Walk with WASD, the arrows or a drag. Dash with space. Your spells aim themselves.</p>
      <h3>Bring friends</h3>
      <Invitation />
      <button disabled={full} onClick={() => void client.send(recruit, {})}>
        Add a bot
      </button>
      <Shrine />
      {leads ? (
        <div className="row start">
          <button className="primary" onClick={() => void client.send(begin, {})}>
            Start at dusk
          </button>
          <button onClick={() => void client.send(begin, { late: true })}>Skip to the horde</button>
        </div>
      ) : (
        <p className="start">Waiting for the leader to start.</p>
      )}
    </section>
  );
}
