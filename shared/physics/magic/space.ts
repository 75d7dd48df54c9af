import type { World } from "../../ecs/index.ts";
import type { MagicSpace } from "../../magic/index.ts";
import type { Shape } from "../../math/index.ts";
import { coordinate, within } from "../model/checks.ts";
import { ALL_LAYERS } from "../model/components.ts";
import { ZERO } from "../model/space.ts";
import type { Piece } from "../scene/piece.ts";
import type { Scene } from "../scene/scene.ts";
import type { Setup } from "../scene/setup.ts";
import { strike } from "../stepping/forces.ts";
import { sectionOf } from "./sections.ts";

/** Options for `physics.space`. */
export interface MagicSpaceOptions {
  /**
   * In 3D, the height at which spells fly. The default is 1. A fixed collider is a wall where it crosses that
   * height.
   */
  readonly height?: number;
  /** Only colliders on one of these layers are walls. The default is all layers. */
  readonly mask?: number;
  /**
   * The impulse per unit of a `push` rune's distance. The default is 3, which slides a crate of mass 1 about
   * that distance.
   */
  readonly impulse?: number;
}

export function magicSpace(
  setup: Setup,
  sceneOf: (world: World) => Scene,
  options: MagicSpaceOptions = {},
): MagicSpace {
  const { flat } = setup;
  const { Position, Body, Collider } = setup.types;
  const { mask = ALL_LAYERS } = options;
  const height = flat ? undefined : coordinate("height", options.height ?? 1);
  const impulse = within("impulse", options.impulse ?? 3, 0);
  const sections = new WeakMap<Piece, { readonly changedAt: number; readonly walls: readonly Shape[] }>();
  const levels = new WeakMap<Scene, { readonly changedAt: number; readonly walls: readonly Shape[] }>();

  function wallsOf(piece: Piece): readonly Shape[] {
    const { changedAt } = piece;
    let known = sections.get(piece);
    if (known?.changedAt !== changedAt)
      sections.set(piece, (known = { changedAt, walls: sectionOf(piece.solid.data, piece, height) }));
    return known.walls;
  }

  return {
    plane: flat ? "xy" : "xz",
    position: Position,
    body: Body,
    shape: Collider,
    walls(world) {
      const scene = sceneOf(world).look();
      let known = levels.get(scene);
      if (known?.changedAt === scene.levelChangedAt) return known.walls;
      const solid = [...scene.all()].filter(
        ({ isFixed, collider }) => isFixed && !collider.sensor && collider.layers & mask,
      );
      known = { changedAt: scene.levelChangedAt, walls: Object.freeze(scene.sort(solid).flatMap(wallsOf)) };
      levels.set(scene, known);
      return known.walls;
    },
    radiusOf(world, entity) {
      return sceneOf(world).lookAtShapes().solidOf(entity)?.radius;
    },
    push(world, entity, { x, y }) {
      if (world.get(entity, Body)?.kind !== "dynamic") return false;
      const push = { x: x * impulse, y: flat ? y * impulse : 0, z: flat ? 0 : y * impulse };
      strike(setup, world, entity, push, undefined, ZERO);
      return true;
    },
  };
}
