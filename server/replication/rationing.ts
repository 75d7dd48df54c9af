import type { World } from "../../shared/ecs/world.ts";
import { type Budget, type Radius, radiusIn } from "../../shared/game/interest.ts";
import type { Interest } from "../../shared/game/visibility.ts";
import { Ruler, type Search } from "./finders.ts";
import { SlotSet } from "./holding.ts";

const DEFAULT_ENTERING = 100;

/** Cuts what a client may see down to the game's budget. */
export class Rationing {
  readonly #world: World;
  readonly #most: number;
  readonly #entering: number;
  readonly #score: (search: Search, slot: number) => number;
  readonly #chosen = new SlotSet();
  readonly #newcomers = new SlotSet();
  readonly #result = new SlotSet();
  #scores = new Float64Array(0);
  #sorted = new Float64Array(0);

  constructor(
    world: World,
    { entities = Infinity, entering = DEFAULT_ENTERING, priority }: Budget,
    visible: Interest | undefined,
  ) {
    this.#world = world;
    this.#most = entities;
    this.#entering = entering;
    this.#score = priority
      ? ({ viewer }, slot) => priority(world, viewer, world.storage.entities.ids[slot])
      : nearness(world, radiusIn(visible) as Radius);
  }

  /** Gives the slots of `seen` to send. With `atOnce`, as for a first state, none waits for a later patch. */
  choose(search: Search, seen: SlotSet, atOnce: boolean): SlotSet {
    const { end } = this.#world.storage.entities;
    const [others, chosen, result] = [
      this.#newcomers.clear(end),
      this.#chosen.clear(end),
      this.#result.clear(end),
    ];
    for (let i = 0; i < seen.count; i++) (search.owns(seen.slots[i]) ? result : others).add(seen.slots[i]);
    this.#best(search, others, this.#most, chosen);
    const newcomers = others.clear(end);
    for (let i = 0; i < chosen.count; i++)
      (atOnce || search.holds(chosen.slots[i]) ? result : newcomers).add(chosen.slots[i]);
    this.#best(search, newcomers, this.#entering, result);
    return result;
  }

  /** Of equal scores, those that the client holds stay, and then the lowest slots. */
  #best(search: Search, { slots, count }: SlotSet, most: number, into: SlotSet): void {
    if (count <= most) {
      for (let i = 0; i < count; i++) into.add(slots[i]);
      return;
    }
    if (count > this.#scores.length)
      [this.#scores, this.#sorted] = [new Float64Array(2 * count), new Float64Array(2 * count)];
    const [scores, sorted] = [this.#scores, this.#sorted];
    for (let i = 0; i < count; i++) sorted[i] = scores[i] = this.#score(search, slots[i]) || 0;
    const least = sorted.subarray(0, count).sort()[count - most];
    const full = into.count + most;
    const tied: number[] = [];
    for (let i = 0; i < count; i++) {
      if (scores[i] > least) into.add(slots[i]);
      else if (scores[i] === least) tied.push(slots[i]);
    }
    tied.sort((a, b) => Number(search.holds(b)) - Number(search.holds(a)) || a - b);
    for (let i = 0; into.count < full; i++) into.add(tied[i]);
  }
}

/** What has no position comes first. One that is held counts as nearer by the margin, so that two do not take turns. */
function nearness(world: World, shape: Radius): (search: Search, slot: number) => number {
  const ruler = new Ruler(world, shape);
  return (search, slot) => {
    if (!ruler.store.has(slot)) return Infinity;
    if (!ruler.places(search.viewer)) return 0;
    return (search.holds(slot) ? shape.margin : 0) - Math.sqrt(ruler.squared(search.viewer, slot));
  };
}
