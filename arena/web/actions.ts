import { type CastOptions, enchantments, type Outcome, type Spell, spells, vec2, type Vec2 } from "rollcast";
import { BURNING_AURA } from "../combat.ts";
import { Input, Player, Position } from "../index.ts";
import { type Look, lookOf, LOOKS, SWORD } from "./looks.ts";
import { type ArenaClient, foeNear, shownWorld } from "./session.ts";

/** A cursor this near to a foe is on it. */
const SNAP_DISTANCE = 1.6;
const SPARE_KEYS = ["Digit7", "Digit8", "Digit9", "Digit0", "KeyY", "KeyH", "KeyN", "KeyU"];

/** What a slot of the spell bar does. */
export interface Action extends Look {
  readonly id: string;
  readonly name: string;
  readonly description: string;
  readonly cost: number;
  readonly cooldown: number;
  readonly charges: number;
  readonly needsAim: boolean;
  readiness(): { readonly charges: number; readonly readyAt: number } | undefined;
  /** With no `aim`, as on a phone, it goes at the nearest foe. */
  use(aim: Vec2 | undefined): Promise<Outcome>;
}

const hasRune = ({ runes }: Spell, ...types: string[]): boolean =>
  runes.some(({ type }) => types.includes(type));

function needsAim(spell: Spell): boolean {
  const onlyHelps = spell.runes.every(({ type }) => ["heal", "shield", "dispel"].includes(type));
  return !onlyHelps && spell.target !== "self" && spell.target !== "ally";
}

/** Goes by the spell's rules and runes, so a spell from a new file is aimed as it should be. */
function optionsFor(client: ArenaClient, spell: Spell, cursor: Vec2 | undefined): CastOptions {
  if (!needsAim(spell)) return {};
  const { me } = client.view;
  const here = me?.get(Position) ?? { x: 0, y: 0 };
  const ahead = vec2.add(
    here,
    vec2.scale(vec2.tryDirection(me?.get(Input) ?? here)?.direction ?? { x: 1, y: 0 }, 10),
  );
  const aim =
    cursor ?? (hasRune(spell, "teleport") ? ahead : (foeNear(client, here)?.get(Position) ?? ahead));
  if (spell.target === "direction") return { aim };
  if (spell.target === "point")
    return { aim: vec2.add(here, vec2.clampLength(vec2.sub(aim, here), 0.95 * (spell.range ?? Infinity))) };
  // A projectile must be led, so its aim does not snap to the foe.
  if (spell.target === "any" && hasRune(spell, "projectile")) return { aim };
  const flies = spell.target === "any" && hasRune(spell, "beam", "area");
  const foe = foeNear(client, aim, flies ? SNAP_DISTANCE : Infinity);
  return foe && !flies ? { targets: [foe.id] } : { aim: foe?.get(Position) ?? aim };
}

function swordOf(client: ArenaClient): Action {
  const weapon = (): number => client.world.get(client.me, Player)?.weapon ?? 0;
  return {
    ...SWORD,
    ...BURNING_AURA,
    id: "/sword",
    description: `${BURNING_AURA.description} A right click does it too.`,
    cost: 0,
    charges: 1,
    needsAim: true,
    readiness() {
      const world = shownWorld(client);
      const readyAt = enchantments.list(world, weapon()).at(0)?.readyAt ?? 0;
      return { charges: readyAt > world.tick ? 0 : 1, readyAt };
    },
    use(aim) {
      const foe = foeNear(client, aim ?? client.view.me?.get(Position) ?? { x: 0, y: 0 });
      return client.trigger(weapon(), BURNING_AURA.name, { targets: foe ? [foe.id] : [] });
    },
  };
}

/** The spells in the order of the bar, and last the sword. */
export function actionsOf(client: ArenaClient, known: readonly Spell[]): Action[] {
  const order = [...LOOKS.keys()];
  const placeOf = ({ id }: Spell): number => (LOOKS.has(id) ? order.indexOf(id) : order.length);
  const spare = [...SPARE_KEYS];
  const actions = known
    .toSorted((a, b) => placeOf(a) - placeOf(b))
    .map((spell): Action => {
      const look = lookOf(spell);
      return {
        ...spell,
        ...look,
        description: spells.describe(client.confirmed, spell.id, { caster: client.me }) ?? "",
        key: look.key ?? spare.shift(),
        needsAim: needsAim(spell),
        readiness: () => spells.cooldown(shownWorld(client), client.me, spell.id),
        use: (aim) => client.cast(spell.id, optionsFor(client, spell, aim)),
      };
    });
  return [...actions, swordOf(client)];
}
