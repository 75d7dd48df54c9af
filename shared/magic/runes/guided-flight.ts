// A projectile that homes, pierces, bounces, ricochets, returns or is lobbed.

import type { Entity, ValueOf, World } from "../../ecs/index.ts";
import { causes } from "../../game/index.ts";
import { sweep } from "../../math/geometry.ts";
import type { Vec2 } from "../../math/index.ts";
import { atan2, clamp } from "../../math/math.ts";
import { add, angle, cross, distance, dot, scale, sub } from "../../math/vec2.ts";
import { coverFrom, inSight, isAffected, isLiving, isUnseenBy, radiusOf } from "../casting/bodies.ts";
import { bodiesSeenBy } from "../casting/seen-bodies.ts";
import type { RuneNode } from "../library/compile.ts";
import type { SeenBodies } from "../library/rune-type.ts";
import {
  arrivalOf,
  directionOf,
  Flight,
  flown,
  type Flying,
  flyingOf,
  type ProjectileData,
  reaches,
  seenFrom,
  WALL_GAP,
} from "./flying.ts";

/** It gives up on a caster that it has not reached in this time. */
const RETURN_SECONDS = 10;
const MOST_HITS = 0xffff;

type State = ValueOf<typeof Flight>;

/** One tick of one projectile. */
export class GuidedTick {
  readonly #world: World;
  readonly #data: ProjectileData;
  readonly #bodies: SeenBodies;
  #row: Flying;
  #state: State;

  constructor(world: World, row: Flying, node: RuneNode, data: ProjectileData, state: State) {
    this.#world = world;
    this.#row = row;
    this.#data = data;
    this.#state = state;
    this.#bodies = bodiesSeenBy(world, row.caster, node.compensated ? seenFrom(world, node, row) : undefined);
  }

