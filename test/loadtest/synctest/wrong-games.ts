import {
  command,
  Commands,
  component,
  defineGame,
  field,
  local,
  query,
  system,
  Time,
  write,
} from "../../../shared/index.ts";

export const Gold = component("Gold", { coins: field.f64 });
export const Payday = component("Payday", { ticksLeft: field.u8.default(30) });
export const Coin = component("Coin");
const purses = query({ gold: write(Gold) });

const before = system("before", { purses }, ({ purses }) => {
  for (const { gold } of purses) gold.coins += 1;
});
const after = system("after", { purses }, ({ purses }) => {
  for (const { gold } of purses) gold.coins += 2;
});

/** A game whose system "pay" runs between two sound ones that write the same field. */
export function gameWith(makePay: () => any, more = {}) {
  return defineGame({
    name: "wrong",
    sync: [Gold, Coin],
    build: (world) => world.addSystems("update", [before, makePay(), after], { chain: true }),
    onJoin: (world, { entity }) => world.insert(entity, Gold, Payday),
    ...more,
  });
}

const paying = (amount: () => number) =>
  system("pay", { purses, time: Time }, ({ purses, time }) => {
    if (time.tick >= 20) for (const { gold } of purses) gold.coins += amount();
  });

let payments = 0;
const gamble = command("gamble", {}, ({ world, player }) =>
  world.set(player, Gold, { coins: Math.random() }),
);

export const WRONG = {
  "module state": gameWith(() => paying(() => ++payments)),
  "Math.random": gameWith(() => paying(() => Math.random())),
  "the wall clock": gameWith(() => paying(() => performance.now())),
  "a closure": gameWith(() => {
    let count = 0;
    return paying(() => ++count);
  }),
  "an unsynced timer": gameWith(() =>
    system("pay", { due: query({ gold: write(Gold), payday: write(Payday) }) }, ({ due }) => {
      for (const { gold, payday } of due)
        if (payday.ticksLeft > 0 && --payday.ticksLeft === 0) gold.coins += 100;
    }),
  ),
  "a local": gameWith(() =>
    system("pay", { purses, runs: local({ count: field.u32 }) }, ({ purses, runs }) => {
      if (++runs.count === 25) for (const { gold } of purses) gold.coins += 100;
    }),
  ),
  "a deferred command": gameWith(() =>
    system("pay", { commands: Commands, time: Time }, ({ commands, time }) => {
      if (time.tick === 20) commands.set(1, Gold, { coins: Math.random() });
    }),
  ),
  "a spawn with no cause": gameWith(() =>
    system("pay", { commands: Commands, time: Time }, ({ commands, time }) => {
      if (time.tick === 20) commands.spawn(Coin);
    }),
  ),
  "a player's command": gameWith(() => paying(() => 1), {
    commands: [gamble],
    bot: (bot) => () => void (bot.world.tick === 19 && bot.send(gamble, {})),
  }),
};

export default WRONG["an unsynced timer"];
