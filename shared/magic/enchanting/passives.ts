import { type Entity, observer, revisionOf, type World } from "../../ecs/index.ts";
import { causes } from "../../game/index.ts";
import { mix } from "../../game/plugin-tools.ts";
import { activateOrEnd } from "../casting/activation.ts";
import { positionOf } from "../casting/bodies.ts";
import { Caster, Enchantable, Enchantment, Spellbook, SpellLevels } from "../casting/components.ts";
import { note } from "../casting/memory.ts";
import { atLevel, levelOf } from "../casting/levels.ts";
import { seedOf } from "../casting/scope.ts";
import type { RuneNode } from "../library/compile.ts";
import { libraryOf } from "../library/loaded-spells.ts";
import { perWorld } from "../library/setup.ts";
import { SpellLibrary } from "../library/versions.ts";
import { type Applied, enchantmentsOf, nodeOf, notesOf } from "./applied.ts";
import { applyEnchantment } from "./apply.ts";
import { endEnchantment } from "./endings.ts";

/** In a passive's memory: the level at which it was granted, if that is above 1. */
const GRANTED_AT = "#level";

function passivesOn(world: World, host: Entity): Applied[] {
  return enchantmentsOf(world)
    .of(host)
    .filter((applied) => libraryOf(world).has(applied.ref) && nodeOf(world, applied).passive);
}

function grant(world: World, host: Entity, node: RuneNode, level: number): void {
  const cause = causes.child(causes.of(world, host), "passive", node.ref, world.tick);
  const seed = mix(mix(seedOf(world, host), node.ref), world.tick) >>> 0;
  const scope = { cause, seed, caster: host, targets: [host], numbers: atLevel(level) };
  // So that what the passive starts ends when its host despawns.
  world.insertIfNew(host, Caster);
  applyEnchantment(world, node, host, scope, { held: true, place: positionOf(world, host) });
  const granted = level > 1 && passivesOn(world, host).find(({ ref }) => ref === node.ref);
  if (granted) note(world, granted.entity, { [GRANTED_AT]: level });
}

/** Tells whether it found the host's passives as they should be. */
function settle(world: World, host: Entity): boolean {
  const library = libraryOf(world);
  const known = new Set(world.get(host, Spellbook)?.spells);
  const wanted = [...known].flatMap((id) => library.castable(id)?.passives ?? []);
  const level = (node: RuneNode): number => levelOf(world, host, node.owner.spell.id);
  const isRight = (applied: Applied): boolean =>
    wanted.includes(nodeOf(world, applied)) &&
    (notesOf(world, applied)?.[GRANTED_AT] ?? 1) === level(nodeOf(world, applied));
  const held = passivesOn(world, host);
  const wrong = held.filter((applied) => !isRight(applied));
  const missing = wanted.filter(
    (node) => !held.some((applied) => applied.ref === node.ref && !wrong.includes(applied)),
  );
  for (const applied of wrong) endEnchantment(world, applied, "gone");
  for (const node of missing)
    activateOrEnd(world, { ref: node.ref, caster: host }, () => grant(world, host, node, level(node)));
  return wrong.length + missing.length === 0;
}

/** The revision at which every entity's passives were last found to be right. It only saves looking again. */
const settledOf = perWorld(() => ({ revision: -1 }));

/** Gives each entity the passives of the spells in its `Spellbook`, at their levels, and no others. */
export function grantPassives(world: World): void {
  if (!libraryOf(world).features.has("passive")) return;
  const settled = settledOf(world);
  const revision = [SpellLibrary, Spellbook, SpellLevels, Enchantable, Enchantment].reduce(
    (sum, type) => sum + revisionOf(world, type),
    0,
  );
  if (revision === settled.revision) return;
  const hosts = world.query(Spellbook, Enchantable);
  if (hosts.filter((host) => !settle(world, host)).length === 0) settled.revision = revision;
}

export const endWithSpellbook = observer(
  "Rollcast_endWithSpellbook",
  { remove: Spellbook },
  ({ entity }, world) => {
    if (!libraryOf(world).features.has("passive")) return;
    for (const applied of passivesOn(world, entity))
      if (nodeOf(world, applied).data.trigger !== "on_despawn") endEnchantment(world, applied, "gone");
  },
);
