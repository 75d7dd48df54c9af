import type { Entity, World } from "../../ecs/index.ts";
import { causes } from "../../game/index.ts";
import { circle } from "../../math/geometry.ts";
import { isAffected, isLiving, positionOf } from "../casting/bodies.ts";
import { bodiesOf } from "../casting/body-index.ts";
import { WorldFacts } from "../casting/facts.ts";
import { descend, scopeWith } from "../casting/scope.ts";
import type { RuneNode } from "../library/compile.ts";
import { type Applied, definitionOf, enchantmentsOf, nodeOf, runesOf, scopeOf } from "./applied.ts";
import { applyEnchantment } from "./apply.ts";
import { noteInside } from "./area-members.ts";
import { endEnchantment } from "./endings.ts";
import { isSuspended } from "./suspension.ts";

function givenBy(world: World, { applier }: Applied, node: RuneNode, body: Entity): Applied | undefined {
  return enchantmentsOf(world)
    .of(body)
    .find((each) => each.ref === node.ref && each.applier === applier);
}

/** One that has a duration lingers for that long. */
function letGo(world: World, given: Applied | undefined): void {
  if (!given || given.ticks >= 0) return;
  const { duration_secs } = definitionOf(world, given);
  if (duration_secs === null) return endEnchantment(world, given, "removed");
  enchantmentsOf(world).set(given.entity, {
    ticks: world.tick - given.start + world.time.ticks(duration_secs),
  });
}

function letAllGo(world: World, aura: Applied, bodies: readonly Entity[]): void {
  for (const node of runesOf(world, aura, "aura"))
    for (const body of bodies) letGo(world, givenBy(world, aura, node, body));
}

/** Called before an aura despawns. What it gives is called after, and takes the aura's enchantments back. */
export function withdrawAura(world: World, aura: Applied): () => void {
  const { left } = noteInside(world, aura, []);
  return () => letAllGo(world, aura, left);
}

/** A body gets one enchantment of each name, however many auras reach it. Walls do not stop an aura. */
export function spreadAura(world: World, aura: Applied): void {
  const { host, applier } = aura;
  const { radius, affects } = definitionOf(world, aura);
  const center = isLiving(world, host) && !isSuspended(world, aura) ? positionOf(world, host) : undefined;
  const near = center ? bodiesOf(world).overlapping(circle(center, radius)) : [];
  const inside = near.filter((body) => isAffected(world, applier, affects, body));
  const scope = scopeOf(world, aura);
  letAllGo(world, aura, noteInside(world, aura, inside).left);
  runesOf(world, aura, "aura").forEach((node, index) => {
    for (const body of inside) {
      if (!world.isAlive(aura.entity)) return;
      const given = givenBy(world, aura, node, body);
      const isNamed = (each: Applied): boolean => nodeOf(world, each).data.name === node.data.name;
      if (node.when && !new WorldFacts(world, scope, body).holds(node.when)) letGo(world, given);
      else if (given && given.ticks >= 0) enchantmentsOf(world).set(given.entity, { ticks: -1 });
      else if (!enchantmentsOf(world).of(body).some(isNamed)) {
        const { cause, seed } = descend(descend(aura, world.tick - aura.start), -2 - index);
        const lineage = { cause: causes.child(cause, causes.of(world, body)), seed };
        applyEnchantment(world, node, body, scopeWith(scope, lineage, { targets: [body] }), {
          held: true,
          place: center,
        });
      }
    }
  });
}
