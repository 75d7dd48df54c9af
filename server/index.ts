export { serve } from "./host/serve.ts";
export type { RunningServer, ServeOptions } from "./host/serve.ts";
export type { GameServer } from "./host/game-server.ts";
export type { UdpOptions } from "./datagrams/udp-options.ts";
export type { Limits } from "./limits.ts";
export type { Log } from "./log.ts";
export type { GameRoom } from "./room/game-room.ts";
export { roomFor } from "./room/room-for.ts";
export type { RoomOptions } from "./room/room-for.ts";
