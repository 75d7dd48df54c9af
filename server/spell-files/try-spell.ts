import { type Entity, system, World } from "../../shared/ecs/index.ts";
import { collectEffects } from "../../shared/game/effect.ts";
import { EMPTY_FRAME } from "../../shared/game/frame.ts";
import { defineGame, type Game, type GamePlugin } from "../../shared/game/game.ts";
import { acceptRecord } from "../../shared/ecs/fields/accept.ts";
import { Simulation } from "../../shared/game/simulation.ts";
import { positionOf, wallsOf } from "../../shared/magic/casting/bodies.ts";
import { Enchantable, Spellbook } from "../../shared/magic/casting/components.ts";
import { moveTo } from "../../shared/magic/casting/moving.ts";
import { changePool, poolOf } from "../../shared/magic/casting/resources.ts";
import { areAllies } from "../../shared/magic/casting/sides.ts";
import { spells } from "../../shared/magic/casting/spells-api.ts";
import { CORE_SYSTEMS, MagicSystems } from "../../shared/magic/casting/systems.ts";
import { REACTIONS } from "../../shared/magic/enchanting/definition.ts";
import { libraryOf } from "../../shared/magic/library/loaded-spells.ts";
import { LARGEST } from "../../shared/magic/library/rune-type.ts";
import { heldBy, type Setup, setupOf } from "../../shared/magic/library/setup.ts";
import type { Spell, SpellData } from "../../shared/magic/library/spell-format.ts";
import { sweep } from "../../shared/math/geometry.ts";
import { add, fromAngle, perp, scale, type Vec2 } from "../../shared/math/vec2.ts";
import { loadCommand } from "./read-spells.ts";
import { SpellLog } from "./spell-log.ts";

const LONGEST_SECONDS = 15;
const TOGGLE_SECONDS = 3;
/** Enough for three enemies and an ally in a game of two teams. */
const JOINS = 6;
const BLOW = { id: "Rollcast_blow", name: "a blow", cooldown: 1, runes: [{ type: "damage", amount: 50 }] };

interface Cast {
  readonly caster: Entity;
  readonly enemies: readonly Entity[];
  readonly ally: Entity | undefined;
}

/** Looks at the world on both sides of magic's systems, so that the game's own changes are left out of the log. */
function probe(log: () => SpellLog | undefined): GamePlugin {
  const before = system("Rollcast_beforeMagic", { world: World }, () => log()?.skip());
  const after = system("Rollcast_afterMagic", { world: World }, () => log()?.note());
  return {
    name: "Rollcast_probe",
    build(world) {
      world.addSystems("update", before, { inSet: MagicSystems, before: CORE_SYSTEMS });
      world.addSystems("update", after, { inSet: MagicSystems, after: CORE_SYSTEMS });
    },
  };
}

/** The way from `from` with the most room. */
function clearestWay(world: World, from: Vec2): Vec2 {
  const ways = Array.from({ length: 16 }, (_, i) => fromAngle((i * Math.PI) / 8));
  const room = (way: Vec2): number => sweep(wallsOf(world), from, scale(way, 16), 1)?.fraction ?? 1;
  return ways.reduce((best, way) => (room(way) > room(best) ? way : best));
}

/** The dummies are players, so they have what the game gives a player. Everyone has room to be healed. */
function lineUp(world: World, players: readonly Entity[], spell: Spell, log: SpellLog): Cast {
  const { position, body, resources } = setupOf(world);
  const [caster, ...others] = players;
  const enemies = others.filter((other) => !areAllies(world, caster, other)).slice(0, 3);
  const ally = others.find((other) => areAllies(world, caster, other));
  for (const other of others) if (other !== ally && !enemies.includes(other)) world.despawn(other);
  const health = resources.get("health");
  const all = [caster, ...enemies, ...(ally ? [ally] : [])];
  for (const entity of all) {
    for (const type of [Enchantable, position, health, body]) if (type) world.insertIfNew(entity, type);
    const { max = 0 } = poolOf(world, entity, "health") ?? {};
    if (health && !enemies.includes(entity)) changePool(world, entity, health, -Math.floor(max / 2));
  }
  const from = positionOf(world, caster) ?? { x: 0, y: 0 };
  const way = clearestWay(world, from);
  const first = Math.min(3, (spell.range ?? Infinity) * 0.9);
  log.name(caster, "the caster");
  enemies.forEach((enemy, i) => {
    moveTo(world, enemy, add(from, scale(way, first + 2 * i)));
    log.name(enemy, `enemy ${i + 1}`);
  });
  if (ally) moveTo(world, ally, add(from, scale(perp(way), Math.min(2, first))));
  if (ally) log.name(ally, "the ally");
  return { caster, enemies, ally };
}

