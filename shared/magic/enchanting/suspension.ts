// A suspended enchantment stays and its time runs, but it does nothing.

import type { Entity, World } from "../../ecs/index.ts";
import type { RuneNode } from "../library/compile.ts";
import { libraryOf } from "../library/loaded-spells.ts";
import { type Applied, enchantmentsOf } from "./applied.ts";
import type { Definition } from "./definition.ts";

/** One that suspends others is never suspended itself, so no answer depends on another. */
export function isSuspended(world: World, { host, ref }: Pick<Applied, "host" | "ref">): boolean {
  const library = libraryOf(world);
  if (!library.features.has("suspends")) return false;
  const node = library.rune(ref);
  if ((node.data as Definition).suspends.length > 0) return false;
  return enchantmentsOf(world)
    .of(host)
    .some((other) => (library.rune(other.ref).data as Definition).suspends.some((tag) => hasTag(node, tag)));
}

function hasTag({ data, passive }: RuneNode, tag: string): boolean {
  return (data as Definition).tags.includes(tag) || (passive && tag === "passive");
}

/** The host's enchantments that are not suspended, the oldest first. */
export function inForce(world: World, host: Entity): readonly Applied[] {
  const all = enchantmentsOf(world).of(host);
  if (all.length < 2 || !libraryOf(world).features.has("suspends")) return all;
  return all.filter((applied) => !isSuspended(world, applied));
}
