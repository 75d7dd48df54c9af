// What a player keeps from night to night. `server.ts` saves it.

import { command, component, field, refuse } from "rollcast";
import { isFighting } from "./components.ts";

export const TOP_RANK = 5;
const rank = field.u8.range(0, TOP_RANK).default(0);

export const Progress = component("Progress", {
  gold: field.u32.default(0),
  /** The latest second of a night that the player has lived to see. */
  best: field.u16.default(0),
  vigour: rank,
  might: rank,
  lodestone: rank,
});

/** Marks a hero whose save has been read. Until then, saving would write over it. */
export const Restored = component("Restored");

export const BLESSINGS = ["vigour", "might", "lodestone"] as const;

export const priceAfter = (rank: number): number => 20 * (rank + 1) * (rank + 1);

export const buy = command(
  "buy",
  { blessing: field.enum(...BLESSINGS) },
  ({ world, player }, { blessing }) => {
    const { gold, [blessing]: rank } = world.get(player, Progress)!;
    if (isFighting(world)) return refuse("fighting", "The shrine is closed until dawn.");
    if (rank === TOP_RANK) return refuse("top_rank", "That blessing cannot grow any more.");
    if (gold < priceAfter(rank)) return refuse("too_poor", "You need more gold.");
    world.set(player, Progress, { gold: gold - priceAfter(rank), [blessing]: rank + 1 });
  },
);

export const restore = command(
  "restore",
  Progress.fields,
  ({ world, player }, saved) => world.insert(player, Progress(saved), Restored),
  { from: "server" },
);
