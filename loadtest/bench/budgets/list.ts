import type { Child } from "../../load/child.ts";
import { median } from "../compare.ts";
import { measureLoss } from "../loss/measure.ts";
import { inProcess } from "../process.ts";
import { measureStoreCost } from "../store/cost.ts";
import { measureDeploy } from "../store/deploy.ts";

export type Figures = Record<string, number>;

const SCALING_ROUNDS = 3;

interface Budget {
  readonly about: string;
  measure(effort: number): Promise<Figures>;
}

function figuresOf(module: string, method: string, argument: number): Promise<Figures> {
  return inProcess(`budgets/${module}`, (child: Child<Record<string, (argument: number) => Figures>>) =>
    child.call(method, argument),
  );
}

function scaling(what: string, size: number): Budget {
  return {
    about: `${size} and ${10 * size} ${what}; ten times as many may cost about 12 times the time and memory`,
    async measure(effort) {
      const [small, large]: Figures[][] = [[], []];
      for (let round = 0; round < Math.ceil(SCALING_ROUNDS * effort); round++) {
        small.push(await figuresOf("scaling", what, Math.ceil(size * effort)));
        large.push(await figuresOf("scaling", what, 10 * Math.ceil(size * effort)));
      }
      const entries = ["tickMicroseconds", "memoryKb"].flatMap((key) => {
        const [few, many] = [small, large].map((rounds) => median(rounds.map((figures) => figures[key])));
        return Object.entries({ few, many, ratio: many / few }).map(([name, value]) => [
          `${key}.${name}`,
          value,
        ]);
      });
      return Object.fromEntries(entries) as Figures;
    },
  };
}

/** What is measured against a fixed allowance, and not against a peer. */
export const BUDGETS: Record<string, Budget> = {
  arenaBytes: {
    about: "bytes a second to each of 16 fighting bots; at most 2,500",
    measure: (effort) => figuresOf("traffic", "fighting", effort),
  },
  quietBytes: {
    about: "bytes to a client of an arena in which nothing changes",
    measure: (effort) => figuresOf("traffic", "quiet", effort),
  },
  sdkWeight: {
    about: "bytes, minified and gzipped; the SDK may add 50,000 to @colyseus/sdk",
    measure: (effort) => figuresOf("weight", "measure", effort),
  },
  idleRooms: {
    about: "a thousand arena rooms with no player, in a real server; at most 1,000 kB each",
    measure: (effort) => figuresOf("idle-rooms", "measure", effort),
  },
  idleTables: {
    about: "a thousand idle card tables of two, at 5 ticks a second, over sockets; at most 25% of a core",
    measure: (effort) => figuresOf("idle-tables", "measure", effort),
  },
  battle: {
    about: "a tick of 1,000 monsters with statuses among walls, hit by 120 spells a second",
    measure: (effort) => figuresOf("battle", "measure", Math.ceil(1000 * effort)),
  },
  horde: {
    about: "1,000 monsters and a drawing client at 200 ms; at most 8,000 bytes a second",
    measure: (effort) => figuresOf("big-games", "horde", effort),
  },
  hordeOfFloats: {
    about: "the same with f32 positions; at most 70,000 bytes a second",
    measure: (effort) => figuresOf("big-games", "hordeOfFloats", effort),
  },
  crowd: {
    about: "500 players in one room, over sockets, with the server on one core; at most 1% of ticks late",
    measure: (effort) => figuresOf("big-games", "crowdOnOneCore", effort),
  },
  players: {
    about:
      "crowds of 50 and 500 players at one density; ten times as many may cost the server about 12 times",
    async measure(effort) {
      const few = await figuresOf("big-games", "smallCrowd", effort);
      const many = await figuresOf("big-games", "fullCrowd", effort);
      return {
        "serverMs.few": few.serverMs,
        "serverMs.many": many.serverMs,
        ratio: many.serverMs / few.serverMs,
      };
    },
  },
  stillEntities: {
    about: "a client's frame among 1,000 and 10,000 entities that stand still; it should cost about the same",
    measure: (effort) => figuresOf("scenery", "still", effort),
  },
  hiddenEntities: {
    about: "the same where the client sees only 100 of them",
    measure: (effort) => figuresOf("scenery", "hidden", effort),
  },
  loss: {
    about: "both channels at 80 ms, in network namespaces; 5% loss may add a third as much to datagrams",
    measure: measureLoss,
  },
  store: {
    about: "32 bots with no store, a folder and Redis; a store may take 1.2 times the CPU, and add 3 ms",
    measure: measureStoreCost,
  },
  deploy: {
    about:
      "a rolling deploy under 64 bots, with a changed rule and an added field; a match may pause 1,000 ms",
    measure: measureDeploy,
  },
  saving: {
    about: "10,000 moving entities, saved again and again; no tick may take more than its 16.7 ms",
    measure: (effort) => figuresOf("saves", "saving", effort),
  },
  seek: {
    about: "an hour's recording of 8 fighting bots; a seek may take 1,000 ms",
    measure: (effort) => figuresOf("saves", "seek", effort),
  },
  physics3d: {
    about:
      "a tick of 100 awake boxes, at most 4 times a bare Rapier step; with 900 asleep and a mesh, twice that",
    measure: (effort) => figuresOf("physics", "solid", effort),
  },
  physics2d: { about: "the same in 2D", measure: (effort) => figuresOf("physics", "flat", effort) },
  physicsClient: {
    about:
      "a client's frame at 200 ms among awake boxes, when it predicts right and when each patch is a rollback",
    measure: (effort) => figuresOf("physics", "client", effort),
  },
  physicsStacks: {
    about: "the tallest stack of boxes that stands for a minute, up to 40, by solver iterations",
    measure: (effort) => figuresOf("physics", "stacks", effort),
  },
  entities: scaling("entities", 2000),
  rooms: scaling("rooms", 4),
  runes: scaling("runes", 1000),
};
