// A small game for the load test's tests. FAULT names what is wrong with it, and each process that loads it
// adds its id to the file PIDS.
import { appendFileSync } from "node:fs";
import { command, component, defineGame, field, refuse } from "rollcast";
import type { Authority } from "../../../server/authority/authority.ts";
import type { Outbox } from "../../../server/authority/outbox.ts";

const { FAULT: fault, PIDS: pids } = process.env;
if (pids) appendFileSync(pids, `${process.pid}\n`);

const Count = component("Count", { value: field.int });
/** A patch rewrites a changed row whole, so only a row that never changes stays corrupted. */
const Untouched = component("Untouched", { value: field.int });

const count = command("count", { refused: field.bool }, ({ world, player }, { refused }) => {
  if (refused) return refuse("__proto__", "It was asked for.");
  world.set(player, Count, { value: world.get(player, Count)!.value + 1 });
});

/** Tells the first outcome this many times. */
function miscount(outbox: Outbox, times: number) {
  const add = outbox.addOutcome.bind(outbox);
  outbox.addOutcome = (outcome, atOnce) => {
    outbox.addOutcome = add;
    for (let i = 0; i < times; i++) add(outcome, atOnce);
  };
}

function block(ms: number) {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);
}

let bots = 0;

export default defineGame({
  name: "counting",
  maxPlayers: 4,
  sync: [Count, Untouched],
  commands: [count],
  onJoin(world, { entity }) {
    if (fault === "refuse-joins") throw new Error("nobody is welcome");
    world.insert(entity, Count, Untouched);
  },

  bot(controls) {
    const first = bots++ === 0;
    let turn = 0;
    // A light bot's world is its confirmed one.
    if (first && fault === "corrupt") controls.world.set(controls.me, Untouched, { value: 1 });
    return () => {
      if (turn % 5 === 0) void controls.send(count, { refused: turn % 10 === 0 });
      if (fault === "slow-bots") block(150);
      if (fault === "throw") throw new Error("<img src=x onerror=alert(1)></script>");
      turn++;
    };
  },

  hooks: {
    onStart(match) {
      const authority = match as Authority;
      const join = authority.join.bind(authority);
      authority.join = (...args) => {
        const session = join(...args);
        const { outbox } = session;
        const greet = outbox.greet.bind(outbox);
        if (fault === "no-checksums") outbox.greet = (_verify, known) => greet(false, known);
        if (fault === "drop" && authority.sessions.size === 1) miscount(outbox, 0);
        if (fault === "duplicate" && authority.sessions.size === 1) miscount(outbox, 2);
        return session;
      };
    },
    afterTick(match) {
      if (fault === "slow-server" && match.players.length > 2) block(50);
    },
  },
});
