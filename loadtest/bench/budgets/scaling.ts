import arena, { Health, Position } from "../../../arena/index.ts";
import { Authority } from "../../../server/authority/authority.ts";
import { readSpells } from "../../../server/spell-files/index.ts";
import { type Game, spells } from "../../../shared/index.ts";
import { bodiesGame } from "../network/bodies-game.ts";
import type { Figures } from "./list.ts";
import { liveBytes } from "./memory.ts";

const WARM_UP_TICKS = 900;
const MEASURE_TICKS = 600;
const RUNES_PER_CASTER = 50;
const DRIP = { type: "damage", amount: 0.01, interval: 0.25, count: 10_000 };

let now = 0;

/** A room with no sockets. One stock client takes its patches, so that they are encoded. */
function open(game: Game, seed: number, commands: { name: string; payload: unknown }[] = []): Authority {
  const fail = (_fields: unknown, message: string): never => {
    throw new Error(message);
  };
  const log = { info() {}, warn: fail, error: fail };
  const room = new Authority(game, { roomId: "bench", now: () => now, log, opening: { seed, commands } });
  room.join("client", {}).attach({ send() {}, queuedBytes: () => 0 });
  return room;
}

/** The time of a tick of all the rooms, with their patches, and the memory that they hold. */
async function measure(make: () => Authority[], check: (room: Authority) => boolean): Promise<Figures> {
  const rooms = make();
  const run = (ticks: number): void => {
    for (let tick = 0; tick < ticks; tick++) {
      now += 1000 / arena.tickRate;
      for (const room of rooms) room.update();
    }
  };
  run(WARM_UP_TICKS);
  const start = performance.now();
  run(MEASURE_TICKS);
  const tickMicroseconds = (1000 * (performance.now() - start)) / MEASURE_TICKS;
  if (!rooms.every((room) => !room.ended && check(room))) throw new Error("a room did not keep its load");
  // What goes with the rooms is theirs. Counting from before them would add the code compiled meanwhile.
  const held = await liveBytes();
  rooms.length = 0;
  return { tickMicroseconds, memoryKb: (held - (await liveBytes())) / 1000 };
}

function fightingRoom(seed: number): Authority {
  const load = readSpells(arena, []);
  const room = open(arena, seed, load ? [load] : []);
  for (let i = 1; i < arena.maxPlayers; i++) room.addBot();
  return room;
}

function drippingRoom(runes: number): Authority {
  const room = open(arena, 1);
  const { world } = room;
  spells.load(world, [{ id: "drip", name: "Drip", runes: [DRIP] }]);
  for (let left = runes; left > 0; left -= RUNES_PER_CASTER) {
    const caster = world.spawn(Position, Health);
    for (let i = Math.min(left, RUNES_PER_CASTER); i > 0; i--)
      spells.cast(world, caster, "drip", { targets: [caster] });
  }
  return room;
}

function runningRunes({ world }: Authority): number {
  return world.query(Health).reduce((sum, caster) => sum + spells.active(world, caster).length, 0);
}

export const methods = {
  entities: (count: number): Promise<Figures> =>
    measure(
      () => [open(bodiesGame(count), 1)],
      ({ world }) => world.query().length > count,
    ),
  rooms: (count: number): Promise<Figures> =>
    measure(
      () => Array.from({ length: count }, (_, seed) => fightingRoom(seed)),
      ({ players }) => players.length === arena.maxPlayers,
    ),
  runes: (count: number): Promise<Figures> =>
    measure(
      () => [drippingRoom(count)],
      (room) => runningRunes(room) === count,
    ),
};
