// Only the server runs these systems. A client draws the monsters from its patches, and pays nothing to move them.

import { component, field, geometry, query, system, vec2, World, write } from "rollcast";
import { Body, Fallen, Health, Hero, Monster, Position } from "./components.ts";
import { Crowd } from "./crowd.ts";
import { CLEARANCE, graveyard } from "./map.ts";
import { progressOfNight } from "./night.ts";

export const MOST_MONSTERS = 1000;

/** `from` is the share of the night at which a kind first comes, and `odds` how common it is from then. */
export const KINDS = {
  bat: { from: 0, odds: 30, health: 8, speed: 2.5, bite: 2, radius: 0.3, experience: 1 },
  skeleton: { from: 0, odds: 40, health: 18, speed: 1.7, bite: 3, radius: 0.35, experience: 1 },
  ghoul: { from: 0.15, odds: 25, health: 45, speed: 1.3, bite: 4, radius: 0.4, experience: 2 },
  wraith: { from: 0.4, odds: 12, health: 30, speed: 3, bite: 4, radius: 0.35, experience: 3 },
  ogre: { from: 0.25, odds: 1.5, health: 420, speed: 1.5, bite: 12, radius: 0.75, experience: 20 },
};
export type Kind = keyof typeof KINDS;
const NAMES = Object.keys(KINDS) as Kind[];

/** Monsters rise at least this long a walk from every hero, and at most this long from the nearest. */
const RISE = { nearest: 12, farthest: 28 };
const CHILLED_SPEED = 0.35;
/** How hard neighbours push apart, and the share of a turn that is made in a tick. */
const [JOSTLE, AGILITY] = [9, 0.2];

/** Not synced, since no client moves a monster. */
const Velocity = component("Velocity", { x: field.f32, y: field.f32 });

const standing = query({ at: Position }, { with: [Hero], without: [Fallen] });

/** Raises monsters, until there are as many as the hour calls for. */
export const rise = system(
  "rise",
  { world: World, heroes: standing, monsters: query({}, { with: [Monster] }) },
  ({ world, heroes, monsters }) => {
    const late = progressOfNight(world);
    const wanted = Math.min(MOST_MONSTERS, 25 + Math.floor(150 * late + 4200 * late * late * late));
    const flow = graveyard.flowTo([...heroes].map(({ at }) => at));
    const roll = world.random.roll("rise", world.tick);
    const kinds = NAMES.filter((kind) => KINDS[kind].from <= late);
    const odds = kinds.reduce((sum, kind) => sum + KINDS[kind].odds, 0);
    for (let tries = 1 + 24 * late; tries >= 1 && monsters.count < wanted; tries--) {
      const at = { x: roll.range(0, graveyard.width), y: roll.range(0, graveyard.height) };
      if (flow.distance(at) < RISE.nearest || flow.distance(at) > RISE.farthest) continue;
      let rolled = roll.range(0, odds);
      const kind = kinds.find((each) => (rolled -= KINDS[each].odds) < 0) ?? kinds[0];
      const max = Math.ceil(KINDS[kind].health * (1 + late) * (heroes.count / 2));
      const body = Body({ radius: KINDS[kind].radius });
      world.spawn(Monster({ kind }), Position(at), Health({ current: max, max }), body, Velocity);
    }
  },
);

/** Each monster follows one shared flow field to the nearest hero, and keeps clear of its neighbours. */
export const hunt = system(
  "hunt",
  {
    world: World,
    heroes: standing,
    monsters: query({ at: Position, velocity: write(Velocity), monster: Monster, body: Body }),
  },
  ({ world, heroes, monsters }) => {
    const flow = graveyard.flowTo([...heroes].map(({ at }) => at));
    const fury = 1 + 0.4 * progressOfNight(world);
    const rows = [...monsters];
    const crowd = new Crowd(graveyard, rows);
    rows.forEach(({ entity, at, velocity, monster }, i) => {
      const speed =
        KINDS[monster.kind].speed * fury * (monster.chilledUntil > world.tick ? CHILLED_SPEED : 1);
      const wish = vec2.add(vec2.scale(flow.direction(at), speed), vec2.scale(crowd.pushOn(i), JOSTLE));
      const next = vec2.lerp(velocity, vec2.clampLength(wish, 1.2 * speed), AGILITY);
      Object.assign(velocity, next);
      const motion = vec2.scale(next, world.time.delta);
      world.set(entity, Position, geometry.slide(graveyard.walls, at, motion, CLEARANCE));
    });
  },
);
