import {
  Cause,
  ChildOf,
  command,
  component,
  defineGame,
  effect,
  field,
  onServer,
  query,
  raise,
  refuse,
  resource,
  rewind,
  sync,
  system,
  Time,
  World,
  write,
} from "../shared/index.ts";

// A small game for the netcode's tests. Players stand on a line, 4 apart, and shoot along it.

const coordinate = field.fixed({ min: -4096, max: 4096, step: 1 / 1024 });
export const Position = component("Position", { x: coordinate, y: coordinate });
export const Input = component("Input", { x: field.f32.range(-1, 1), y: field.f32.range(-1, 1) });
export const Health = component("Health", { current: field.i32.default(1000) });
export const Gun = component("Gun", {
  readyAt: field.int,
  shots: field.int,
  ammo: field.i32.default(10_000),
});
export const Hat = component("Hat");
export const Bullet = component("Bullet", { shooter: field.entity, speed: field.f32, diesAt: field.int });
export const Wallet = component("Wallet", { pin: field.string, coins: field.list(field.i32) });
/** Not synced, so a client predicts as if nobody had it. */
export const Jammed = component("Jammed");
/** Not synced, and required by what is. */
export const Cache = component("Cache", { value: field.i32.default(7) });
export const Player = component("Player", { sessionId: field.string }, { requires: [Health, Gun, Cache] });
/** The server pushes everyone by this much a tick, and does not tell why. */
export const Wind = resource("Wind", { x: field.f32 });

export const Bang = effect("Bang", { shots: field.int });
export const Hit = effect("Hit", { amount: field.i32, by: field.entity });
export const Paid = effect("Paid", { pin: field.string }, { to: "owner" });

export const SPEED = 6;
export const COOLDOWN = 30;

export const shoot = command(
  "shoot",
  { speed: field.f32.range(-2, 2).default(0.25), life: field.u8.default(40) },
  ({ world, player, cause, spawn }, { speed, life }) => {
    const gun = world.get(player, Gun)!;
    if (world.has(player, Jammed)) return refuse("jammed", "The gun is jammed.");
    if (gun.readyAt > world.tick) return refuse("cooldown", "Not yet.", gun.readyAt);
    world.set(player, Gun, { readyAt: world.tick + COOLDOWN, shots: gun.shots + 1, ammo: gun.ammo - 1 });
    spawn(
      Bullet({ shooter: player, speed, diesAt: world.tick + life }),
      Position(world.get(player, Position)),
    );
    raise(world, Bang({ shots: gun.shots + 1 }), { entity: player, cause });
  },
);

/** An instant hit on whoever stood within half a unit of `x`, as the shooter saw it. */
export const zap = command("zap", { x: field.f64 }, ({ world, player, seen, cause }, { x }) => {
  for (const target of world.query(Health)) {
    if (target === player || Math.abs(rewind(world, seen, target, Position)!.x - x) > 0.5) continue;
    hurt(world, target, player, cause);
  }
});

export const blink = command("blink", { by: field.f32 }, ({ world, player }, { by }) => {
  world.set(player, Position, { x: world.get(player, Position)!.x + by });
});

export const pay = command("pay", { coin: field.i32 }, ({ world, player, cause }, { coin }) => {
  const { coins, pin } = world.get(player, Wallet)!;
  world.set(player, Wallet, { coins: [...coins.slice(-20), coin] });
  raise(world, Paid({ pin }), { entity: player, cause });
});

export const destroy = command("destroy", { target: field.entity }, ({ world, player }, { target }) => {
  if (world.has(player, Jammed)) return refuse("jammed", "The gun is jammed.");
  if (!world.isAlive(target)) return refuse("invalid_target", "It is not there.");
  world.despawn(target);
});

export const explode = command("explode", {}, ({ world, player, spawn }) => {
  world.set(player, Health, { current: 1 });
  raise(world, Bang({ shots: -1 }), { entity: spawn(Hat) });
  throw new Error("on purpose");
});

export const heal = command(
  "heal",
  { target: field.entity, to: field.i32 },
  ({ world }, { target, to }) => world.set(target, Health, { current: to }),
  { from: "server" },
);

function hurt(world, target, by, cause) {
  world.set(target, Health, { current: world.get(target, Health).current - 10 });
  raise(world, Hit({ amount: 10, by }), { entity: target, cause });
}

const move = system(
  "move",
  { movers: query({ at: write(Position), input: Input }), time: Time },
  ({ movers, time }) => {
    for (const { at, input } of movers) {
      at.x += input.x * SPEED * time.delta;
      at.y += input.y * SPEED * time.delta;
    }
  },
);

const blow = system(
  "blow",
  { movers: query({ at: write(Position) }, { with: [Player] }), wind: Wind },
  ({ movers, wind }) => {
    for (const { at } of movers) at.x += wind.x;
  },
);

const fly = system("fly", { world: World }, ({ world }) => {
  for (const entity of world.query(Bullet)) {
    const { shooter, speed, diesAt } = world.get(entity, Bullet)!;
    const { x, y } = world.get(entity, Position)!;
    world.set(entity, Position, { x: x + speed });
    const target = world.query(Health, Position).find((other) => {
      const at = world.get(other, Position)!;
      return other !== shooter && Math.abs(at.x - x) < 0.5 && Math.abs(at.y - y) < 0.5;
    });
    if (target) hurt(world, target, shooter, world.get(entity, Cause)!.path);
    if (target || world.tick >= diesAt) world.despawn(entity);
  }
});

export function skirmish(changes: object = {}) {
  return defineGame({
    name: "skirmish",
    input: Input,
    spectators: true,
    sync: [
      sync(Position, { interpolate: true, teleport: 3, rewind: true }),
      sync(Wallet, { to: "owner" }),
      ...[Player, Health, Gun, Hat, Bullet, ChildOf],
    ],
    commands: [shoot, zap, blink, pay, destroy, explode, heal],
    effects: [Bang, Hit, Paid],
    joinOptions: { pin: field.string.maxLength(32).default("") },
    build(world) {
      world.insertResource(Wind);
      world
        .addSystems("update", [move, fly], { chain: true })
        .addSystems("postUpdate", blow, { runIf: onServer });
    },
    onJoin(world, { entity, sessionId, options }) {
      const x = 4 * world.query(Player).length;
      world.insert(entity, Player({ sessionId }), Position({ x }), Wallet({ pin: options.pin }));
      world.spawn(Hat, ChildOf({ parent: entity }));
    },
    bot: (bot, roll) => () => {
      const at = bot.world.get(bot.me, Position);
      if (at && roll.chance(0.05))
        bot.setInput({ x: Math.abs(at.x) > 12 ? -Math.sign(at.x) : roll.range(-1, 1) });
      if (roll.chance(0.04)) void bot.send(shoot, { speed: roll.range(-0.5, 0.5), life: roll.int(1, 40) });
      if (roll.chance(0.01)) void bot.send(zap, { x: roll.range(-8, 8) });
      if (roll.chance(0.02)) void bot.send(pay, { coin: roll.int(0, 99) });
    },
    ...changes,
  });
}
