import type { Definitions } from "../../shared/ecs/reflect/load-world.ts";
import type { Entity } from "../../shared/ecs/storage/entities.ts";
import type { Lineage } from "../../shared/protocol/packets.ts";
import type { SavedSeat } from "../authority/seat.ts";
import type { PackedSave } from "./packed-save.ts";

/** All of a match that is not in its world, as plain data. */
export interface Company {
  readonly seats: readonly SavedSeat[];
  /** The entities of players who have left, which no tick has dealt with yet. */
  readonly leaves: readonly Entity[];
  /** The last id of a command of the server's own. */
  readonly serverId: number;
  /** How many bots the match has had. */
  readonly bots: number;
  readonly locked: boolean;
}

/** What a match goes on from, in another process or under other rules. */
export interface Resumption {
  readonly save: PackedSave;
  readonly company: Company;
  /** Of the match so far. */
  readonly lineage: Lineage;
  /** Whether ticks are known to be missing after the save. */
  readonly rewound: boolean;
  readonly definitions?: Definitions;
}

/** A client that missed more moves than this is told by its own tick alone. */
const REMEMBERED = 16;

/** The lineage of a match that `build` resumes at `tick`. */
export function resumedLineage({ resumes, resumedAt }: Lineage, build: string, tick: number): Lineage {
  return { build, resumes: resumes + 1, resumedAt: [...resumedAt, tick].slice(-REMEMBERED) };
}
