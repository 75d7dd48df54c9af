import { readFileSync } from "node:fs";
import { startReplayInspector } from "../server/admin/index.ts";
import { createLog, inert } from "../server/log.ts";
import { Playback } from "../server/recording/playback.ts";
import { Recording } from "../server/recording/recording.ts";
import { verify } from "../server/recording/verify.ts";
import { messageOf } from "../shared/ecs/fields/errors.ts";
import { describeDifference, describeGame } from "../shared/game/description.ts";
import type { Game } from "../shared/game/game.ts";

export interface ReplayFlags {
  readonly verify?: boolean;
  readonly admin: number;
}

/** Players wrote some of what a recording holds, so none of it may steer the terminal. */
function say(text: string, stream: NodeJS.WriteStream = process.stdout): void {
  stream.write(`${text.split("\n").map(inert).join("\n")}\n`);
}

function noteChanges(game: Game, { start }: Recording): void {
  const changes = describeDifference(describeGame(game), start.description, "in the recording");
  if (changes !== "") say(`The game has changed since it was recorded: ${changes}.`, process.stderr);
}

function check(game: Game, recording: Recording): number {
  const { firstTick, lastTick, end } = recording;
  const { difference, crash } = verify(game, recording, (names) =>
    say(`Not compared, since the recording never had them: ${names.join(", ")}.`),
  );
  noteChanges(game, recording);
  if (difference) {
    say(difference.message, process.stderr);
    return 1;
  }
  say(`Verified ticks ${firstTick} to ${lastTick}: every field matches at every tick.`);
  say(
    end
      ? `The match ended: ${end[2]}.`
      : `The recording was cut off; its last whole entry is at tick ${lastTick}.`,
  );
  if (crash !== undefined)
    say(crash === null ? "That tick no longer throws." : `That tick throws again: ${crash}`);
  return 0;
}

async function inspect(game: Game, recording: Recording, port: number): Promise<number> {
  const log = createLog({ format: "text" });
  const playback = new Playback(game, recording, log);
  noteChanges(game, recording);
  const { url } = await startReplayInspector(playback, { port, log });
  const cut = recording.end ? "" : ", where it was cut off,";
  say(`Ticks ${playback.firstTick} to ${playback.lastTick}${cut} are in the inspector at ${url}`);
  return 0;
}

/** Gives the exit code. */
export async function runReplay(game: Game, file: string, flags: ReplayFlags): Promise<number> {
  try {
    const recording = new Recording(readFileSync(file));
    return flags.verify ? check(game, recording) : await inspect(game, recording, flags.admin);
  } catch (error) {
    say(`cannot replay ${file}: ${messageOf(error)}`, process.stderr);
    return 1;
  }
}
