import { command, field, type GamePlugin, type Match, resource } from "rollcast";

export const MAX_BOTS = 15;
const TICKS_PER_CHANGE = 6;

/** The number of bots that a player last asked for. The resource is absent until someone asks. */
export const BotsWanted = resource("BotsWanted", { count: field.u8 });

/** Asks for this many bots in the room. */
export const setBots = command("setBots", { count: field.u8.range(0, MAX_BOTS) }, ({ world }, { count }) => {
  world.insertResource(BotsWanted({ count }));
});

export const sparring: GamePlugin = { name: "sparring", sync: [BotsWanted], commands: [setBots] };

/** Bots join and leave from outside the simulation, so the command only notes the wish, and this grants it. */
export function seatBots(match: Match): void {
  if (match.world.tick % TICKS_PER_CHANGE !== 0) return;
  const wanted = match.world.getResource(BotsWanted);
  if (!wanted) return;
  const bots = match.players.filter((player) => player.bot);
  if (bots.length < wanted.count) match.addBot();
  if (bots.length > wanted.count) match.kick(bots[bots.length - 1].sessionId);
}
