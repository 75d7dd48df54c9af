import { command, component, defineGame, field, local, query, system, write } from "../../../shared/index.ts";

export const Input = component("Input", { x: field.f32.range(-1, 1) });
export const Walker = component("Walker", { x: field.f32, drops: field.u8, notes: field.list(field.string) });

export const note = command("note", { text: field.string }, ({ world, player }, { text }) => {
  world.set(player, Walker, { notes: [...world.get(player, Walker)!.notes.slice(-2), text] });
});

export const pause = command("pause", { paused: field.bool }, ({ world }, { paused }) => {
  world.time.virtual.paused = paused;
});

const walk = system(
  "walk",
  { walkers: query({ walker: write(Walker), input: Input }), own: local({ runs: field.int }) },
  ({ walkers, own }) => {
    if (++own.runs % 4 === 0) for (const { walker, input } of walkers) walker.x += input.x;
  },
);

export default defineGame({
  name: "frozen2",
  tickRate: 10,
  patchRate: 10,
  input: Input,
  sync: [Walker],
  commands: [note, pause],
  build: (world) => void world.addSystems("update", walk),
  onJoin: (world, { entity }) =>
    world.insert(entity, Walker({ x: world.random.secretRoll(entity).int(0, 99) })),
  onDrop: (world, { entity }) => world.set(entity, Walker, { drops: world.get(entity, Walker)!.drops + 1 }),
  bot: (bot, roll) => () => {
    if (roll.chance(0.1)) bot.setInput({ x: roll.range(-1, 1) });
    if (roll.chance(0.05)) void bot.send(note, { text: `Grüße ${roll.int(0, 99)}` });
  },
});
