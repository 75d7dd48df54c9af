import { type Entity, event, field, observer, type World } from "../../ecs/index.ts";
import { causes } from "../../game/index.ts";
import { mix } from "../../game/plugin-tools.ts";
import { activate } from "../casting/activation.ts";
import { positionOf } from "../casting/bodies.ts";
import { descend, seedOf } from "../casting/scope.ts";
import { ownerOfCaster } from "../casting/sides.ts";
import { endAtDeath } from "../enchanting/endings.ts";
import { type Happening, isHeard, react } from "../enchanting/firing.ts";
import { perWorld } from "../library/setup.ts";

/**
 * An event that is triggered on an entity when damage takes the last of its health. Trigger it yourself for
 * other kinds of death.
 */
export const Killed = event("Killed", { killer: field.entity });

/** The blow for which `Killed` is being triggered. An event cannot carry it. */
const lastBlowOf = perWorld((): { blow?: Happening } => ({}));

/** A summon that is gone leaves its kills to its owner. */
export const creditFor = (world: World, caster: Entity): Entity =>
  world.isAlive(caster) ? caster : ownerOfCaster(world, caster);

export function kill(world: World, killer: Entity, blow: Happening): void {
  const last = lastBlowOf(world);
  last.blow = blow;
  try {
    world.trigger(Killed({ killer }), blow.other);
  } finally {
    last.blow = undefined;
  }
}

function blowOn(world: World, dead: Entity): Happening {
  const { blow } = lastBlowOf(world);
  if (blow?.other === dead) return blow;
  const cause = causes.child(causes.of(world, dead), "killed", world.tick);
  return { cause, seed: mix(seedOf(world, dead), world.tick) >>> 0, other: dead, tags: [], amount: 0 };
}

export const endWithLife = observer(
  "Rollcast_endWithLife",
  Killed,
  ({ entity: dead, data: { killer } }, world) => {
    const blow = blowOn(world, dead);
    const there = { ...blow, origin: positionOf(world, dead), anchor: dead };
    activate(world, () => {
      if (isHeard(world, "on_death"))
        react(world, dead, "on_death", { ...there, ...descend(blow, 0), other: killer });
      if (isHeard(world, "on_kill") && killer !== dead)
        react(world, killer, "on_kill", { ...there, ...descend(blow, 1) });
      endAtDeath(world, dead);
    });
  },
);
