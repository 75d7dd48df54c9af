import { type Entity, SLOT_MASK } from "../../shared/ecs/storage/entities.ts";
import type { Simulation } from "../../shared/game/simulation.ts";
import type { Traced } from "../../shared/game/visibility.ts";
import { Families } from "./families.ts";
import { type Finder, finderOf, type Search } from "./finders.ts";
import { SlotSet } from "./holding.ts";
import { Rationing } from "./rationing.ts";
import type { Section } from "./section.ts";
import type { Viewer } from "./viewer.ts";

/** Decides, at each patch, which entities each client holds. That costs what the client sees. */
export class Selection implements Search {
  viewer: Entity = 0;
  readonly #simulation: Simulation;
  readonly #seen: Section;
  readonly #owned: Section;
  readonly #families: Families;
  readonly #finder: Finder;
  readonly #rationing: Rationing | undefined;
  readonly #own = new SlotSet();
  readonly #held = new SlotSet();
  readonly #found = new SlotSet();
  readonly #wanted = new SlotSet();
  /** The viewer whose tops `#held` has yet to be filled with. Only margins and budgets ask. */
  #unread: Viewer | undefined;
  #reborn = new SlotSet();

  constructor(simulation: Simulation, seen: Section, owned: Section) {
    const { world, game } = simulation;
    const { visible, budget } = game.definition;
    this.#simulation = simulation;
    this.#seen = seen;
    this.#owned = owned;
    this.#families = new Families(world, game.followers);
    this.#finder = finderOf(world, visible);
    this.#rationing = budget && new Rationing(world, budget, visible);
  }

  /** `reborn` are the slots that hold another entity than at the last patch. */
  update(viewers: Iterable<Viewer>, reborn: SlotSet): void {
    this.#reborn = reborn;
    this.#families.update(this.#seen, this.#owned);
    if (this.#seen.trackers.length > 0) this.#finder.prepare(this.#families.tops);
    for (const viewer of viewers) {
      if (viewer.joining) continue;
      this.#begin(viewer);
      if (this.#seen.trackers.length > 0) viewer.seen.replace(this.#seenBy(viewer), reborn);
      if (this.#owned.trackers.length > 0) viewer.owned.replace(this.#ownedBy(viewer), reborn);
    }
  }

  /** Whether a top entity passes the rule right now, with its margins, and was not left out by the budget. */
  admits(viewer: Viewer, top: Entity, known: boolean): boolean {
    const slot = top & SLOT_MASK;
    const held = known && viewer.seen.rankOf(slot) >= 0;
    if (!held && known && this.#rationing !== undefined && this.#seen.has(slot)) return false;
    return this.#finder.passes({ viewer: viewer.entity, holds: () => held, owns: () => false }, slot);
  }

  holds(slot: number): boolean {
    if (this.#unread !== undefined) {
      const { slots, count } = this.#unread.seen;
      const held = this.#held.clear(this.#end);
      for (let i = 0; i < count; i++)
        if (!this.#reborn.has(slots[i])) held.add(this.#families.topOf(slots[i]));
      this.#unread = undefined;
    }
    return this.#held.has(slot);
  }

  owns(slot: number): boolean {
    return this.#own.has(slot);
  }

  get #end(): number {
    return this.#simulation.world.storage.entities.end;
  }

  #begin(viewer: Viewer): void {
    const { entity } = viewer;
    const own = this.#own.clear(this.#end);
    this.viewer = entity;
    this.#unread = viewer;
    if (entity === 0) return;
    if (this.#simulation.world.isAlive(entity)) own.add(entity & SLOT_MASK);
    this.#families.property.get(entity)?.forEach((slot) => own.add(slot));
  }

  #seenBy(viewer: Viewer): SlotSet {
    const { followers, orphans, traced } = this.#families;
    const [seen, own] = [this.#seen, this.#own];
    let tops = this.#found.clear(this.#end);
    this.#finder.find(this, tops);
    tops = this.#rationing?.choose(this, tops, !viewer.started) ?? tops;
    // Without followers, every top is in the section, so the set can be used as it is.
    const wanted = followers.size === 0 ? tops : this.#wanted.clear(this.#end);
    for (let i = 0; i < tops.count && wanted !== tops; i++) {
      if (seen.has(tops.slots[i])) wanted.add(tops.slots[i]);
      followers.get(tops.slots[i])?.forEach((slot) => wanted.add(slot));
    }
    for (let i = 0; i < own.count; i++) if (seen.has(own.slots[i])) wanted.add(own.slots[i]);
    for (const slot of orphans)
      if (this.#simulation.sight.shows(viewer.entity, traced.get(slot) as Traced)) wanted.add(slot);
    return wanted;
  }

  #ownedBy({ entity }: Viewer): SlotSet {
    const { slots, count } = this.#own;
    const wanted = this.#wanted.clear(this.#end);
    for (let i = 0; i < count; i++) {
      const owner = this.#families.traced.get(slots[i])?.owner ?? entity;
      if (owner === entity && this.#owned.has(slots[i])) wanted.add(slots[i]);
    }
    return wanted;
  }
}
