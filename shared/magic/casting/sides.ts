import { type Entity, type World } from "../../ecs/index.ts";
import { causes, ownerOf } from "../../game/index.ts";
import { heldBy, perWorld, setupOf } from "../library/setup.ts";
import { Departed } from "./components.ts";
import { Ledger } from "./ledger.ts";

const departedOf = perWorld((world) => new Ledger(world, Departed, "caster", 1));

/** Like `ownerOf`, but it remembers a caster that has despawned. */
export function ownerOfCaster(world: World, entity: Entity): Entity {
  return world.isAlive(entity) ? ownerOf(world, entity) : (departedOf(world).of(entity)[0]?.owner ?? entity);
}

/** That of its owner. An owner who has left may be remembered under either name. */
function teamOf(world: World, entity: Entity, owner: Entity): number | string | undefined {
  const { team } = setupOf(world);
  if (!team || world.isAlive(owner)) return team?.(world, owner);
  const departed = departedOf(world);
  return (departed.of(entity)[0] ?? departed.of(owner)[0])?.team ?? undefined;
}

export function areAllies(world: World, a: Entity, b: Entity): boolean {
  if (a === b) return true;
  const [first, second] = [ownerOfCaster(world, a), ownerOfCaster(world, b)];
  if (first === second) return true;
  const side = teamOf(world, a, first);
  return side !== undefined && side === teamOf(world, b, second);
}

function castersAtWork(world: World): Set<Entity> {
  return new Set(heldBy(world).map(({ caster }) => caster));
}

/** Called as a caster despawns, so that what it leaves behind still knows friend from foe. */
export function noteDeparture(world: World, caster: Entity): void {
  const owner = ownerOf(world, caster);
  const team = teamOf(world, caster, owner) ?? null;
  if ((team === null && owner === caster) || !castersAtWork(world).has(caster)) return;
  const cause = causes.child(causes.of(world, caster), "departed");
  departedOf(world).spawn(cause, { caster, start: world.tick, owner, team });
}

export function forgetDepartures(world: World): void {
  const departed = departedOf(world);
  if (departed.isEmpty) return;
  const atWork = castersAtWork(world);
  for (const { entity } of departed.where(({ caster }) => !atWork.has(caster))) departed.despawn(entity);
}