  fly(): void {
    const world = this.#world;
    const { lobbed, through_walls, radius } = this.#data;
    if (!lobbed || this.#state.returning) this.#steer();
    const { returning, reach } = this.#state;
    const [from, to] = [this.#at(world.tick - 1), this.#at(world.tick)];
    const isSpent = flown(world, this.#row, this.#data.speed, reach, world.tick) >= reach;
    if (lobbed && !returning) return isSpent ? this.#finish(to) : undefined;
    const wall =
      through_walls || returning
        ? undefined
        : sweep(coverFrom(world, this.#row.caster), from, sub(to, from), 0);
    const way = scale(sub(to, from), wall?.fraction ?? 1);
    const gap = wall ? scale(directionOf(this.#row), -WALL_GAP) : { x: 0, y: 0 };
    for (const { id, fraction } of this.#bodies.near(from, radius, way).sweep(from, way, radius)) {
      if (this.#canHit(id) && !this.#hit(id, add(add(from, scale(way, fraction)), gap))) return;
    }
    const end = add(add(from, way), gap);
    if (wall && this.#state.ricochets < this.#data.ricochets) this.#ricochet(end, wall.normal);
    else if (returning && this.#isHome(from, end)) this.#finish(end, this.#row.caster);
    else if (wall || isSpent || (returning && this.#state.chase === 0)) this.#finish(end);
  }

  #at(tick: number): Vec2 {
    const row = this.#row;
    return add(
      row,
      scale(directionOf(row), flown(this.#world, row, this.#data.speed, this.#state.reach, tick)),
    );
  }

  #change(changes: Partial<State>): void {
    this.#world.set(this.#row.entity, Flight, changes);
    // Read back, since the world rounds what it stores.
    this.#state = this.#world.get(this.#row.entity, Flight) ?? this.#state;
  }

  /** Begins a leg. Unless `changes` say otherwise, it has the reach that the last one left. */
  #turn(at: Vec2, heading: number, start: number, changes: Partial<State> = {}, only = this.#row.only): void {
    const { flown, reach } = this.#state;
    const done = distance(this.#row, at);
    const ledger = flyingOf(this.#world);
    this.#change({ flown: flown + done, reach: Math.max(0, reach - done), ...changes });
    ledger.set(this.#row.entity, { x: at.x, y: at.y, heading, start, only });
    this.#row = ledger.get(this.#row.entity) ?? this.#row;
  }

  #canHit(body: Entity): boolean {
    if ((this.#row.only || body) !== body || this.#state.struck.includes(body)) return false;
    return reaches(this.#world, this.#row, this.#data, body);
  }

  #nearest(at: Vec2, skipped: readonly Entity[]): Entity | undefined {
    const world = this.#world;
    const { caster } = this.#row;
    const { seek, through_walls } = this.#data;
    const filter = (body: Entity): boolean =>
      !skipped.includes(body) &&
      reaches(world, this.#row, this.#data, body) &&
      !isUnseenBy(world, caster, body) &&
      (through_walls || inSight(world, caster, at, body, this.#bodies.positionOf(body)));
    return this.#bodies.near(at, seek).nearest(at, { maxDistance: seek, filter })[0];
  }

  #steer(): void {
    const world = this.#world;
    const { caster } = this.#row;
    const { chase, struck, returning, bounces } = this.#state;
    const { homing } = this.#data;
    const at = this.#at(world.tick - 1);
    const keeps = returning
      ? isLiving(world, chase)
      : isAffected(world, caster, "all", chase) && !isUnseenBy(world, caster, chase);
    const seeks = !keeps && !returning && homing > 0 && this.#row.only === 0;
    const target = keeps ? chase : ((seeks ? this.#nearest(at, struck) : undefined) ?? 0);
    if (target !== chase) this.#change({ chase: target });
    const goal = this.#bodies.positionOf(target);
    if (!goal) return;
    const [ahead, wanted] = [directionOf(this.#row), sub(goal, at)];
    const most = returning || bounces > 0 ? Math.PI : (homing * Math.PI) / 180 / world.time.tickRate;
    const turn = clamp(atan2(cross(ahead, wanted), dot(ahead, wanted)), -most, most);
    // One that is on course keeps its leg, and so stays out of the patches.
    if (Math.abs(turn) > 1e-4) this.#turn(at, angle(ahead) + turn, world.tick - 1);
  }

  /** Tells whether it flies on along its leg. */
  #hit(body: Entity, at: Vec2): boolean {
    const world = this.#world;
    const { pierce, bounces, hits_again, passes_others, range, runes } = this.#data;
    const { hits, struck, returning, chase, flown } = this.#state;
    const arrival = arrivalOf(world, this.#row, at, flown);
    this.#change({
      hits: Math.min(MOST_HITS, hits + 1),
      struck: [...struck, body],
      chase: chase === body ? 0 : chase,
    });
    arrival.show(body, causes.child(this.#row.cause, "hit", hits));
    arrival.start(runes, hits, body);
    if (!world.isAlive(this.#row.entity)) return false;
    if (returning || hits - this.#state.bounces < pierce) return true;
    const skipped = hits_again ? [body] : this.#state.struck;
    const next =
      this.#state.bounces < bounces ? this.#nearest(this.#bodies.positionOf(body) ?? at, skipped) : undefined;
    const goal = next === undefined ? undefined : this.#bodies.positionOf(next);
    if (!goal) this.#finish(at, undefined, body);
    else {
      const changes = {
        chase: next,
        struck: skipped,
        bounces: this.#state.bounces + 1,
        reach: Math.max(range, 2 * distance(at, goal)),
      };
      this.#turn(at, angle(sub(goal, at)), world.tick, changes, passes_others ? next : 0);
    }
    return false;
  }

  #ricochet(at: Vec2, normal: Vec2): void {
    const ahead = directionOf(this.#row);
    const back = sub(ahead, scale(normal, 2 * dot(ahead, normal)));
    this.#turn(at, angle(back), this.#world.tick, { ricochets: this.#state.ricochets + 1, struck: [] });
  }

  #isHome(from: Vec2, to: Vec2): boolean {
    const { caster } = this.#row;
    const home = this.#state.chase === 0 ? undefined : this.#bodies.positionOf(caster);
    return (
      !!home && distance(from, home) <= distance(from, to) + radiusOf(this.#world, caster) + this.#data.radius
    );
  }

  /** `stoppedBy` is the body that it has just hit. */
  #finish(at: Vec2, catcher?: Entity, stoppedBy?: Entity): void {
    const world = this.#world;
    const { entity, caster } = this.#row;
    const { returns, pierce, bounces, lobbed, speed, runes, on_end } = this.#data;
    const { returning, flown, hits } = this.#state;
    const arrival = arrivalOf(world, this.#row, at, flown);
    const home =
      returns && !returning && isLiving(world, caster) ? this.#bodies.positionOf(caster) : undefined;
    const bursts = !returning && (lobbed || (hits === 0 && pierce + bounces === 0 && !returns));
    if (home) {
      const changes = {
        returning: true,
        chase: caster,
        struck: stoppedBy ? [stoppedBy] : [],
        reach: speed * RETURN_SECONDS,
      };
      this.#turn(at, angle(sub(home, at)), world.tick, changes, 0);
    } else {
      flyingOf(world).despawn(entity);
      if (!stoppedBy && !catcher) arrival.show(undefined);
    }
    if (bursts) arrival.start(runes, -2, undefined);
    if (!home) arrival.start(on_end, -1, catcher);
  }
}
