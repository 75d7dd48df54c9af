import {
  ChildOf,
  command,
  component,
  defineGame,
  effect,
  Enchantable,
  field,
} from "../../../shared/index.ts";
import { interest, magic, onServer, query, raise, resource, standardRunes } from "../../../shared/index.ts";
import { sync, system, write } from "../../../shared/index.ts";

// A game with every kind of hidden state. Players see 20 units far.

export const Position = component("Position", { x: field.f32, y: field.f32 });
export const Health = component("Health", { current: field.f32.default(1e6), max: field.f32.default(1e6) });
export const Stick = component("Stick", { target: field.entity, lean: field.f32 });
export const Lock = component("Lock", { target: field.entity });
export const Hat = component("Hat", { size: field.u16 });
export const Halo = component("Halo", { host: field.entity, glow: field.u16 });
export const Team = component("Team", { side: field.u8 });
export const Stealthed = component("Stealthed");
/** For the owner only. */
export const Hand = component("Hand", { cards: field.list(field.u16), note: field.string });
/** Not synced. */
export const Drift = component("Drift", { x: field.f32 });
export const Deck = resource("Deck", { top: field.u16 });
export const Body = [Health, Enchantable];

export const Horn = effect("Horn", { at: field.entity }, { to: "everyone" });
export const Drawn = effect("Drawn", { card: field.u16 }, { to: "owner" });
export const Step = effect("Step", { x: field.f32 });

export const lock = command("lock", { target: field.entity }, ({ world, player }, payload) =>
  world.insert(player, Lock(payload)),
);
export const horn = command("horn", { at: field.entity }, ({ world, player }, payload) => {
  raise(world, Horn(payload), { entity: player });
  raise(world, Step({ x: world.get(player, Position)!.x }), { entity: player });
});
export const draw = command("draw", {}, ({ world, player, cause }) => {
  const card = world.getResource(Deck)!.top + world.random.secretRoll(world.tick).int(0, 999);
  world.set(player, Hand, { cards: [...world.get(player, Hand)!.cards, card], note: "x".repeat(card % 40) });
  raise(world, Drawn({ card }), { entity: player, cause });
});

const drift = system("drift", { movers: query({ at: write(Position), by: Drift }) }, ({ movers }) => {
  for (const { at, by } of movers) at.x += by.x;
});

const hurt = { type: "damage", amount: 1 };
const often = { interval: 0.1, count: 8 };
const blast = { type: "area", radius: 1, runes: [hurt] };
const bolt = { type: "projectile", speed: 200, range: 100, runes: [blast] };
const ray = { type: "beam", range: 100, runes: [hurt] };
const enchant = (name, runes, more = {}) => ({ type: "enchant", name, runes, duration_secs: 0.8, ...more });

/** Each goes on after its target has gone out of sight. */
export const LASTING = {
  poison: { runes: [{ ...hurt, ...often }] },
  slow: { cast_time: 0.5, runes: [hurt] },
  channel: { channel: 0.7, runes: [{ ...hurt, interval: 0.1 }] },
  volley: { runes: [{ ...bolt, ...often }] },
  laser: { runes: [{ ...ray, ...often }] },
  mortar: { runes: [{ ...blast, ...often }] },
  plague: { runes: [enchant("Plague", [{ ...blast, ...often, runes: [{ ...blast, delay: 0.1 }] }])] },
  mark: {
    runes: [
      enchant(
        "Mark",
        [bolt, ray, { ...blast, angle: 30 }].map((rune) => ({ ...rune, ...often })),
      ),
    ],
  },
  bomb: { runes: [enchant("Bomb", [blast, { ...blast, delay: 0.1 }], { trigger: "on_despawn" })] },
};

const OTHERS = {
  ray: { runes: [{ ...ray, runes: [blast] }] },
  arc: { runes: [{ type: "chain", jumps: 0, radius: 1, runes: [hurt] }] },
  blink: { runes: [{ type: "teleport", distance: 1000 }] },
  arrow: { runes: [{ type: "projectile", speed: 1, range: 0.5, radius: 0, runes: [blast] }] },
  aura: { runes: [enchant("Aura", [hurt], { trigger: "on_area", radius: 75 })] },
  imp: { runes: [{ type: "summon", duration_secs: 0.5 }] },
};

const gameWith = (sight) =>
  defineGame({
    name: "secrets",
    input: Stick,
    plugins: [
      magic({
        plugins: [standardRunes({ health: Health })],
        spells: Object.entries({ ...LASTING, ...OTHERS }).map(([id, spell]) => ({ id, name: id, ...spell })),
        position: Position,
        body: Health,
      }),
    ],
    sync: [
      Position,
      Health,
      Lock,
      Hat,
      ChildOf,
      sync(Halo, { follows: "host" }),
      sync(Hand, { to: "owner" }),
    ],
    commands: [lock, horn, draw],
    effects: [Horn, Drawn, Step],
    ...sight,
    build(world) {
      world.insertResource(Deck);
      world.addSystems("preUpdate", drift, { runIf: onServer });
    },
    onJoin: (world, { entity }) => world.insert(entity, Body, Position({ x: -5 * (entity - 1) }), Hand, Team),
  });

export const secrets = gameWith({ visible: interest.radius(Position, 20) });

/** The same game, where other teams can hide in range, and a client holds only the nearest of what it sees. */
export const stealth = gameWith({
  visible: interest.all(
    interest.radius(Position, 20, { margin: 3 }),
    interest.any(interest.team(Team, "side"), (world, _viewer, entity) => !world.has(entity, Stealthed)),
  ),
  budget: { entities: 12, entering: 6 },
});
