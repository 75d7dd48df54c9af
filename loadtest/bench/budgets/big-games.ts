import { extname } from "node:path";
import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import type { ComponentType, Game } from "../../../shared/index.ts";
import { type TestClient, TestMatch } from "../../harness/test-match.ts";
import { nodeCommand } from "../../load/child.ts";
import type { Report } from "../../load/report.ts";
import { CROWD } from "../scenes/crowd-layout.ts";
import { crowdGame } from "../scenes/crowd.ts";
import { hordeGame } from "../scenes/horde.ts";
import type { Figures } from "./list.ts";

const LATENCY = 200;
const WARM_UP_FRAMES = 300;
const MEASURE_FRAMES = 600;
const FRAME_MS = 1000 / 60;
const FULL_CROWD = 500;

/** Adds up the time that a method of an object takes from now on. */
function timed<K extends string>(object: Record<K, () => unknown>, key: K): { ms: number } {
  const [spent, method] = [{ ms: 0 }, object[key].bind(object)];
  object[key] = () => {
    const start = performance.now();
    const result = method();
    spent.ms += performance.now() - start;
    return result;
  };
  return spent;
}

/** Plays at 60 frames a second, and calls `draw` after each. The times are for one frame. */
function play(
  match: TestMatch,
  clients: readonly TestClient[],
  effort: number,
  draw = (): void => {},
): Figures {
  const run = (frames: number): void => {
    for (let frame = 0; frame < frames; frame++) {
      match.advance(FRAME_MS);
      draw();
    }
  };
  const frames = Math.ceil(MEASURE_FRAMES * effort);
  const received = (): number => clients.reduce((sum, { stats }) => sum + stats.bytesIn, 0);
  run(WARM_UP_FRAMES * effort);
  const [server, before, start] = [timed(match.authority, "update"), received(), performance.now()];
  run(frames);
  if (clients.some(({ status }) => status !== "connected")) throw new Error("a client did not stay");
  return {
    bytesPerSecond: (1000 * (received() - before)) / clients.length / (frames * FRAME_MS),
    serverMs: server.ms / frames,
    clientsMs: (performance.now() - start - server.ms) / frames,
  };
}

/** One client predicts, and reads every position from its view. The server's bots are the other heroes. */
function horde(effort: number, floats: boolean): Figures {
  const game = hordeGame({ monsters: 1000, floats }) as Game;
  const Position = game.synced.find(({ type }) => type.name === "Position")?.type as ComponentType;
  const match = new TestMatch(game, { seed: 1, latency: LATENCY });
  const client = match.join({ bot: true, verify: false });
  for (let i = 1; i < game.maxPlayers; i++) match.server.addBot();
  return play(match, [client], effort, () => {
    client.view.update();
    for (const entity of client.view.query(Position)) entity.get(Position);
  });
}

/** The field and all that is in it grow with the players. */
function crowd(players: number, effort: number): Figures {
  const share = players / FULL_CROWD;
  const { pellets, critters, reach } = CROWD;
  const size = {
    pellets: pellets * share,
    critters: critters * share,
    reach: Math.round(reach * Math.sqrt(share)),
  };
  const match = new TestMatch(crowdGame(size) as Game, { seed: 1 });
  const join = (): TestClient => match.join({ bot: true, predict: false, verify: false });
  return play(match, Array.from({ length: players }, join), effort);
}

function crowdOnOneCore(effort: number): Figures {
  const pathOf = (module: string): string =>
    fileURLToPath(new URL(module + extname(import.meta.url), import.meta.url));
  const load = [
    "--clients",
    String(Math.ceil(FULL_CROWD * effort)),
    "--duration",
    String(Math.ceil(30 * effort)),
  ];
  const flags = ["--game", pathOf("../scenes/crowd"), ...load, "--light", "--pin", "--json"];
  const [node, ...rest] = nodeCommand(pathOf("../../../cli/main"), "loadtest", ...flags);
  const output = execFileSync(node, rest, { encoding: "utf8", stdio: ["ignore", "pipe", "ignore"] });
  const { server, generator, bytesPerClientSecond } = JSON.parse(output) as Report;
  return {
    latePercent: server?.latePercent ?? NaN,
    serverCpuPercent: server?.cpuPercent ?? NaN,
    tickP99Ms: server?.tickMs.p99 ?? NaN,
    bytesPerSecond: bytesPerClientSecond.in ?? NaN,
    generatorCpuPercent: generator.cpuPercent ?? NaN,
    generatorLimited: Number(generator.limited),
  };
}

export const methods = {
  horde: (effort: number): Figures => horde(effort, false),
  hordeOfFloats: (effort: number): Figures => horde(effort, true),
  smallCrowd: (effort: number): Figures => crowd(Math.ceil((FULL_CROWD * effort) / 10), effort),
  fullCrowd: (effort: number): Figures => crowd(10 * Math.ceil((FULL_CROWD * effort) / 10), effort),
  crowdOnOneCore,
};
