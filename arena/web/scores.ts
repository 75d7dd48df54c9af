import { spellEffects, spells } from "rollcast";
import { BotsWanted, Phase, Player, Profile, Round, Score, setBots } from "../index.ts";
import { MAX_BOTS } from "../sparring.ts";
import { byId, listIn, make, part, setText, setVariable } from "./dom.ts";
import { seatColour } from "./looks.ts";
import { type ArenaClient, nameOf } from "./session.ts";

const SPARRING_BOTS = 3;
const FEED = { lines: 4, ms: 5000 };

interface Row {
  readonly name: string;
  readonly seat: number;
  readonly own: boolean;
  readonly kills: number;
  readonly deaths: number;
}

const showRanking = listIn(part("ranking"), ({ name, seat, own, kills, deaths }: Row) => {
  const row = make(
    "tr",
    own ? "me" : "",
    ...[name, kills, deaths].map((cell) => make("td", "", String(cell))),
  );
  setVariable(row, "--colour", seatColour(seat));
  return row;
});

function reportKills(client: ArenaClient): void {
  const feed = part("feed");
  client.onEffect(spellEffects.Died, ({ status, entity, data }) => {
    if (status !== "confirmed" || !client.confirmed.has(entity, Player)) return;
    const weapon = spells.numbered(client.confirmed, data.spell)?.name ?? "magic";
    const line = make(
      "div",
      "",
      `${nameOf(client, data.killer)} felled ${nameOf(client, entity)} with ${weapon}`,
    );
    feed.append(line);
    if (feed.childElementCount > FEED.lines) feed.firstElementChild?.remove();
    setTimeout(() => line.remove(), FEED.ms);
  });
}

/** The score table, the round's clock, the kills, and the choice of bots. Gives what to call each frame. */
export function scores(client: ArenaClient): () => void {
  const slider = byId("bots", HTMLInputElement);
  const spar = part("spar");
  const ask = (count: number): void => void client.send(setBots, { count });
  slider.max = String(MAX_BOTS);
  slider.addEventListener("change", () => ask(slider.valueAsNumber));
  spar.addEventListener("click", () => ask(SPARRING_BOTS));
  addEventListener("keydown", ({ code }) => code === "KeyB" && !spar.hidden && ask(SPARRING_BOTS));
  reportKills(client);

  let wanted = 0;
  return () => {
    const { view, world } = client;
    const rows = view.query(Profile, Score).flatMap((player) => {
      const [profile, score] = [player.get(Profile), player.get(Score)];
      return profile && score ? [{ ...profile, ...score, own: player.own }] : [];
    });
    showRanking(rows.sort((a, b) => b.kills - a.kills || a.deaths - b.deaths || a.seat - b.seat));
    const count = view.getResource(BotsWanted)?.count ?? 0;
    if (count !== wanted) slider.valueAsNumber = wanted = count;
    setText(part("bot-count"), slider.value);
    spar.hidden = rows.length !== 1 || count > 0 || client.me === 0 || client.status !== "connected";

    const { number = 0, endsAt = 0 } = view.getResource(Round) ?? {};
    const seconds = Math.ceil(Math.max(0, endsAt - world.tick) * world.time.delta);
    setText(part("round"), view.getResource(Phase)?.current === "results" ? "Results" : `Round ${number}`);
    setText(part("clock"), `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, "0")}`);
  };
}
