import { spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { CHECKOUT, put } from "../package/outside.ts";

/** The command line, run from its source. */
export const ROLLCAST = [
  process.execPath,
  "--import=tsx",
  "--conditions=rollcast-source",
  join(CHECKOUT, "cli/main.ts"),
];

/** A copy of the starter with `files` added. It is inside the package, so that "rollcast" resolves with no install. */
export function starterCopy(files: Record<string, string> = {}) {
  mkdirSync(join(CHECKOUT, ".projects"), { recursive: true });
  const folder = mkdtempSync(join(CHECKOUT, ".projects/game-"));
  cpSync(join(CHECKOUT, "examples/pickpockets"), folder, { recursive: true });
  put(folder, files);
  return {
    folder,
    remove: () => rmSync(folder, { recursive: true, force: true }),
    /** Gives a function that takes the edit back. */
    edit(path: string, from: string, to: string) {
      const before = readFileSync(join(folder, path), "utf8");
      if (!before.includes(from)) throw new Error(`${path} has no ${from}`);
      writeFileSync(join(folder, path), before.replace(from, to));
      return () => writeFileSync(join(folder, path), before);
    },
    async rollcast(...args: string[]) {
      const child = spawn(ROLLCAST[0], [...ROLLCAST.slice(1), ...args], { cwd: folder, timeout: 200_000 });
      let output = "";
      for (const stream of [child.stdout, child.stderr]) stream.on("data", (chunk) => (output += chunk));
      const [code] = await once(child, "close");
      return { code, output };
    },
  };
}

/** Refuses the token "bad", and writes each join to a file in the working folder. */
export const SERVER_MODULE = `
import { appendFileSync } from "node:fs";
import type { GameServer } from "rollcast/server";

const SECRET = "only-the-server-knows";
export default {
  onAuth: (token) => token !== "bad" && { secret: SECRET },
  hooks: { onJoined: (_, player) => appendFileSync("joins.txt", JSON.stringify(player.auth)) },
} satisfies GameServer;
`;
