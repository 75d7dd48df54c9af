import { hiddenResource } from "../ecs/storage/component.ts";
import { type Condition, system } from "../ecs/schedule/system.ts";
import { optional } from "../ecs/query/terms.ts";

/** Only a client's predicted world has it. */
export const Predicting = hiddenResource("predicting", {});

/** A run condition that keeps a system off the clients. */
export const onServer: Condition = system(
  "onServer",
  { predicting: optional(Predicting) },
  ({ predicting }) => predicting === undefined,
);
