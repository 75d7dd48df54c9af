import { defineGame } from "rollcast";
import pickpockets from "../pickpockets/game/index.ts";

export { Position, Purse } from "../pickpockets/game/components.ts";
export { Stolen } from "../pickpockets/game/steal.ts";

export default defineGame({
  ...pickpockets.definition,
  files: { base: import.meta.url, spells: "../pickpockets/spells", page: "page" },
});
