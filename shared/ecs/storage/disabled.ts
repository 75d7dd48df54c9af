import { component } from "./component.ts";

/**
 * Hides an entity from every query that does not mention `Disabled`. The entity keeps its id and its
 * components. The component's name is `Rollcast_Disabled`, so a game can define its own "Disabled".
 */
export const Disabled = component("Rollcast_Disabled");
