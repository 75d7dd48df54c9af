// For a plugin that checks data of its own, as magic checks spells, or that acts on hidden entities.

export { acceptValue } from "../ecs/fields/accept.ts";
export { messageOf } from "../ecs/fields/errors.ts";
export { checkFields } from "../ecs/fields/field.ts";
export { hashOf, mix } from "../ecs/fields/hash.ts";
export { checkName } from "../ecs/fields/layout.ts";
export { isRecord, sameData, sealData } from "../ecs/fields/plain-data.ts";
export { show, suggest } from "../text/suggest.ts";
export { hiddenComponent } from "../ecs/storage/component.ts";
export type { Secret } from "./effect.ts";
export { conceal, hidesEntities, isConcealed, isHiddenFrom, secretOf } from "./secrets.ts";
export { Lag } from "./lag.ts";
export { hasLivedSince, hasTeleportedSince, watchLife } from "./past.ts";
export { syncWithLeader } from "./sync.ts";
export { NOBODY } from "./visibility.ts";
