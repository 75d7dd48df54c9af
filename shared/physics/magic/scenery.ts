import { Disabled, type Entity } from "../../ecs/index.ts";
import type { Shape } from "../../math/index.ts";
import type { Piece } from "../scene/piece.ts";
import { type Scene, watcher } from "../scene/scene.ts";
import { sectionOf } from "./sections.ts";

export const NO_WALLS: readonly Shape[] = Object.freeze([]);

/**
 * The colliders that spells take for a part of the level: fixed ones, kinematic ones other than characters, and
 * dynamic ones that are joined to those or to the world. Like the scene, it is a cache.
 */
export class Scenery {
  readonly #scene: Scene;
  readonly #height: number | undefined;
  readonly #mask: number;
  readonly #isRaised: (entity: Entity) => boolean;
  readonly #linksChanged: () => boolean;
  readonly #sections = new WeakMap<Piece, { readonly changedAt: number; readonly walls: readonly Shape[] }>();
  /** The scenery that is not fixed. */
  #doors = new Set<Piece>();
  #doorsAt = -1;
  #level = NO_WALLS;
  #levelAt = -1;
  #doorWalls = NO_WALLS;
  #walls = NO_WALLS;
  #wallsAt = -1;

  constructor(scene: Scene, height: number | undefined, mask: number, isRaised: (entity: Entity) => boolean) {
    const { Joint, Character } = scene.setup.types;
    this.#scene = scene;
    this.#height = height;
    this.#mask = mask;
    this.#isRaised = isRaised;
    this.#linksChanged = watcher(scene.world, Joint, Disabled, [Character, "members"]);
  }

  /** The scene's shapes must be up to date. */
  has(piece: Piece): boolean {
    return piece.isFixed || this.#findDoors().has(piece);
  }

  /** Empty for a collider that is no wall. The scene must be up to date. */
  wallsOf(piece: Piece): readonly Shape[] {
    const { changedAt, collider } = piece;
    if (collider.sensor || !(collider.layers & this.#mask) || !this.has(piece)) return NO_WALLS;
    let known = this.#sections.get(piece);
    if (known?.changedAt !== changedAt) {
      known = { changedAt, walls: sectionOf(piece.solid.data, piece, this.#height) };
      this.#sections.set(piece, known);
    }
    return known.walls;
  }

  /** The same list until a wall changes, since the geometry keeps an index for each list. */
  get walls(): readonly Shape[] {
    const scene = this.#scene.look();
    const doors = this.#findDoors();
    if (this.#wallsAt === scene.clock) return this.#walls;
    this.#wallsAt = scene.clock;
    const wallsOf = (pieces: Piece[]): Shape[] => scene.sort(pieces).flatMap((piece) => this.wallsOf(piece));
    const [before, now] = [this.#doorWalls, wallsOf([...doors])];
    if (this.#levelAt !== scene.levelChangedAt) {
      // Magic knows its raised walls already, and whether each stops shots.
      this.#level = wallsOf(
        [...scene.all()].filter((piece) => piece.isFixed && !this.#isRaised(piece.entity)),
      );
      this.#levelAt = scene.levelChangedAt;
    } else if (now.length === before.length && now.every((wall, i) => wall === before[i])) return this.#walls;
    this.#doorWalls = now;
    return (this.#walls = Object.freeze([...this.#level, ...now]));
  }

  #findDoors(): Set<Piece> {
    const scene = this.#scene;
    if (!this.#linksChanged() && this.#doorsAt === scene.kindsChangedAt) return this.#doors;
    const { world, setup } = scene;
    const { Joint, Character } = setup.types;
    const isSet = (piece: Piece | undefined): boolean =>
      piece !== undefined && !piece.dynamic && !world.has(piece.entity, Character);
    const doors = new Set(scene.bodies.filter((piece) => !piece.fault && !piece.isFixed && isSet(piece)));
    for (const entity of world.query(Joint)) {
      const { a = 0, b = 0 } = world.get(entity, Joint) ?? {};
      const [first, second] = [scene.get(a), scene.get(b)];
      if (first?.dynamic && (b === 0 || isSet(second))) doors.add(first);
      if (second?.dynamic && isSet(first)) doors.add(second);
    }
    this.#doorsAt = scene.kindsChangedAt;
    this.#wallsAt = -1;
    return (this.#doors = doors);
  }
}
