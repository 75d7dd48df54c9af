import type { World } from "../../ecs/index.ts";
import type { MagicSpace } from "../../magic/index.ts";
import type { SpellStates } from "../../magic/library/setup.ts";
import { coordinate, within } from "../model/checks.ts";
import { ALL_LAYERS } from "../model/components.ts";
import { ZERO } from "../model/space.ts";
import type { Scene } from "../scene/scene.ts";
import type { Setup } from "../scene/setup.ts";
import { strike } from "../stepping/forces.ts";
import { raisedWall } from "./raised-wall.ts";
import { NO_WALLS, Scenery } from "./scenery.ts";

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
  const { Position, Body, Collider, Character } = setup.types;
  const { mask = ALL_LAYERS } = options;
  const height = flat ? undefined : coordinate("height", options.height ?? 1);
  const impulse = within("impulse", options.impulse ?? 3, 0);
  const sceneries = new WeakMap<World, Scenery>();
  const spellsIn = new WeakMap<World, SpellStates>();

  function sceneryOf(world: World): Scenery {
    let scenery = sceneries.get(world);
    if (scenery) return scenery;
    scenery = new Scenery(sceneOf(world), height, mask, (entity) => !!spellsIn.get(world)?.isRaised(entity));
    sceneries.set(world, scenery);
    return scenery;
  }

  return {
    plane: flat ? "xy" : "xz",
    position: Position,
    body: Body,
    shape: Collider,
    walls: (world) => sceneryOf(world).walls,
    link: {
      attach(world, spells) {
        spellsIn.set(world, spells);
        sceneOf(world).passage = {
          phases: ({ entity }, other) =>
            spells.isPhasing(entity) &&
            world.has(entity, Character) &&
            sceneryOf(world).wallsOf(other).length > 0,
          crosses: ({ entity }, other) =>
            world.has(other.entity, Character) &&
            (spells.isCarried(entity) || spells.isCarried(other.entity)),
        };
      },
      isScenery(world, entity) {
        const piece = sceneOf(world).lookAtShapes().get(entity);
        return piece !== undefined && sceneryOf(world).has(piece);
      },
      wallsOf(world, entity) {
        const piece = sceneOf(world).lookAtShapes().get(entity);
        if (!piece || !sceneryOf(world).has(piece)) return NO_WALLS;
        sceneOf(world).look();
        return sceneryOf(world).wallsOf(piece);
      },
      raise: (from, to, radius) => raisedWall(setup, height, mask, [from, to], radius),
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
