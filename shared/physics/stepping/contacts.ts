// Contacts come from the poses alone, and not from the step. The pairs that touch at the end of a tick are those that
// Rapier will hold apart in the next one, so a bounce is told before it happens, with the speed of the impact.

import type { Entity, World } from "../../ecs/index.ts";
import type { Vec3 } from "../../math/index.ts";
import { clamp } from "../../math/math.ts";
import { add, cross, dot, sub } from "../../math/vec3.ts";
import type { Touch } from "../engine/solids.ts";
import { FASTEST } from "../model/components.ts";
import { swept, ZERO } from "../model/space.ts";
import { CONTACT_GAP, PARTED_GAP, type Piece } from "../scene/piece.ts";
import type { Scene } from "../scene/scene.ts";

type News = Parameters<World["trigger"]>[0];

const velocityAt = ({ velocity, spin, at }: Piece, point: Vec3): Vec3 =>
  add(velocity, cross(spin, sub(point, at)));

export class ContactLists {
  readonly #scene: Scene;
  /** The list that each entity had when it was last found true. */
  readonly #known = new WeakMap<Piece, { readonly others: readonly Entity[]; readonly clock: number }>();
  #clock = -1;

  constructor(scene: Scene) {
    this.#scene = scene;
  }

  /** Brings each `Contacts` up to date, and then triggers the events. The scene must be up to date. */
  update(): void {
    const scene = this.#scene;
    const { world } = scene;
    const { Contacts, ContactEnded } = scene.setup.types;
    const listeners = world.query(Contacts);
    if (listeners.length === 0) return;
    const stirred = this.#stirred();
    const due: Piece[] = [];
    const news: [Entity, News][] = [];
    for (const entity of listeners) {
      const piece = scene.get(entity);
      const { others } = world.get(entity, Contacts) as { others: readonly Entity[] };
      if (!piece) {
        if (others.length > 0) world.set(entity, Contacts, { others: [] });
        for (const other of others) news.push([entity, ContactEnded({ other })]);
      } else if (stirred.has(piece) || !this.#holds(piece, others)) due.push(piece);
      else (this.#known.get(piece) as { clock: number }).clock = scene.clock;
    }
    for (const piece of scene.sort(due)) this.#renew(piece, news);
    this.#clock = scene.clock;
    // Observers may change anything, so they run when all is decided.
    for (const [entity, event] of news) if (world.isAlive(entity)) world.trigger(event, entity);
  }

  /** Those near something that has changed since the last update. */
  #stirred(): Set<Piece> {
    const scene = this.#scene;
    const stirred = new Set<Piece>();
    if (scene.clock === this.#clock) return stirred;
    for (const piece of scene.all()) {
      if (piece.changedAt <= this.#clock) continue;
      for (const other of scene.near(swept(piece.bounds, ZERO, PARTED_GAP))) stirred.add(other);
    }
    return stirred;
  }

  #holds(piece: Piece, others: readonly Entity[]): boolean {
    const known = this.#known.get(piece);
    if (known?.others !== others || known.clock !== this.#clock) return false;
    return others.every((other) => (this.#scene.get(other)?.changedAt ?? Infinity) <= this.#clock);
  }

  #renew(piece: Piece, news: [Entity, News][]): void {
    const scene = this.#scene;
    const { world, setup } = scene;
    const { Contacts, ContactBegan, ContactEnded } = setup.types;
    const { entity } = piece;
    const listed = (): readonly Entity[] => world.get(entity, Contacts)?.others ?? [];
    const before = listed();
    const touches = new Map<Piece, Touch>();
    for (const other of scene.near(swept(piece.bounds, ZERO, PARTED_GAP))) {
      // A sensor is not told of the floor that it stands in.
      if (!piece.meets(other) || (!piece.body && !other.body) || (piece.solid.hollow && other.solid.hollow))
        continue;
      const gap = before.includes(other.entity) ? PARTED_GAP : piece.blocks(other) ? CONTACT_GAP : 0;
      const touch = setup.solids.touch(piece, other, gap);
      if (touch) touches.set(other, touch);
    }
    const now = scene.sort([...touches.keys()]);
    const others = now.map((other) => other.entity);
    world.set(entity, Contacts, { others });
    this.#known.set(piece, { others: listed(), clock: scene.clock });
    for (const other of before) if (!others.includes(other)) news.push([entity, ContactEnded({ other })]);
    for (const other of now) {
      if (before.includes(other.entity)) continue;
      const { point, normal } = touches.get(other) as Touch;
      const speed = clamp(dot(sub(velocityAt(other, point), velocityAt(piece, point)), normal), 0, FASTEST);
      news.push([
        entity,
        ContactBegan({
          other: other.entity,
          point: setup.vector(point),
          normal: setup.vector(normal),
          speed,
        }),
      ]);
    }
  }
}
