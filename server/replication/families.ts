import { ChildOf } from "../../shared/ecs/lifecycle/hierarchy.ts";
import { eachSlot, type Store } from "../../shared/ecs/storage/component-store.ts";
import { type Entity, SLOT_MASK } from "../../shared/ecs/storage/entities.ts";
import type { World } from "../../shared/ecs/world.ts";
import type { SyncRule } from "../../shared/game/sync.ts";
import { Owner, trace, type Traced } from "../../shared/game/visibility.ts";
import { SlotSet } from "./holding.ts";
import type { Section } from "./section.ts";

function file<K>(lists: Map<K, number[]>, key: K, slot: number): void {
  if (lists.get(key)?.push(slot) === undefined) lists.set(key, [slot]);
}

/** Who owns each entity, and which top entity it is seen with. Only those with a link of some kind are traced. */
export class Families {
  /** The slots that the rule of interest is asked about. */
  readonly tops = new SlotSet();
  /** By slot, for each entity that has a parent, an owner or a leader. Any other is its own top and owner. */
  readonly traced = new Map<number, Traced>();
  /** By the slot of a top: the others that are seen with it. */
  readonly followers = new Map<number, number[]>();
  /** The slots whose top has despawned. */
  orphans: number[] = [];
  /** By player: the traced slots that it owns, or whose top it owns. */
  readonly property = new Map<Entity, number[]>();
  readonly #world: World;
  readonly #rules: readonly SyncRule[];
  readonly #links: Store[];
  readonly #members = new SlotSet();

  constructor(world: World, rules: readonly SyncRule[]) {
    this.#world = world;
    this.#rules = rules;
    this.#links = [ChildOf, Owner, ...rules.map(({ type }) => type)].map((type) => world.storage.store(type));
  }

  update(seen: Section, owned: Section): void {
    const world = this.#world;
    const { ids, end } = world.storage.entities;
    const { traced, followers, property } = this;
    const wasPlain = traced.size === 0;
    for (const map of [traced, followers, property]) if (map.size > 0) map.clear();
    if (this.orphans.length > 0) this.orphans = [];
    for (const link of this.#links) {
      if (link.size === 0) continue;
      eachSlot(link, (slot) => {
        if (!traced.has(slot) && (seen.has(slot) || owned.has(slot)))
          this.#file(slot, trace(world, ids[slot], this.#rules), seen);
      });
    }
    if (seen.trackers.length === 0 || (wasPlain && traced.size === 0 && !seen.reshaped)) return;
    const tops = this.tops.clear(end);
    const { slots, count } = seen.addAll(this.#members.clear(end));
    for (let i = 0; i < count; i++) if (this.topOf(slots[i]) === slots[i]) tops.add(slots[i]);
    for (const top of followers.keys()) tops.add(top);
  }

  /** 0 if it has despawned. */
  topOf(slot: number): number {
    const top = this.traced.size === 0 ? undefined : this.traced.get(slot)?.top;
    return top === undefined ? slot : this.#world.isAlive(top) ? top & SLOT_MASK : 0;
  }

  #file(slot: number, traced: Traced, seen: Section): void {
    this.traced.set(slot, traced);
    file(this.property, traced.owner, slot);
    if (traced.topOwner !== traced.owner) file(this.property, traced.topOwner, slot);
    const top = this.topOf(slot);
    if (top === slot || !seen.has(slot)) return;
    if (top === 0) this.orphans.push(slot);
    else file(this.followers, top, slot);
    // A top with nothing synced is not traced itself, yet its owner must be known.
    if (top !== 0 && !seen.has(top) && this.followers.get(top)?.length === 1)
      file(this.property, traced.topOwner, top);
  }
}