function targetsFor({ target }: Spell, { enemies, ally }: Cast): Entity[] {
  if (target === "self") return [];
  return target === "ally" ? (ally ? [ally] : []) : enemies.slice(0, 1);
}

/** Casts a spell at dummies in the game's own world, and gives the lines that tell what happened when. */
export function trySpell(
  game: Game,
  setup: Setup,
  all: readonly SpellData[],
  id: string,
  level: number,
): { lines: string[]; ok: boolean } {
  const errors: unknown[] = [];
  const seen: { log?: SpellLog } = {};
  const watched = defineGame({
    ...game.definition,
    plugins: [probe(() => seen.log), ...(game.definition.plugins ?? [])],
  });
  const blow = setup.gamesFields.includes("tags") ? BLOW : { ...BLOW, tags: ["attack"] };
  const commands = [
    loadCommand([...all, setup.runes.has("damage") && setup.gamesFields.length === 0 ? blow : undefined]),
  ];
  const simulation = new Simulation(
    watched,
    { seed: 0, commands },
    { onError: (error) => errors.push(error) },
  );
  const { world } = simulation;
  const options = acceptRecord(game.definition.joinOptions ?? {}, {}, false);
  const joins = Array.from({ length: Math.max(2, Math.min(JOINS, game.maxPlayers)) }, (_, i) => ({
    sessionId: `dummy-${i}`,
    options,
    bot: false,
  }));
  const players = simulation.step({ ...EMPTY_FRAME, joins }).joined;
  const compiled = libraryOf(world).castable(id);
  if (!compiled) throw new Error(`there is no spell "${id}"`);

  const log = (seen.log = new SpellLog(world));
  const cast = lineUp(world, players, compiled.spell, log);
  const { caster, enemies } = cast;
  collectEffects(world, log.outbox);
  spells.learn(world, caster, id, level);
  if (compiled.passives.length > 0 && !world.has(caster, Spellbook))
    world.insert(caster, Spellbook({ spells: [id] }));
  const head = [
    `${compiled.spell.name}, level ${level}: ${spells.describe(world, id, { caster })}`,
    log.setting(caster),
  ];
  const attempt = (who: Entity, spell: string, targets: readonly Entity[]): boolean => {
    spells.learn(world, who, spell, who === caster && spell === id ? level : 1);
    // What a player starts without, such as combo points, is filled up if the spell needs it.
    if (spells.check(world, who, spell, { targets }))
      for (const [name, type] of setup.resources)
        if (name !== "health") changePool(world, who, type, LARGEST);
    log.skip();
    const refusal = spells.cast(world, who, spell, { targets });
    if (refusal) log.say(`refused (${refusal.reason}): ${refusal.message}`);
    log.note();
    return !refusal;
  };
  const reacts = compiled.nodes.some(({ traits, data }) =>
    traits.features?.(data).some((each) => each in REACTIONS),
  );
  const { tickRate } = world.time;
  const start = world.tick;
  const ok =
    (compiled.runes.length === 0 && compiled.passives.length > 0) ||
    attempt(caster, id, targetsFor(compiled.spell, cast));
  for (let quiet = 0; ok && quiet < 2 && world.tick < start + LONGEST_SECONDS * tickRate;) {
    simulation.step(EMPTY_FRAME);
    const seconds = (world.tick - start) / tickRate;
    const stage = spells.stage(world, caster, id);
    let next = compiled;
    for (let i = 0; i < stage && next.next; i++) next = next.next;
    const targets = targetsFor(next.spell, cast);
    const isDue = compiled.spell.toggle
      ? seconds === TOGGLE_SECONDS
      : !spells.check(world, caster, id, { targets });
    if (stage > 0 && isDue && compiled.spell.toggle) log.say("the caster turns it off");
    if (stage > 0 && isDue) attempt(caster, id, targets);
    // Triggers need something to happen.
    if (reacts && enemies.length > 0 && libraryOf(world).castable(BLOW.id)) {
      if (seconds === 1) attempt(enemies[0], BLOW.id, [caster]);
      if (seconds === 2) attempt(caster, BLOW.id, [enemies[0]]);
    }
    const isAtWork = heldBy(world).some(
      ({ ref }) => libraryOf(world).has(ref) && libraryOf(world).spell(ref).version === compiled.version,
    );
    quiet = isAtWork || log.hasSummons || (reacts && seconds < 2) ? 0 : quiet + 1;
  }
  return {
    lines: [...head, ...log.lines, ...log.totals(), ...errors.map(String)],
    ok: ok && errors.length === 0,
  };
}
