// One scene for each ability of the spellbook. The caster stands at (0, 0). Enemies `a`, `b` and `c` stand at x = 3, 5
// and 9, and an ally at (0, -3). Only the caster sends commands, so a client can foresee all that happens.

import { enchantments, shieldOf, spells, Spellbook } from "../../shared/index.ts";
import {
  Combo,
  Energy,
  Fighter,
  Health,
  Input,
  Mana,
  Position,
  Team,
} from "../../examples/spellbook/game/index.ts";

const round = (value: number) => Math.round(value * 100) / 100 + 0;

export function stage(world, me) {
  const dummy = (x, y, side) =>
    world.spawn(Fighter, Position({ x, y }), Team({ side }), Spellbook({ spells: ["jab"] }));
  return {
    world,
    me,
    a: dummy(3, 0, 1),
    b: dummy(5, 0, 1),
    c: dummy(9, 0, 1),
    ally: dummy(0, -3, 0),
    put: (entity, x, y = 0) => world.set(entity, Position, { x, y }),
    wound: (entity, current) => world.set(entity, Health, { current }),
    /** `from` will hit the caster at these seconds. */
    blows(from, amount, ...seconds) {
      const runes = seconds.map((delay) => ({ type: "damage", amount, delay }));
      enchantments.apply(world, me, { name: "Blows", runes }, from);
    },
    /** The dummy will walk along x, from half a second on. */
    walks(entity, x) {
      world.insert(entity, Input({ x }));
      enchantments.apply(world, entity, { name: "Waiting", duration_secs: 0.5, states: ["rooted"] });
    },
    lost: (entity) => round(1000 - world.get(entity, Health).current),
    spent: (entity = me) => round(200 - world.get(entity, Mana).current),
    x: (entity) => round(world.get(entity, Position).x),
    y: (entity) => round(world.get(entity, Position).y),
    has: (entity, word) => enchantments.has(world, entity, word),
    attribute: (entity, name) => round(enchantments.attribute(world, entity, name)),
    readyIn: (id) => round(Math.max(0, spells.cooldown(world, me, id)!.readyAt - world.tick) / 60),
    refusal: (id, options?, caster = me) => spells.check(world, caster, id, options)?.reason,
  };
}

type Stage = ReturnType<typeof stage>;
/** At these seconds: a cast, a release or a new input. */
type Act = [seconds: number, act: "cast" | "release" | "input", payload: any];
/** At these seconds: what is read, and what it must be. */
type Check = [seconds: number, read: () => unknown, expected: unknown];

export interface Scene {
  readonly acts: Act[];
  readonly checks: Check[];
}

const east = { aim: { x: 20, y: 0 } };
const cast = (seconds: number, spell: string, how?: number | object): Act => [
  seconds,
  "cast",
  { spell, ...(typeof how === "number" ? { targets: [how] } : how) },
];

