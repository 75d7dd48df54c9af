export { serve } from "./host/serve.ts";
export type { RunningServer, ServeOptions } from "./host/serve.ts";
export type { Limits } from "./limits.ts";
export type { Log } from "./log.ts";
export { roomFor } from "./room/game-room.ts";
export type { GameRoom, RoomOptions } from "./room/game-room.ts";
