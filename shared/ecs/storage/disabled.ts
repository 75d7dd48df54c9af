import { component } from "./component.ts";

/**
 * Hides an entity from every query that does not name `Disabled`. The entity keeps its id and its components.
 * Its name has a prefix, so that a game can have a "Disabled" of its own.
 */
export const Disabled = component("Rollcast_Disabled");