/** Each prepares the stage, and gives what happens on it. The caster knows the spell of the scene's name. */
export const SCENES: Record<string, (s: Stage) => Scene> = {
  jab: ({ world, me, a, lost }) => ({
    acts: [cast(0, "jab", a), cast(0.6, "jab", a)],
    checks: [[0.7, () => [lost(a), world.get(me, Combo).current], [40, 2]]],
  }),
  cinder({ world, me, a, lost, spent, readyIn }) {
    spells.learn(world, me, "cinder", 2);
    return {
      acts: [cast(0, "cinder", a)],
      checks: [
        [0, () => [lost(a), spent(), readyIn("cinder")], [100, 25, 3]],
        [2.6, () => lost(a), 120],
      ],
    };
  },
  leeching_bite({ me, a, b, c, lost, wound }) {
    wound(me, 500);
    wound(b, 20);
    return {
      acts: [cast(0, "leeching_bite", east)],
      checks: [[0, () => [a, b, c, me].map(lost), [60, 1000, 0, 460]]],
    };
  },
  last_rites({ a, b, lost, wound, readyIn }) {
    wound(a, 249);
    wound(b, 250);
    return {
      acts: [cast(0, "last_rites", a), cast(0.2, "last_rites", b)],
      checks: [[0.2, () => [lost(a), lost(b), readyIn("last_rites")], [1000, 830, 20]]],
    };
  },
  bramble_coat({ world, me, a, lost, blows }) {
    spells.learn(world, a, "bramble_coat");
    blows(a, 100, 0.5);
    // The two coats set each other off, once each.
    return { acts: [], checks: [[0.6, () => [lost(me), lost(a)], [109, 30]]] };
  },
  not_today({ me, a, lost, blows, has }) {
    blows(a, 2000, 0.5, 1, 3);
    return {
      acts: [],
      checks: [
        [1.1, () => [lost(me), has(me, "invulnerable")], [999, true]],
        [3.1, () => lost(me), 1000],
      ],
    };
  },
  thought_fire({ world, a, lost, spent }) {
    world.set(a, Mana, { current: 40 });
    return { acts: [cast(0, "thought_fire", a)], checks: [[0, () => [lost(a), spent(a)], [60, 200]]] };
  },
  three_bells: ({ world, me, a, lost, x, readyIn }) => ({
    acts: [0, 0.4, 0.8].map((seconds) => cast(seconds, "three_bells", east)),
    checks: [
      [0.4, () => [lost(a), spells.stage(world, me, "three_bells")], [50, 2]],
      [0.8, () => [lost(a), readyIn("three_bells")], [110, 3]],
      [1.2, () => x(a), 6],
    ],
  }),
  long_draw: ({ a, b, c, lost }) => ({
    acts: [
      cast(0, "long_draw", { aim: { x: 0, y: 5 } }),
      [0.75, "release", east],
      cast(3.1, "long_draw", east),
    ],
    checks: [
      [1.5, () => [a, b, c].map(lost), [90, 0, 0]],
      [6.2, () => [a, b, c].map(lost), [240, 120, 96]],
    ],
  }),
  gaff({ a, b, c, lost, x, put }) {
    for (const dummy of [a, b]) put(dummy, 0, 5);
    return { acts: [cast(0, "gaff", east)], checks: [[1, () => [lost(c), x(c)], [40, 1]]] };
  },
  crescent: ({ a, b, c, lost, spent }) => ({
    acts: [cast(0, "crescent", east)],
    checks: [[1.5, () => [lost(a), lost(b), lost(c), spent()], [70, 70, 70, 10]]],
  }),
  short_fuse({ a, b, c, lost, put, refusal }) {
    put(a, 3, 2);
    put(b, 7, 2);
    return {
      acts: [cast(0.1, "short_fuse", east), cast(0.6, "short_fuse")],
      checks: [
        [0, () => refusal("short_fuse", { aim: { x: 0.5, y: 0 } }), "unmet"],
        [2.5, () => [a, b, c].map(lost), [60, 0, 0]],
      ],
    };
  },
  sure_foot({ world, me, attribute }) {
    const modifiers = [{ attribute: "speed", multiply: 0.6 }];
    enchantments.apply(world, me, { name: "Mud", tags: ["slow"], duration_secs: 5, modifiers });
    return {
      acts: [cast(0, "sure_foot")],
      checks: [
        [1, () => attribute(me, "speed"), 5.4],
        [2.5, () => attribute(me, "speed"), 3.6],
      ],
    };
  },
  anvil_drop({ me, a, b, lost, y, has, put }) {
    put(a, 1, 13);
    return {
      acts: [cast(0, "anvil_drop", { aim: { x: 0, y: 13 } })],
      checks: [
        [0.25, () => [y(me), lost(a)], [6.5, 0]],
        [0.5, () => [y(me), lost(a), has(a, "stun"), lost(b)], [13, 70, true, 0]],
        [1.6, () => has(a, "stun"), false],
      ],
    };
  },
  dusk_veil: ({ me, a, lost, has, refusal }) => ({
    acts: [cast(0, "dusk_veil"), cast(0.5, "jab", a), cast(1.1, "jab", a)],
    checks: [
      [0.2, () => refusal("jab", { targets: [me] }, a), "invalid_target"],
      [0.5, () => [lost(a), has(me, "stealthed")], [60, false]],
      [1.1, () => lost(a), 80],
    ],
  }),
  ember_shroud: ({ me, a, lost, spent, has, readyIn }) => ({
    acts: [cast(0, "ember_shroud"), cast(1.5, "ember_shroud"), cast(3.6, "ember_shroud")],
    checks: [
      [1.5, () => [lost(a), spent(), has(me, "Ember Shroud"), readyIn("ember_shroud")], [30, 80, false, 2]],
      // It goes off by itself at the second that cannot be paid for.
      [7, () => [lost(a), spent(), has(me, "Ember Shroud")], [75, 200, false]],
    ],
  }),
  heartstring({ a, lost, has, walks }) {
    walks(a, 1);
    return {
      acts: [cast(0, "heartstring", a)],
      checks: [
        [1.2, () => [lost(a), has(a, "stun")], [10, false]],
        [1.5, () => [lost(a), has(a, "stun"), has(a, "Heartstring")], [100, true, false]],
      ],
    };
  },
  tin_sentry({ world, me, a, b, lost }) {
    spells.learn(world, me, "tin_sentry", 2);
    return {
      acts: [cast(0, "tin_sentry", { aim: { x: 1, y: 2 } })],
      checks: [[4.5, () => [lost(a), lost(b), world.query(Health).length], [100, 0, 5]]],
    };
  },
  rivet: ({ a, c, lost }) => ({
    acts: [cast(0, "rivet", c)],
    checks: [[0.5, () => [lost(a), lost(c)], [0, 15]]],
  }),
  ash_hound({ world, me, a, b, c, lost, put, x }) {
    for (const dummy of [a, b]) put(dummy, 30);
    put(c, 15);
    const hound = () => world.query(Health).find((entity) => !world.has(entity, Fighter));
    return {
      acts: [cast(0, "ash_hound"), [0.1, "input", { x: 1 }], [2.1, "input", { x: 0 }]],
      checks: [
        [1.1, () => [Math.round(x(me) - x(hound())), lost(c)], [2, 0]],
        [4.9, () => [x(hound()), lost(c)], [13.5, 36]],
      ],
    };
  },
  nip({ a, lost, put }) {
    put(a, 2);
    return { acts: [cast(0, "nip", a)], checks: [[0, () => lost(a), 12]] };
  },
  full_stop({ world, me, a, lost, refusal }) {
    world.set(me, Combo, { current: 3 });
    return {
      acts: [cast(0, "full_stop", a)],
      checks: [
        [
          0,
          () => [lost(a), world.get(me, Energy).current, refusal("full_stop", { targets: [a] })],
          [105, 65, "unmet"],
        ],
      ],
    };
  },
  red_bargain({ world, me, lost, spent }) {
    world.set(me, Mana, { current: 0 });
    return { acts: [cast(0, "red_bargain")], checks: [[0, () => [lost(me), spent()], [100, 120]]] };
  },
  marching_song: ({ me, a, ally, attribute }) => ({
    acts: [[0.2, "input", { x: -1 }]],
    checks: [
      [0.1, () => [me, ally, a].map((each) => attribute(each, "speed")), [7.5, 7.5, 6]],
      [1.3, () => attribute(ally, "speed"), 7.5],
      [1.7, () => [me, ally].map((each) => attribute(each, "speed")), [7.5, 6]],
    ],
  }),
  cornered({ me, a, lost, blows, attribute }) {
    blows(a, 500, 0.5);
    return {
      acts: [cast(0.1, "jab", a), cast(0.8, "jab", a)],
      checks: [[0.8, () => [attribute(me, "power"), lost(a)], [100, 60]]],
    };
  },
  trophy_taker({ me, a, b, wound, put, attribute, readyIn }) {
    for (const dummy of [a, b]) wound(dummy, 5);
    put(b, 4);
    return {
      acts: [cast(0, "anvil_drop", { aim: { x: 0, y: -0.5 } }), cast(0.7, "jab", a), cast(1.3, "jab", b)],
      checks: [
        [0.6, () => readyIn("anvil_drop"), 9.4],
        [1.3, () => [readyIn("anvil_drop"), attribute(me, "power")], [0, 60]],
      ],
    };
  },
  hairline: ({ a, lost, has }) => ({
    acts: [cast(0.1, "jab", a), cast(0.2, "thought_fire", a), cast(0.7, "jab", a), cast(1.3, "jab", a)],
    checks: [
      [0.7, () => [lost(a), has(a, "crack")], [130, true]],
      [1.3, () => [lost(a), has(a, "crack")], [200, false]],
    ],
  }),
  brimming_cup({ me, a, lost, wound, blows }) {
    wound(me, 500);
    blows(a, 70, 1);
    return { acts: [cast(0.1, "mend")], checks: [[1.1, () => lost(me), 420]] };
  },
  mend({ world, me, ally, lost, wound }) {
    spells.learn(world, me, "mend", 2);
    wound(ally, 200);
    return {
      acts: [cast(0, "mend", ally)],
      checks: [
        [0.2, () => lost(ally), 800],
        [0.25, () => lost(ally), 670],
      ],
    };
  },
  stoke({ c, put, spent, readyIn, attribute }) {
    put(c, 16);
    return {
      acts: [cast(0, "stoke"), cast(0.2, "cinder", c), cast(0.3, "crescent", { aim: { x: -5, y: 0 } })],
      checks: [
        [0.2, () => [spent(), readyIn("cinder"), attribute(c, "speed")], [10, 2, 4.2]],
        [0.3, () => [spent(), readyIn("crescent")], [30, 5]],
      ],
    };
  },
  mist_form({ me, a, lost, y, blows, refusal, put }) {
    put(me, 3, 4);
    blows(a, 100, 1);
    return {
      acts: [cast(0, "mist_form"), [0.1, "input", { y: 1 }], [1.6, "input", { y: 0 }]],
      checks: [
        [
          0.05,
          () => [refusal("jab", { targets: [me] }, a), refusal("jab", { targets: [a] })],
          ["invalid_target", "busy"],
        ],
        [1.7, () => [lost(me), y(me)], [0, 13]],
      ],
    };
  },
  seed_pod({ a, b, lost, has, put, attribute }) {
    put(a, 0, 12);
    put(b, 2, 12);
    return {
      acts: [cast(0, "seed_pod", { aim: { x: 0, y: 12 } })],
      checks: [
        [0.95, () => lost(a), 0],
        [1.05, () => [lost(a), lost(b), has(a, "rooted"), attribute(b, "speed")], [60, 40, true, 0]],
      ],
    };
  },
  marsh_light: ({ a, b, lost }) => ({
    acts: [cast(0, "marsh_light", { aim: { x: 0, y: 5 } })],
    checks: [[1.5, () => [lost(a), lost(b)], [35, 0]]],
  }),
  skipping_stone({ a, b, c, lost, put }) {
    put(b, 5, 3);
    return { acts: [cast(0, "skipping_stone", a)], checks: [[1, () => [a, b, c].map(lost), [30, 45, 60]]] };
  },
  bull_rush({ me, a, lost, has, y, put }) {
    put(a, 0, 7);
    return {
      acts: [cast(0, "bull_rush", { aim: { x: 0, y: 1 } })],
      checks: [[0.8, () => [y(me), Math.round(y(a)), lost(a), has(a, "stun")], [6, 9, 80, true]]],
    };
  },
  jeer({ world, me, a, b, c, ally, lost, x, refusal }) {
    spells.learn(world, a, "cinder");
    return {
      acts: [cast(0, "jeer")],
      checks: [
        [1.9, () => [[a, b, c].map(x), lost(me)], [[1.5, 1.5, 9], 80]],
        [1.9, () => refusal("cinder", { targets: [me] }, a), undefined],
        [1.9, () => refusal("cinder", { targets: [ally] }, a), "busy"],
        [3, () => lost(me), 100],
      ],
    };
  },
  grave_howl({ me, a, b, x, wound, refusal, put }) {
    wound(b, 400);
    put(b, 4);
    return {
      acts: [cast(0, "grave_howl")],
      checks: [
        [0.05, () => refusal("jab", { targets: [me] }, a), "busy"],
        [2.2, () => [x(a), x(b)], [9.1, 16.1]],
      ],
    };
  },
  stake_out({ a, x, walks }) {
    walks(a, 1);
    return {
      acts: [cast(0, "stake_out", a)],
      checks: [
        [2.9, () => x(a), 5],
        [3.5, () => x(a), 8],
      ],
    };
  },
  long_memory({ me, a, b, c, lost, blows }) {
    blows(c, 100, 0.5, 1);
    return {
      acts: [cast(0, "long_memory")],
      checks: [[3.1, () => [me, a, b, c].map(lost), [100, 100, 100, 0]]],
    };
  },
  bookmark: ({ me, x, readyIn }) => ({
    acts: [cast(0, "bookmark", { aim: { x: -1, y: 0 } }), cast(1, "bookmark")],
    checks: [
      [0.5, () => x(me), -6],
      [1, () => [x(me), readyIn("bookmark")], [0, 7]],
    ],
  }),
  pity_ray({ me, ally, lost, spent, wound }) {
    wound(me, 900);
    wound(ally, 860);
    return {
      acts: [cast(0, "pity_ray")],
      checks: [[3.1, () => [lost(me), lost(ally), spent()], [60, 90, 30]]],
    };
  },
  rampart({ me, a, x, lost, walks, put }) {
    put(a, 6);
    walks(a, -1);
    return {
      acts: [cast(0, "rampart", { aim: { x: 2, y: 0 } }), cast(0.1, "gaff", east)],
      checks: [
        [2.9, () => [Math.round(x(a)), lost(a)], [3, 0]],
        [4, () => x(a) < x(me), true],
      ],
    };
  },
  glass_feet({ a, b, lost, walks }) {
    walks(a, 1);
    return {
      acts: [cast(0, "glass_feet", a)],
      checks: [
        [0.4, () => lost(a), 0],
        [2.5, () => [Math.round(lost(a)), lost(b)], [91, 0]],
      ],
    };
  },
  cold_shoulder({ world, me, a, lost, has, put }) {
    enchantments.apply(world, a, { name: "Spite", behaviour: { speed: 0, seek: 5, casts: ["cinder"] } });
    spells.learn(world, a, "cinder");
    enchantments.apply(world, a, { name: "Waiting", duration_secs: 0.5, silences: true });
    put(me, 1);
    return {
      acts: [],
      checks: [
        [0.6, () => [lost(me), has(a, "silence")], [0, true]],
        // The second gets through, and its burn lasts half as long.
        [7, () => lost(me), 75],
      ],
    };
  },
  melting_ward({ world, me, a, lost, blows }) {
    blows(a, 50, 1, 3);
    return {
      acts: [cast(0, "melting_ward")],
      checks: [
        [2, () => Math.round(shieldOf(world, me)), 50],
        [3.1, () => Math.ceil(lost(me)), 50],
      ],
    };
  },
  compass_rose({ a, b, c, lost, put, has }) {
    put(b, -4);
    put(c, 0, 6);
    return {
      acts: [cast(0, "cinder", a), cast(0.1, "compass_rose", east)],
      checks: [
        [1.2, () => [b, c].map(lost), [25, 25]],
        [3.4, () => has(a, "burn"), true],
        [3.6, () => lost(a), 109],
      ],
    };
  },
};
