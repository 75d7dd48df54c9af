import { Writable } from "node:stream";
import { setImmediate as nextTurn } from "node:timers/promises";
import arena from "../../../arena/index.ts";
import { Authority } from "../../../server/authority/authority.ts";
import { Playback } from "../../../server/recording/playback.ts";
import { Recorder } from "../../../server/recording/recorder.ts";
import { Recording } from "../../../server/recording/recording.ts";
import { readSpells } from "../../../server/spell-files/index.ts";
import { Journal } from "../../../server/store/journal.ts";
import { defineGame, type Game, loadWorld, saveWorld, sync } from "../../../shared/index.ts";
import { bodiesGame, Position, Velocity } from "../network/bodies-game.ts";
import type { Figures } from "./list.ts";

const ENTITIES = 10_000;
const SAVES = 10;
const BOTS = 8;
const log = { info() {}, warn: console.error, error: console.error };

let now = 0;

function open(game: Game): Authority {
  const load = readSpells(game, []);
  return new Authority(game, {
    roomId: "bench",
    now: () => now,
    log,
    opening: { commands: load ? [load] : [] },
  });
}

function tick(room: Authority): void {
  now += room.clock.tickMs;
  room.update();
}

function timed(work: () => unknown): number {
  const start = performance.now();
  work();
  return performance.now() - start;
}

/** The slowest tick, with the store's work in it, while one save follows another. The first saves are left out. */
function whileSaving(game: Game): Figures {
  const room = open(game);
  for (let i = 0; i < 120; i++) tick(room);
  const journal = new Journal(room, () => false);
  const figures = { worstTickMs: 0, ticksInASave: 0, storedKb: 0 };
  for (let round = -2; round < SAVES; round++) {
    journal.restart();
    for (figures.ticksInASave = 0; !journal.whole; figures.ticksInASave++) {
      const ms = timed(() => {
        tick(room);
        figures.storedKb = (journal.next()?.bytes.length ?? 0) / 1000;
      });
      if (round >= 0) figures.worstTickMs = Math.max(figures.worstTickMs, ms);
    }
  }
  const save = saveWorld(room.world);
  const [saveMs, loadMs] = [timed(() => saveWorld(room.world)), timed(() => loadWorld(room.world, save))];
  return { ...figures, saveMs, loadMs };
}

function saving(effort: number): Figures {
  const plain = bodiesGame(Math.ceil(ENTITIES * effort));
  const rewound = defineGame({ ...plain.definition, sync: [sync(Position, { rewind: true }), Velocity] });
  const heavy = Object.entries(whileSaving(rewound)).map(([key, value]) => [`rewound.${key}`, value]);
  return { ...whileSaving(plain), ...Object.fromEntries(heavy) };
}

/** Each seek is to the last tick before a save, which is the longest way. */
async function seek(effort: number): Promise<Figures> {
  const room = open(arena);
  const chunks: Buffer[] = [];
  const { done } = new Recorder(
    room,
    new Writable({ write: (chunk, _, next) => (chunks.push(chunk), next()) }),
    log,
  );
  for (let i = 0; i < BOTS; i++) room.addBot();
  const tens = Math.ceil(360 * effort);
  while (room.world.tick < tens * 10 * arena.tickRate) {
    for (let i = 0; i < arena.tickRate; i++) tick(room);
    await nextTurn();
  }
  room.end();
  await done;
  const bytes = Buffer.concat(chunks);
  const start = performance.now();
  const playback = new Playback(arena, new Recording(bytes), log);
  const figures = { fileMb: bytes.length / 1e6, openMs: performance.now() - start, worstSeekMs: 0 };
  for (const share of [1, 0.3, 0.8, 0.5, 0.1]) {
    const from = performance.now();
    await playback.seek(Math.ceil(tens * share) * 10 * arena.tickRate - 1);
    figures.worstSeekMs = Math.max(figures.worstSeekMs, performance.now() - from);
  }
  if (playback.differsAt !== undefined) throw new Error(`the replay differs at tick ${playback.differsAt}`);
  return figures;
}

export const methods = { saving, seek };
