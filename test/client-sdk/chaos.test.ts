import arena from "../../arena/index.ts";
import { interest } from "../../shared/index.ts";
import { Position, skirmish } from "../skirmish.ts";
import { runChaos } from "./chaos.ts";

/** `CHAOS_SEEDS=200 npx mocha test/client-sdk/chaos.test.ts` runs more. */
const SEEDS = Number(process.env.CHAOS_SEEDS ?? 3);
const DATAGRAM_SEEDS = Number(process.env.CHAOS_SEEDS ?? 1);

const GAMES = {
  "the arena": arena,
  "a game with hidden state": skirmish({ visible: interest.radius(Position, 6) }),
};

describe("chaos", function () {
  this.timeout(120_000);
  for (const [name, game] of Object.entries(GAMES)) {
    for (let seed = 1; seed <= SEEDS; seed++) {
      it(`settles every command and effect once, and ends equal to the server, in ${name} with seed ${seed}`, () => {
        runChaos(game, seed);
      });
    }
    for (let seed = 1; seed <= DATAGRAM_SEEDS; seed++) {
      it(`does the same with lost, late and repeated datagrams, and changes of channel, in ${name} with seed ${seed}`, () => {
        runChaos(game, seed, true);
      });
    }
  }
});
