import type { World } from "../../ecs/index.ts";
import { capsule } from "../../math/geometry.ts";
import type { Shape } from "../../math/index.ts";
import { MAX_WALLS } from "../library/limits.ts";
import { libraryOf } from "../library/loaded-spells.ts";
import { perWorld } from "../library/setup.ts";
import { Wall } from "./components.ts";
import { Ledger, type Row } from "./ledger.ts";

type Raised = Row<typeof Wall.fields>;
export type Stopped = "bodies" | "shots";

export const raisedOf = perWorld((world) => new Ledger(world, Wall, "caster", MAX_WALLS));

const shapes = new WeakMap<Raised, Shape>();
/** The geometry keeps an index for each list, so each world fills the same two lists again. */
const listsOf = perWorld((): Record<Stopped, Shape[]> => ({ bodies: [], shots: [] }));

function shapeOf(row: Raised): Shape {
  let shape = shapes.get(row);
  if (!shape) shapes.set(row, (shape = capsule(row, { x: row.toX, y: row.toY }, row.radius)));
  return shape;
}

/** The game's `walls`, and those that spells have raised against bodies or against shots. */
export function withRaised(world: World, walls: readonly Shape[], stopped: Stopped): readonly Shape[] {
  if (!libraryOf(world).features.has("wall") || raisedOf(world).isEmpty) return walls;
  const list = listsOf(world)[stopped];
  list.length = 0;
  for (const wall of walls) list.push(wall);
  for (const row of raisedOf(world).where(({ stops }) => stops === "all" || stops === stopped))
    list.push(shapeOf(row));
  return list;
}
