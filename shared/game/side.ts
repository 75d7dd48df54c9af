import { hiddenResource } from "../ecs/storage/component.ts";
import { type Condition, system } from "../ecs/schedule/system.ts";
import { optional } from "../ecs/query/terms.ts";
import type { World } from "../ecs/world.ts";

/** Only a client's predicted world has it. */
export const Predicting = hiddenResource("predicting", {});

/**
 * Whether this is a client's predicted world. Use it in observers and commands. For a system, use
 * `runIf: onServer`.
 */
export const isPredicting = (world: World): boolean => world.getResource(Predicting) !== undefined;

/** A run condition that is true only on the server. With `runIf: onServer`, clients do not predict a system. */
export const onServer: Condition = system(
  "onServer",
  { predicting: optional(Predicting) },
  ({ predicting }) => predicting === undefined,
);
