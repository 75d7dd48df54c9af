import { Dead, Phase, Round } from "../index.ts";
import { part, setText } from "./dom.ts";
import { type ArenaClient, nameOf } from "./session.ts";

function announce(text: string, bad = false): void {
  part("banner").hidden = text === "";
  part("banner").classList.toggle("bad", bad);
  setText(part("banner-text"), text);
}

/** For when the page cannot go on. */
export function showFailure(text: string): void {
  announce(text, true);
  part("again").hidden = false;
  part("again").onclick = () => location.reload();
}

/** What the player most needs to know now, if anything. */
export function showBanner(client: ArenaClient): void {
  const { closed, status, view, world } = client;
  if (closed) return showFailure(`Disconnected: ${closed.reason}`);
  if (status === "reconnecting") return announce("Connection lost. Reconnecting…", true);
  if (status === "paused") return announce("Paused by the inspector");
  const dead = view.me?.get(Dead);
  if (dead) {
    const seconds = Math.max(1, Math.ceil((dead.respawnAt - world.tick) * world.time.delta));
    return announce(`You have fallen. Back in ${seconds}…`);
  }
  if (view.getResource(Phase)?.current !== "results") return announce(client.me === 0 ? "Spectating" : "");
  const winner = view.getResource(Round)?.winner;
  announce(winner ? `${nameOf(client, winner)} wins the round` : "The round is a draw");
}
