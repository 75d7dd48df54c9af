import { matchMaker } from "@colyseus/core";
import { setTimeout as sleep } from "node:timers/promises";
import arena from "../../../arena/index.ts";
import { serve } from "../../../server/index.ts";
import { usageMeter } from "../../load/samples.ts";
import type { Figures } from "./list.ts";
import { liveBytes } from "./memory.ts";

const ROOMS = 1000;
const RUN_MS = 3000;

async function openRoom(): Promise<void> {
  const { roomId } = await matchMaker.createRoom(arena.name, {});
  matchMaker.getLocalRoomById(roomId).autoDispose = false;
}

async function measure(effort: number): Promise<Figures> {
  const log = { info() {}, warn() {}, error: console.error };
  const limits = { rooms: ROOMS + 1, unenteredRooms: ROOMS + 1 };
  const { matches } = await serve(arena, { host: "127.0.0.1", port: 0, log, limits });
  const rooms = Math.ceil(ROOMS * effort);
  // The first room pays for what all share, such as compiled spells.
  await openRoom();
  const before = { live: await liveBytes(), resident: process.memoryUsage.rss() };
  for (let i = 0; i < rooms; i++) await openRoom();
  await sleep(RUN_MS * effort);
  const ticks = (): number => [...matches.running.values()].reduce((sum, { world }) => sum + world.tick, 0);
  const [usage, ticksBefore] = [usageMeter(), ticks()];
  await sleep(RUN_MS * effort);
  const { cpuMs, wallMs } = usage();
  const ticksPerSecondEach = (1000 * (ticks() - ticksBefore)) / wallMs / matches.running.size;
  return {
    rooms: matches.running.size - 1,
    liveKbEach: ((await liveBytes()) - before.live) / rooms / 1000,
    residentKbEach: (process.memoryUsage.rss() - before.resident) / rooms / 1000,
    cpuPercent: (100 * cpuMs) / wallMs,
    ticksPerSecondEach,
  };
}

export const methods = { measure };
