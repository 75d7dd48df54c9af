// For a plugin that checks data of its own, as magic checks spells. None of these touches a world.

export { acceptValue } from "../ecs/fields/accept.ts";
export { messageOf } from "../ecs/fields/errors.ts";
export { checkFields } from "../ecs/fields/field.ts";
export { mix } from "../ecs/fields/hash.ts";
export { checkName } from "../ecs/fields/layout.ts";
export { isRecord, sameData, sealData } from "../ecs/fields/plain-data.ts";
export { show, suggest } from "../text/suggest.ts";
