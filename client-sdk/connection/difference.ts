import { describeDifference, describeGame } from "../../shared/game/description.ts";
import type { Game } from "../../shared/game/game.ts";
import { type Different, PROTOCOL_VERSION } from "../../shared/protocol/packets.ts";

/** Says how the server's build differs from `game`, which is the client's. */
export function explainDifference(game: Game, { version, description }: Different): string {
  if (version !== PROTOCOL_VERSION)
    return `the server speaks version ${version} of the protocol, and this client ${PROTOCOL_VERSION}`;
  const difference = describeDifference(describeGame(game), description, "on the server");
  return `the server runs a different game: ${difference}`;
}
