export const MAX_BODY_BYTES = 1024 * 1024;
export const MAX_BATCH = 100;
/** Open watches, over all rooms. */
export const MAX_WATCHERS = 64;
/** Calls that wait for one room: edits held to the end of a tick, stepping controls, and a game's methods. */
export const MAX_WAITING = 256;
