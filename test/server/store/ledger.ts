import {
  command,
  component,
  defineGame,
  effect,
  field,
  local,
  query,
  raise,
  resource,
  system,
  World,
  write,
} from "../../../shared/index.ts";

// A game in which a lost or doubled command shows: a purse counts its payments, and adds up their numbers.

export const Paid = effect("Paid", { number: field.int }, { to: "owner" });

/** The second `edition` has another rule, and one more field that is synced. */
export function ledger({ edition = 1, step = edition, throwsAt = -1, ...changes }: any = {}) {
  const Purse = component("Purse", {
    count: field.int,
    sum: field.int,
    ...(edition > 1 && { bonus: field.u8.default(7) }),
  });
  const Odometer = resource("Odometer", { miles: field.int, runs: field.int });
  const Age = component("Age", { ticks: field.int });
  const pay = command("pay", { number: field.int }, ({ world, player, cause }, { number }) => {
    const { count, sum } = world.get(player, Purse)!;
    world.set(player, Purse, { count: count + 1, sum: sum + number });
    raise(world, Paid({ number }), { entity: player, cause });
  });
  const pause = command("pause", { paused: field.bool }, ({ world }, { paused }) => {
    world.time.virtual.paused = paused;
  });
  const drive = system(
    "drive",
    {
      odometer: write(Odometer),
      aging: query({ age: write(Age) }),
      own: local({ runs: field.int }),
      world: World,
    },
    ({ odometer, aging, own, world }) => {
      if (world.tick === throwsAt) throw new Error("on purpose");
      odometer.miles += step;
      for (const { age } of aging) age.ticks = ++own.runs;
    },
  );
  const game = defineGame({
    name: "ledger",
    sync: [Purse, Odometer],
    commands: [pay, pause],
    effects: [Paid],
    build: (world) => void world.addSystems("update", drive).insertResource(Odometer),
    onJoin: (world, { entity }) => world.insert(entity, Purse, Age),
    bot(bot, roll) {
      let sent = bot.world.get(bot.me, Purse)?.count ?? 0;
      let settled = sent;
      return () => {
        const { count } = bot.world.get(bot.me, Purse)!;
        if (count > sent || count < settled)
          throw new Error(`${settled} to ${sent} payments were made, not ${count}`);
        if (roll.chance(0.1))
          void bot.send(pay, { number: ++sent }).then(({ ok }) => (settled += Number(ok)));
      };
    },
    ...changes,
  });
  return { game, Purse, Odometer, pay, pause };
}

/** For a server process, which prints each call of a hook as a line of JSON. */
const print = (...event: unknown[]) => console.log(JSON.stringify(event));
export default ledger({
  ...JSON.parse(process.env.LEDGER ?? "{}"),
  hooks: process.env.LEDGER && {
    onResumed: ({ roomId }, how) => print("resumed", roomId, how),
    onLeft: ({ roomId }, { entity }) => print("left", roomId, entity),
    onEnd: ({ roomId }) => print("end", roomId),
    afterTick({ roomId, world }, { commands }) {
      for (const { player, outcome } of commands) print("command", roomId, player, outcome.id, world.tick);
    },
  },
}).game;
