import type { Store } from "../../shared/ecs/storage/component-store.ts";
import { type Entity, SLOT_MASK } from "../../shared/ecs/storage/entities.ts";
import type { World } from "../../shared/ecs/world.ts";
import { type Radius, shapeOf, type Team } from "../../shared/game/interest.ts";
import type { Interest } from "../../shared/game/visibility.ts";
import { Grid } from "./grid.ts";
import { SlotSet } from "./holding.ts";

/** One client's question. */
export interface Search {
  readonly viewer: Entity;
  /** Whether the client holds this top entity, and so keeps it within a margin. */
  holds(slot: number): boolean;
  /** Whether the viewer owns it, so that a game's rule must not be asked about it. */
  owns(slot: number): boolean;
}

/** A rule of interest as a server runs it. It gives what the rule itself would, and what its margins add. */
export interface Finder {
  /** 0 if `find` walks every entity, and more the fewer it is likely to walk. */
  readonly rank: number;
  /** Once a patch, with the slots of the top entities. */
  prepare(tops: SlotSet): void;
  find(search: Search, into: SlotSet): void;
  passes(search: Search, slot: number): boolean;
}

/** Squared distances, read from the columns. */
export class Ruler {
  readonly store: Store;
  readonly #world: World;
  readonly #axes: number[];

  constructor(world: World, { position, axes }: Radius) {
    this.#world = world;
    this.store = world.storage.store(position);
    this.#axes = axes.map((axis) => position.layout.keys.indexOf(axis));
  }

  get columns(): ArrayLike<number>[] {
    return this.#axes.map((k) => this.store.columns[k] as ArrayLike<number>);
  }

  places(viewer: Entity): boolean {
    return this.#world.isAlive(viewer) && this.store.has(viewer & SLOT_MASK);
  }

  coordinate(slot: number, axis: number): number {
    return axis < this.#axes.length ? (this.store.columns[this.#axes[axis]][slot] as number) : 0;
  }

  squared(viewer: Entity, slot: number): number {
    let sum = 0;
    for (let axis = 0; axis < this.#axes.length; axis++) {
      const step = this.coordinate(slot, axis) - this.coordinate(viewer & SLOT_MASK, axis);
      sum += step * step;
    }
    return sum;
  }
}

function byRadius(world: World, shape: Radius): Finder {
  const ruler = new Ruler(world, shape);
  const reach = shape.radius + shape.margin;
  const inner = shape.radius * shape.radius;
  const grid = new Grid(reach, shape.axes.length);
  const [placed, placeless, fringe] = [new SlotSet(), new SlotSet(), new SlotSet()];
  let builtFor = -1;
  return {
    rank: 2,
    prepare({ slots, count, stamp }) {
      const { end } = world.storage.entities;
      const { store } = ruler;
      let same = stamp === builtFor;
      for (let i = 0; same && i < count; i++) same = store.has(slots[i]) !== placeless.has(slots[i]);
      if (same && grid.follow(ruler.columns)) return;
      builtFor = stamp;
      placed.clear(end);
      placeless.clear(end);
      for (let i = 0; i < count; i++) (store.has(slots[i]) ? placed : placeless).add(slots[i]);
      grid.build(placed.slots, placed.count, ruler.columns);
    },
    find(search, into) {
      for (let i = 0; i < placeless.count; i++) into.add(placeless.slots[i]);
      if (!ruler.places(search.viewer)) return;
      const here = search.viewer & SLOT_MASK;
      const x = ruler.coordinate(here, 0);
      const y = ruler.coordinate(here, 1);
      grid.near(
        x,
        y,
        ruler.coordinate(here, 2),
        shape.radius,
        into,
        fringe.clear(world.storage.entities.end),
      );
      for (let i = 0; i < fringe.count; i++) if (search.holds(fringe.slots[i])) into.add(fringe.slots[i]);
    },
    passes(search, slot) {
      if (!ruler.store.has(slot)) return true;
      const squared = ruler.places(search.viewer) ? ruler.squared(search.viewer, slot) : NaN;
      return squared <= inner || (squared <= reach * reach && search.holds(slot));
    },
  };
}

function byTeam(world: World, shape: Team, rule: Interest): Finder {
  const teams = new Map<unknown, number[]>();
  const { entities } = world.storage;
  return {
    rank: 1,
    prepare({ slots, count }) {
      teams.clear();
      for (let i = 0; i < count; i++) {
        const team = shape.of(world, entities.ids[slots[i]]);
        if (teams.get(team)?.push(slots[i]) === undefined) teams.set(team, [slots[i]]);
      }
    },
    find({ viewer }, into) {
      const own = shape.ofViewer(world, viewer);
      if (shape.neutrals) teams.get(undefined)?.forEach((slot) => into.add(slot));
      if (own !== undefined) teams.get(own)?.forEach((slot) => into.add(slot));
    },
    passes: ({ viewer }, slot) => rule(world, viewer, entities.ids[slot]),
  };
}

function byAsking(world: World, rule: Interest | undefined): Finder {
  let all = new SlotSet();
  const passes = (search: Search, slot: number): boolean =>
    rule === undefined ||
    search.owns(slot) ||
    rule(world, search.viewer, world.storage.entities.ids[slot]) === true;
  return {
    rank: 0,
    prepare: (tops) => void (all = tops),
    find(search, into) {
      for (let i = 0; i < all.count; i++)
        if (!into.has(all.slots[i]) && passes(search, all.slots[i])) into.add(all.slots[i]);
    },
    passes,
  };
}

function forSpectators(): Finder {
  let all = new SlotSet();
  return {
    rank: 2,
    prepare: (tops) => void (all = tops),
    find({ viewer }, into) {
      for (let i = 0; viewer === 0 && i < all.count; i++) into.add(all.slots[i]);
    },
    passes: ({ viewer }) => viewer === 0,
  };
}

function byAny(parts: readonly Finder[]): Finder {
  return {
    rank: Math.min(...parts.map(({ rank }) => rank)),
    prepare: (tops) => parts.forEach((part) => part.prepare(tops)),
    find: (search, into) => parts.forEach((part) => part.find(search, into)),
    passes: (search, slot) => parts.some((part) => part.passes(search, slot)),
  };
}

function byAll(world: World, parts: readonly Finder[]): Finder {
  const [first, ...rest] = parts.toSorted((a, b) => b.rank - a.rank);
  const candidates = new SlotSet();
  return {
    rank: first.rank,
    prepare: (tops) => first.prepare(tops),
    find(search, into) {
      first.find(search, candidates.clear(world.storage.entities.end));
      for (let i = 0; i < candidates.count; i++) {
        const slot = candidates.slots[i];
        let passed = 0;
        while (passed < rest.length && rest[passed].passes(search, slot)) passed++;
        if (passed === rest.length) into.add(slot);
      }
    },
    passes: (search, slot) => parts.every((part) => part.passes(search, slot)),
  };
}

/** With no rule, it finds every entity. */
export function finderOf(world: World, rule: Interest | undefined): Finder {
  const shape = shapeOf(rule);
  if (rule === undefined || shape === undefined) return byAsking(world, rule);
  if (shape.kind === "radius") return byRadius(world, shape);
  if (shape.kind === "team") return byTeam(world, shape, rule);
  if (shape.kind === "spectators") return forSpectators();
  const parts = shape.rules.map((each) => finderOf(world, each));
  return shape.kind === "any" ? byAny(parts) : byAll(world, parts);
}
