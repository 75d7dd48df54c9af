import { Command, Option } from "commander";
import type { TransportChoice } from "../server/host/transport.ts";
import { repeated, wholeNumber } from "./flags.ts";
import { gameOption, loadGame } from "./load-game.ts";

interface Flags {
  game?: string;
  port: number;
  host: string;
  transport: TransportChoice;
  spells?: string[];
  watch?: boolean;
  admin?: number;
  adminHost?: string;
  adminToken?: string;
  record?: string;
}

export function serveCommand(): Command {
  return new Command("serve")
    .description("serve a game's rooms and its page")
    .addOption(gameOption())
    .option("--port <port>", "0 takes a free one", wholeNumber(0, 65535), 2567)
    .option("--host <host>", "the address to listen on", "127.0.0.1")
    .addOption(new Option("--transport <name>").choices(["auto", "uws", "ws"]).default("auto"))
    .option("--spells <dir>", "spell files, added to the game's", repeated)
    .option("--watch", "reload spell files when they are saved")
    .option("--admin <port>", "serve the inspector, the remote protocol and metrics", wholeNumber(0, 65535))
    .option("--admin-host <host>", "the admin port's address; any but loopback needs a token")
    .option("--admin-token <token>", "what admin requests must carry")
    .option("--record <dir>", "write a recording of each room")
    .action(async ({ game, admin, adminHost, adminToken, ...flags }: Flags) => {
      const { serve } = await import("../server/host/serve.ts");
      const adminOptions =
        admin === undefined ? undefined : { port: admin, host: adminHost, token: adminToken };
      const server = await serve(await loadGame(game), { ...flags, admin: adminOptions });
      for (const signal of ["SIGINT", "SIGTERM"])
        process.once(signal, () => void server.close().then(() => process.exit(0)));
    });
}
