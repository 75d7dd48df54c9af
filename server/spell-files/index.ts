export { ownFolders, readSpells } from "./read-spells.ts";
export { watchSpells } from "./watch-spells.ts";
