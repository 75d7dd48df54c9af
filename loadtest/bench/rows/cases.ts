// The ECS as the manual teaches it, against koota. Each world has several different systems, as a game has: with
// only one, the engine would fit the library's shared code to that one system.

export type RowsCase = "rows" | "getSet";

export const ENTITIES = 1000;
export const DELTA = 1 / 64;

export const hasHealth = (i: number): boolean => i % 4 !== 0;
export const hasSpin = (i: number): boolean => i % 2 === 0;
