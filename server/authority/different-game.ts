import { describeGame } from "../../shared/game/description.ts";
import type { Game } from "../../shared/game/game.ts";
import { CLOSE } from "../../shared/protocol/frames.ts";
import { type Different, PROTOCOL_VERSION } from "../../shared/protocol/packets.ts";

/** Refuses a client of another build. Send it `different` first, so that it can name the difference. */
export class DifferentGame extends Error {
  readonly code = CLOSE.differentGame;
  readonly different: Different;

  constructor(game: Game) {
    super("the client was built from a different game");
    this.different = { version: PROTOCOL_VERSION, description: describeGame(game) };
  }
}
