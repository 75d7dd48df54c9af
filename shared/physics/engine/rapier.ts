import type Rapier3d from "@dimforge/rapier3d-deterministic-compat";
import type { RapierModule } from "../model/options.ts";
import type { Turn } from "../model/space.ts";

/** Other versions give other results, and the functions that this folder calls differ between them. */
const VERSION = "0.20.0";

/** Rapier by its 3D types. The 2D build has the same names, ignores z, and takes an angle for a rotation. */
export type Rapier = typeof Rapier3d;

export interface Engine {
  readonly rapier: Rapier;
  /** Whether it is the 2D build. */
  readonly flat: boolean;
  /** A rotation as this build takes it. */
  rotation(turn: Turn): Rapier3d.Rotation;
}

export async function startEngine(module: RapierModule, flat: boolean): Promise<Engine> {
  const [caller, wanted] = flat ? ["physics2d", "rapier2d"] : ["physics3d", "rapier3d"];
  const name = `@dimforge/${wanted}-deterministic-compat`;
  if (typeof module?.init !== "function" || "Vector2" in module !== flat)
    throw new Error(`${caller} takes Rapier as its first argument: import RAPIER from "${name}"`);
  await module.init();
  if (module.version() !== VERSION)
    throw new Error(
      `${caller} needs Rapier ${VERSION}, got ${module.version()}: npm install -E ${name}@${VERSION}`,
    );
  return {
    rapier: module as Rapier,
    flat,
    rotation: flat ? (turn) => turn.angle as never : (turn) => turn,
  };
}
