import {
  ChildOf,
  component,
  defineGame,
  Enchantable,
  field,
  local,
  magic,
  MagicSystems,
  query,
  resource,
  standardRunes,
  sync,
  system,
  Time,
  write,
} from "../../../shared/index.ts";

export const Position = component("Position", { x: field.f32, y: field.f32 });
export const Input = component("Input", { x: field.f32.range(-1, 1), y: field.f32.range(-1, 1) });
export const Health = component("Health", { current: field.f32.default(400), max: field.f32.default(400) });
export const Name = component("Name", { name: field.string });
export const Chest = component("Chest", {
  state: field.enum("shut", "open"),
  coins: field.list(field.u16),
  lock: field.optional(field.struct({ key: field.entity, rusty: field.bool })),
  weight: field.fixed({ min: 0, max: 100, step: 0.25 }),
  refill: field.timer,
});
export const Weather = resource("Weather", { wind: field.f64 });

const walk = system(
  "walk",
  { walkers: query({ at: write(Position), input: Input }), time: Time, weather: Weather },
  ({ walkers, time, weather }) => {
    for (const { at, input } of walkers) {
      at.x += (input.x * 3 + weather.wind) * time.delta;
      at.y += input.y * 3 * time.delta;
    }
  },
);

const fill = system(
  "fill",
  { chests: query({ chest: write(Chest) }), time: Time, fills: local({ count: field.u16 }) },
  ({ chests, time, fills }) => {
    for (const { chest } of chests)
      if (time.justFinished(chest.refill)) chest.coins = [...chest.coins, ++fills.count];
  },
);

export default defineGame({
  name: "frozen",
  input: Input,
  plugins: [magic({ plugins: [standardRunes({ health: Health })], position: Position, body: Health })],
  sync: [sync(Position, { interpolate: true, rewind: true }), Health, Name, Weather, ChildOf],
  joinOptions: { name: field.string.default("") },
  build(world) {
    world.insertResource(Weather);
    world.addSystems("update", [walk, fill], { before: MagicSystems });
  },
  onJoin(world, { entity, options }) {
    const x = world.random.secretRoll("start", entity).range(-4, 4);
    world.insert(entity, Name(options), Position({ x }), Health, Enchantable);
  },
  bot: (bot, roll) => () => {
    if (roll.chance(0.02)) bot.setInput({ x: roll.range(-1, 1), y: roll.range(-1, 1) });
    if (roll.chance(0.02)) void bot.cast("ember", { targets: [roll.pick(bot.world.query(Health))!] });
    if (roll.chance(0.01)) void bot.cast("mend");
  },
  files: { base: import.meta.url, spells: "spells" },
});
